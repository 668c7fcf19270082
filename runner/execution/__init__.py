"""One run, from task to checked record. Every backend comes through here."""
