"""Optimises an entry point together with all the kernels that it calls, once.

Numba would optimise each kernel and make its machine code at every level of the calls above it, which takes twice as
long. It would also keep each one's full signature, so that every call passes the whole network.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Callee(JITCodeLibrary):
    """It stays as LLVM's intermediate code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()  # type: ignore[no-untyped-call]
        return 0

    @property
    def codegen(self) -> Any:
        """Without machine code, there is no address for the kernel's environment, which it does not use."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _EntryPoint(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        super()._optimize_final_module()  # type: ignore[no-untyped-call]


class LinkingCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        library: Any = _Callee if self.state.flags.no_cpython_wrapper else _EntryPoint
        self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)  # type: ignore[no-untyped-call]
