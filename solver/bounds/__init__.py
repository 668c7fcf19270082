"""Upper bounds on the score, and proofs that a plan is optimal."""
