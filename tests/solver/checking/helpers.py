"""What several test files of this package share."""

LINE = {"coordinates": [(0, 0), (3, 4), (6, 8)], "scores": [9, 5, 4], "ids": ["home", "a", "b"]}
