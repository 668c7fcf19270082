"""Warnings. Each thread collects its own, so that a problem and a result keep theirs whatever the filters say."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from solver.errors import ProblemWarning


class _Collector(NamedTuple):
    texts: list[str]
    is_muted: bool


_collector: ContextVar[_Collector | None] = ContextVar("collector", default=None)


def warn(message: str) -> None:
    if collector := _collector.get():
        collector.texts.append(message)
    if not (collector and collector.is_muted):
        warnings.warn(message, ProblemWarning, stacklevel=3)


@contextmanager
def collected(is_muted: bool = False) -> Iterator[list[str]]:
    """The texts of the warnings that this thread gives meanwhile."""
    token = _collector.set(collector := _Collector([], is_muted))
    try:
        yield collector.texts
    finally:
        _collector.reset(token)
