"""Turns annotated Python into Numba kernels, each compiled once, for the types in its annotations."""

import mmap
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import types

from solver.compiling.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
StructType = TypeVar("StructType", bound="Struct")

# Without Numba's runtime there is no reference counting, which would dominate the inner loops.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SCALARS = {int: np.int64, float: np.float64, bool: np.bool_}
_entry_points: list[Any] = []


class Struct:
    """Mutable state that kernels pass by pointer: a record whose fields are the class's annotations."""

    @classmethod
    def zeroed(cls: type[StructType]) -> StructType:
        record_type = _record_type(cast(Any, cls))
        memory = _Memory(-1, record_type.itemsize, access=mmap.ACCESS_COPY)
        vars(memory)["record_type"] = record_type
        return cast(StructType, memory)


class _Memory(mmap.mmap):
    """A struct on the Python side. A NumPy record would describe all its fields anew at each call of a kernel."""

    @property
    def data(self) -> "_Memory":
        return self  # where Numba looks for a record's bytes

    @property
    def record(self) -> Any:
        return np.frombuffer(self, self.record_type)[0]  # not kept: NumPy would hide the cycle from the collector

    def __getattr__(self, name: str) -> Any:
        return self.record[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self.record[name] = value


@cache
def _record_type(struct: Any) -> np.dtype[Any]:
    hints = get_type_hints(struct, include_extras=True)
    fields = [(name, _SCALARS.get(hint) or get_args(hint)[1]) for name, hint in hints.items()]
    return np.dtype(fields, align=True)


def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return numba.from_dtype(np.dtype(_SCALARS[hint]))
    if get_origin(hint) is Annotated:
        return get_args(hint)[1]
    if issubclass(hint, Struct):
        return numba.from_dtype(_record_type(hint))
    return types.NamedTuple(_types_in(hint), hint)  # type: ignore[no-untyped-call]


def _types_in(annotated: Any) -> tuple[Any, ...]:
    hints = get_type_hints(annotated, include_extras=True)
    return tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")


def _compile(dispatcher: Any) -> None:
    if not dispatcher.signatures:
        dispatcher.compile(_types_in(dispatcher.py_func))
        dispatcher.disable_compile()


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    # An explicit signature would compile at import, and none would compile once for each integer type passed in.
    # So the signature is applied when a caller is compiled.
    dispatcher: Any = numba.njit(**_OPTIONS, **options)(function)  # type: ignore[call-overload]
    resolve_call = dispatcher.get_call_template

    def compile_then_resolve(arguments: Any, keywords: Any) -> Any:
        _compile(dispatcher)
        return resolve_call(arguments, keywords)

    dispatcher.get_call_template = compile_then_resolve
    return dispatcher


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """A small kernel that is copied into its callers."""
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True, forceinline=True))


def entry_point(function: Function) -> Function:
    """A kernel that Python calls, once `load_entry_points` has run."""
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
    try:
        dispatcher = _dispatcher(function, cache=True)
    finally:
        config.CACHE_DIR = users_folder
    _entry_points.append(dispatcher)

    @cache
    def machine_code() -> Any:
        return next(iter(dispatcher.overloads.values())).entry_point

    def call_checked(*arguments: Any) -> Any:
        return dispatcher(*(each.record if isinstance(each, _Memory) else each for each in arguments))

    # Checking the arguments' types takes longer than many a kernel, so only runs with bounds checks do it.
    return cast(Function, call_checked if config.BOUNDSCHECK else lambda *arguments: machine_code()(*arguments))


def load_entry_points() -> None:
    """Loads the kernels from the cache. When it is cold, one process compiles while the others wait."""
    waiting = [dispatcher for dispatcher in _entry_points if not dispatcher.signatures]
    complete = cache_folder() / "complete"
    if waiting and not complete.exists():
        from filelock import FileLock

        with FileLock(cache_folder() / "lock"):
            if not complete.exists():
                print("Compiling the search for this CPU. This happens once and takes about 20 s.", file=sys.stderr)
                for dispatcher in waiting:
                    _compile(dispatcher)
                complete.touch()
    for dispatcher in waiting:
        _load_quickly(dispatcher)
        _compile(dispatcher)


def _load_quickly(dispatcher: Any) -> None:
    """Numba's public way first imports its whole compiler, which takes longer than all the rest of start-up."""
    with suppress(AttributeError, TypeError, OSError):  # then `_compile` takes the public way
        if not dispatcher.signatures:
            dispatcher.add_overload(
                dispatcher._cache._load_overload(_types_in(dispatcher.py_func), dispatcher.targetctx)
            )
            dispatcher.disable_compile()
