"""What can be said of a problem without searching it.

That is which stops are within reach, whether the required ones are impossible, what looks like a mistake, and why a
plan leaves a stop out. Begin with `reach.py`, on which the others build.
"""
