"""Turns annotated Python into Numba kernels, for the types in its annotations.

The same source is compiled once for each kind of problem. The flags of `solver.compiling.kinds` are constants then, so
a problem pays nothing, in a step or in compilation, for branches that it does not need.
"""

import dis
import gc
import mmap
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from types import FunctionType
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import types
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.cpython.unsafe import numbers

from solver.compiling import cache
from solver.compiling.file_lock import unless_done
from solver.compiling.helper import compiling_beside
from solver.compiling.interrupts import heeding_interrupts
from solver.compiling.kinds import Kind, flags_of
from solver.compiling.linking import LinkingCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
StructType = TypeVar("StructType", bound="Struct")

# Without Numba's runtime there is no reference counting, which would dominate the inner loops.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_CONFIG: Any = numba.config
_SCALARS = {int: np.int64, float: np.float64, bool: np.bool_, np.uint64: np.uint64}
_entry_points: list["_Kernel"] = []
_loaded: set[tuple[tuple[str, ...], int]] = set()

lowest_bit = cast(Callable[[Any], int], numbers.trailing_zeros)  # its position; for kernels only


class Struct:
    """Mutable state that kernels pass by pointer: a record whose fields are the class's annotations."""

    @classmethod
    def zeroed(cls: type[StructType]) -> StructType:
        record_type = _record_type(cast(Any, cls))
        memory = _Memory(-1, record_type.itemsize, access=mmap.ACCESS_COPY)
        vars(memory)["record_type"] = record_type
        return cast(StructType, memory)

    @staticmethod
    def record_of(struct: "Struct") -> Any:
        """Its fields by name, as a NumPy record over the same memory."""
        return cast(_Memory, struct).record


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


@lru_cache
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


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Numba makes millions of objects that live on, and looking them over for garbage takes a quarter of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class _Kernel:
    def __init__(self, function: Any, **options: bool) -> None:
        self.function, self._options = function, options
        self._dispatchers: dict[int, Any] = {}
        self._machine_code: dict[int, Any] = {}

    def dispatcher(self, kind: int) -> Any:
        if kind not in self._dispatchers:
            self._dispatchers[kind] = _dispatcher(self._copy_for(kind), **self._options)
        return self._dispatchers[kind]

    def __call__(self, *arguments: Any) -> Any:
        """The first argument, if it is a network, tells the kind."""
        kind = getattr(arguments[0], "kind", Kind.CLASSIC) if isinstance(arguments[0], tuple) else Kind.CLASSIC
        if kind not in self._machine_code:
            self.load_or_compile(kind)
        # Checking the arguments' types takes longer than many a kernel, so only runs with bounds checks do it.
        if _CONFIG.BOUNDSCHECK:
            return self.dispatcher(kind)(*map(_typed, arguments))
        return self._machine_code[kind](*arguments)

    def load(self, kind: int) -> bool:
        """Whether the cache has it. Numba's own cache depends on paths, and first imports its whole compiler."""
        if kind not in self._machine_code and (saved := cache.load(self._file_name(kind))):
            dispatcher = self.dispatcher(kind)
            compiled = cast(Any, CompileResult)._rebuild(dispatcher.targetctx, *pickle.loads(saved))
            dispatcher.add_overload(compiled)
            dispatcher.disable_compile()
            self._machine_code[kind] = compiled.entry_point
        return kind in self._machine_code

    def load_or_compile(self, kind: int) -> None:
        if not self.load(kind):
            with _without_collecting():
                _compile(dispatcher := self.dispatcher(kind))
            (compiled,) = dispatcher.overloads.values()
            cache.save(self._file_name(kind), cast(Any, serialize).dumps(compiled._reduce()))
            self._machine_code[kind] = compiled.entry_point

    def _file_name(self, kind: int) -> str:
        return f"{self.function.__module__}.{self.function.__name__}-{kind:d}"

    def kind_within(self, kind: int) -> int:
        first = next(iter(get_type_hints(self.function).values()))
        return kind if "kind" in getattr(first, "_fields", ()) else Kind.CLASSIC

    def with_all_it_calls(self) -> set["_Kernel"]:
        return {self}.union(*(callee.with_all_it_calls() for callee in self._callees().values()))

    def _callees(self) -> dict[str, "_Kernel"]:
        names = (step.argval for step in dis.get_instructions(self.function) if step.opname == "LOAD_GLOBAL")
        return {name: callee for name in names if isinstance(callee := self.function.__globals__.get(name), _Kernel)}

    def _copy_for(self, kind: int) -> Any:
        """With its own globals, in which the flags and the kernels that it calls are those of this kind."""
        source = self.function
        callees = {name: callee.dispatcher(kind) for name, callee in self._callees().items()}
        copy = FunctionType(source.__code__, source.__globals__ | flags_of(kind) | callees)
        copy.__annotations__, copy.__qualname__ = source.__annotations__, f"{source.__name__}_{kind:d}"
        return copy


def _typed(argument: Any) -> Any:
    if isinstance(argument, tuple):
        return type(argument)(*map(_typed, argument))
    return argument.record if isinstance(argument, _Memory) else argument


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    dispatcher: Any = numba.njit(**_OPTIONS, **options, pipeline_class=LinkingCompiler)(function)  # type: ignore[call-overload]
    # An explicit signature would compile at once, and none would compile for each integer type passed in.
    # So the signature is applied when a caller is compiled.
    resolve_call = dispatcher.get_call_template

    def compile_then_resolve(arguments: Any, keywords: Any) -> Any:
        _compile(dispatcher)
        return resolve_call(arguments, keywords)

    dispatcher.get_call_template = compile_then_resolve
    return dispatcher


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    # Unless it is set, Numba takes `forceinline` from the first caller that it compiles.
    return cast(Function, _Kernel(function, no_cpython_wrapper=True, forceinline=False))


def inlined(function: Function) -> Function:
    """A small kernel that is copied into its callers."""
    return cast(Function, _Kernel(function, no_cpython_wrapper=True, forceinline=True))


def entry_point(function: Function) -> Function:
    """A kernel that Python calls. Other threads run meanwhile."""
    _entry_points.append(_Kernel(function, nogil=True))
    return cast(Function, _entry_points[-1])


def _entry_points_of(packages: tuple[str, ...], kind: int) -> list[tuple[_Kernel, int]]:
    return [(each, each.kind_within(kind)) for each in _entry_points if each.function.__module__.startswith(packages)]


def is_cached(packages: tuple[str, ...], kind: int) -> bool:
    """Loads the kernels of these imported packages, as far as the cache has them."""
    return all(each.load(its_kind) for each, its_kind in _entry_points_of(packages, kind))


def load_entry_points(part: str, packages: tuple[str, ...], kind: int) -> None:
    """Loads the kernels of these imported packages. When the cache is cold, one process compiles while others wait."""
    if (packages, kind) in _loaded:
        return
    wanted, is_loaded = _entry_points_of(packages, kind), partial(is_cached, packages, kind)

    def compile_all() -> None:
        print(f"Compiling {part}, once for this CPU and kind of problem. It takes up to a minute.", file=sys.stderr)
        lacking = [(each, its_kind) for each, its_kind in wanted if not each.load(its_kind)]
        lacking.sort(key=lambda pair: len(pair[0].with_all_it_calls()))
        lesser = [(each.function.__module__, each.function.__name__, int(its_kind)) for each, its_kind in lacking[:-1]]
        with compiling_beside(lesser), heeding_interrupts():
            for each, its_kind in reversed(lacking):
                each.load_or_compile(its_kind)
        cache.prune()

    if not is_loaded():
        unless_done(cache.writable_folder() / f"{'-'.join(packages)}-{kind:d}", is_loaded, compile_all)
    _loaded.add((packages, kind))
