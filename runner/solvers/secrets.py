"""Keeps a password in the user's own files out of the store. Their text must stay as it is, or they would not run."""

import re

from solver import InputError

LARGEST_SEARCHED = 1 << 20  # bytes; a larger file is no script and no list of settings
FROM_THE_ENVIRONMENT = "Take the URL's password or token from an environment variable, so that it is not published."
_WORD = r"[^\s\"'{}<>$*%/@&]"  # without the marks of a placeholder
_SECRET = re.compile(
    rf"\w://(?:{_WORD}*:(?:{_WORD}|%[0-9A-F]{{2}})+@|\S*?[?&](?i:(?:api_?|access_)?(?:key|token)|password|secret)={_WORD}{{4}})"
)


def find_secret(content: str | bytes) -> int | None:
    """The first line with a URL that spells out a password or a token."""
    if isinstance(content, bytes):
        content = "" if len(content) > LARGEST_SEARCHED or b"\0" in content else content.decode(errors="replace")
    found = _SECRET.search(content) if "://" in content else None
    return found and content.count("\n", 0, found.start()) + 1


def refuse_secret(name: str, content: str | bytes) -> None:
    if line := find_secret(content):
        raise InputError(
            f"{name} would be stored with the results, but line {line} has a login in a URL. {FROM_THE_ENVIRONMENT}"
        )
