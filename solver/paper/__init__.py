"""The components published by Alkhazaleh, Ayob and Ahmad."""
