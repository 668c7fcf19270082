"""Problem files. Each reader returns keyword arguments for `Problem`."""
