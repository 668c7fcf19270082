"""Numbers and users' names as text."""

import re


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(value: float) -> str:
    """A score or length, without needless digits."""
    return f"{value:.10g}" if abs(value) < 1e10 else f"{value:.0f}"


def printable(text: str) -> str:
    """Text on one line, with nothing in it that a terminal would obey."""
    return text if text.isprintable() else "".join(char if char.isprintable() else " " for char in text)


def spreadsheet_text(text: str) -> str:
    """Text that no spreadsheet takes for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def shortened(name: str, width: int = 64) -> str:
    return name if len(name) <= width else f"{name[: width // 2]}…{name[-width // 2 + 1 :]}"


def natural_order(text: object) -> list[str | int]:
    """A key that sorts t60 before t120."""
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"([0-9]+)", str(text)))]


def encodable(text: str) -> str:
    """Text that any file can hold. Python keeps a name's undecodable bytes in a form that UTF-8 refuses."""
    return text.encode(errors="replace").decode()
