"""Edge assembly (after Nagata and Kobayashi), extended to routes that leave stops out."""
