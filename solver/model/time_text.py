"""Times as people read them."""


def time_text(time: float, clock: bool) -> str:
    """A clock time has seconds only where it needs them, and runs on past 24:00."""
    if not clock:
        return f"{time:.12g}"
    minutes, seconds = divmod(round(time * 60), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
