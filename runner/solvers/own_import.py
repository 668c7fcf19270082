"""Imports a user's modules from their fingerprinted text, whatever else has their names.

A module whose name is taken is imported under another, and only the user's own import statements lead to it. Of
itself, such a module sees the other one, and a user's `solver` falls back on ours for names that it lacks.
"""

import builtins
import importlib
import importlib.util
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

import solver
from runner.solvers.own_code import module_of
from runner.solvers.system import is_of_the_system
from runner.storage.run_plan import SolverCode

ALIAS = "own_module_"


@contextmanager
def imported(code: SolverCode, folder: Path, shows_originals: bool = False) -> Iterator[Callable[..., Any]]:
    with imported_module(code, folder, shows_originals) as module:
        attribute = code.name.rpartition(":")[2]
        function = vars(module).get(attribute) if module.__name__ == f"{ALIAS}solver" else getattr(module, attribute)
        if not callable(function):
            raise TypeError(f"{module_of(code.name)} has no function {attribute}")
        yield function


@contextmanager
def imported_module(code: SolverCode, folder: Path, shows_originals: bool = False) -> Iterator[ModuleType]:
    """As if the modules lay in `folder`. They are forgotten afterwards.

    With `shows_originals`, their code still names the user's files, where a debugger has its breakpoints.
    """
    original = Path(code.root or folder)
    importer, search_path = _Importer(code.sources, folder, original, shows_originals), list(sys.path)
    # Bytecode is trusted by size and whole seconds, so a quick edit could run old code.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    earlier = set(sys.modules)
    sys.meta_path.insert(0, importer)
    sys.path.extend([str(folder)] if code.sources else [])  # for compiled modules, and imports by computed names
    importlib.invalidate_caches()
    try:
        yield importlib.import_module(importer.name_for(module_of(code.name)))
    finally:
        sys.meta_path.remove(importer)
        sys.path[:], sys.dont_write_bytecode = search_path, before
        for name in sys.modules.keys() - earlier:
            file = vars(sys.modules[name]).get("__file__") if isinstance(sys.modules[name], ModuleType) else None
            is_beside = code.sources and file and Path(file).is_relative_to(folder) and not is_of_the_system(file)
            if is_beside or name.partition(".")[0] in importer.packages:
                del sys.modules[name]


class _Importer(MetaPathFinder, Loader):
    def __init__(self, sources: dict[str, str], folder: Path, original: Path, shows_originals: bool) -> None:
        self._sources, self.folder, self._shown = sources, folder, original if shows_originals else folder
        names = {name.partition("/")[0].removesuffix(".py") for name in sources}
        self._taken = {name for name in names if _is_taken(name, folder, original)}
        self.packages = set(map(self.name_for, names))

    def name_for(self, module: str) -> str:
        return ALIAS + module if module.partition(".")[0] in self._taken else module

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        stem = name.removeprefix(ALIAS).replace(".", "/")
        if name.partition(".")[0] not in self.packages:
            return None
        file = next((file for file in (f"{stem}/__init__.py", f"{stem}.py") if file in self._sources), None)
        if file is None and not any(other.startswith(f"{stem}/") for other in self._sources):
            return None
        spec = ModuleSpec(name, self, origin=file and str(self.folder / file), loader_state=file)
        spec.has_location = file is not None
        spec.submodule_search_locations = None if file == f"{stem}.py" else [str(self.folder / stem)]
        return spec

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        if self._taken:
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        if module.__name__ == f"{ALIAS}solver":
            vars(module)["__getattr__"] = _public_name_of_ours
        if file := module.__spec__.loader_state:
            exec(compile(self._sources[file], str(self._shown / file), "exec", dont_inherit=True), vars(module))

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Sequence[str] = (), level: int = 0
    ) -> ModuleType:
        is_itself = (globals or {}).get("__name__") == ALIAS + name and "__path__" not in globals
        if not level and not is_itself and self.find_spec(self.name_for(name)):
            name = self.name_for(name)
        return builtins.__import__(name, globals, locals, fromlist, level)


def _public_name_of_ours(name: str) -> Any:
    if name not in solver.__all__:
        raise AttributeError(f"module 'solver' has no attribute '{name}'")
    return getattr(solver, name)


def _is_taken(name: str, folder: Path, original: Path) -> bool:
    """A module that the problem has loaded from the same folder is shared, so that its classes are the same."""
    loader = getattr(sys.modules.get(name), "__loader__", None)
    if isinstance(loader, _Importer) and loader.folder == folder:
        return False
    if name in sys.modules or name in sys.stdlib_module_names:
        return True
    spec = importlib.util.find_spec(name)
    if spec is None or spec.origin is None:
        return False
    return not any(map(Path(spec.origin).resolve().is_relative_to, (folder, original)))
