"""Numbers and users' names as text."""

import re
from typing import Any

LEFT_OUT = "***"  # in place of a secret
_UNPRINTABLE = re.compile(r"[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_URL = re.compile(r"\b([A-Za-z][A-Za-z0-9+]{0,20}://)([^\s\"'<>`\\]+(?:'[^\s\"'<>`\\]*@[^\s\"'<>`\\]+)?)")
_LOGIN = re.compile(r"(?![^/:@]*:\d+[/?#])[^/:@]*:.*?@(?=[^/@]*(?:/|$))|[^/:@]+@")
_QUERY_VALUE = re.compile(r"([?&;#]([\w.-]+)=)([^&;#,}\]]+)")
_SECRET_NAME = re.compile("key|token|secret|pass|pwd|auth|sig|credential|code|session|jwt", re.IGNORECASE)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(value: float) -> str:
    """A score or length, without needless digits."""
    return f"{value:.10g}" if abs(value) < 1e10 else f"{value:.0f}"


def printable(text: str) -> str:
    """Text on one line, with nothing in it that a terminal would obey. Joiners and soft hyphens are part of names."""
    return _UNPRINTABLE.sub(" ", text)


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


def without_secrets(text: str) -> str:
    """Text whose URLs have no login, and no key or token in their queries."""

    def value(match: re.Match[str]) -> str:
        is_secret = _SECRET_NAME.search(match[2]) or re.fullmatch(r"(?=.*\d)(?=.*[A-Za-z])[\w%=+-]{16,}", match[3])
        return match[1] + LEFT_OUT if is_secret else match[0]

    def url(match: re.Match[str]) -> str:
        scheme, rest = match.groups()
        # Over the web, a name alone is often a token. Over ssh, it is only a name.
        if (login := _LOGIN.match(rest)) and (":" in login[0] or "http" in scheme.lower()):
            rest = f"{LEFT_OUT}@{rest[login.end() :]}"
        return scheme + _QUERY_VALUE.sub(value, rest)

    return _URL.sub(url, text) if "://" in text else text


def deep_without_secrets(value: Any) -> Any:
    """Of text, and of the lists and mappings that hold it."""
    if isinstance(value, dict):
        return {key: deep_without_secrets(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(deep_without_secrets, value))
    return without_secrets(value) if isinstance(value, str) else value
