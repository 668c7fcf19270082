"""The solvers that an experiment can name."""
