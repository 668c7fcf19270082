"""The improvement method for problems in which most trips are forbidden."""
