"""A user's `module:function`, and the modules beside it that it imports."""

import ast
import atexit
import importlib
import importlib.util
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from runner.plan import SolverCode, short_hash
from solver import InputError

_OUR_PACKAGES = ("solver", "runner")


def find(name: str, folder: Path) -> SolverCode:
    module = name.partition(":")[0]
    root = _root_of(module, [folder, Path.cwd(), *map(Path, sys.path)])
    if root is None:
        raise InputError(
            f"the module '{module}' was not found in {folder.resolve()}, here or among the installed ones."
        )
    try:
        sources = _sources(root, module)
        # An installed package may have compiled parts, so workers must bring their own copy.
        code = SolverCode(name, short_hash(sources), *(() if _is_installed(root) else (str(root), sources)))
        with redirect_stdout(sys.stderr):
            load(code)
    except (Exception, SystemExit) as error:
        raise InputError(f"{name} cannot be loaded: {type(error).__name__}: {error}") from None
    return code


def load(code: SolverCode) -> Callable[..., Any]:
    module, _, attribute = code.name.partition(":")
    if code.root is not None and module not in sys.modules:
        sys.path.insert(0, str(_folder_with(code.root, code.sources)))
        importlib.invalidate_caches()
    # Bytecode is trusted by size and whole seconds, so a quick edit could run old code under a new fingerprint.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        function: Callable[..., Any] = getattr(importlib.import_module(module), attribute)
    finally:
        sys.dont_write_bytecode = before
    if not callable(function):
        raise TypeError(f"{attribute} is not a function")
    return function


def fingerprint_here(code: SolverCode) -> str:
    if code.root is not None:
        return short_hash(code.sources)
    module = code.name.partition(":")[0]
    root = _root_of(module, list(map(Path, sys.path)))
    return "none installed" if root is None else short_hash(_sources(root, module))


def imported_names(source: str, package: str) -> set[str]:
    """Everything that the source's import statements might mean as a module."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names |= {base, *(f"{base}.{alias.name}" for alias in node.names)}
    return names


def _file_of(root: Path, module: str) -> Path | None:
    stem = root.joinpath(*module.split("."))
    return next((path for path in (stem / "__init__.py", stem.parent / f"{stem.name}.py") if path.is_file()), None)


def _root_of(module: str, folders: list[Path]) -> Path | None:
    if not all(part.isidentifier() for part in module.split(".")):
        return None
    if root := next((folder.resolve() for folder in folders if _file_of(folder, module)), None):
        return root
    spec = importlib.util.find_spec(module.partition(".")[0])  # an editable install is on no path
    if spec is None or not spec.has_location or spec.origin is None:
        return None
    root = Path(spec.origin).parents[1 if spec.submodule_search_locations else 0]
    return root if _file_of(root, module) else None


def _is_installed(root: Path) -> bool:
    return root.name in ("site-packages", "dist-packages")


def _sources(root: Path, module: str) -> dict[str, str]:
    sources: dict[str, str] = {}
    waiting, own_package = [module], module.partition(".")[0]
    while waiting:
        name = waiting.pop()
        package = name.partition(".")[0]
        if package != own_package and (package in _OUR_PACKAGES or _is_installed(root)):
            continue
        if "." in name:
            waiting.append(name.rpartition(".")[0])
        path = _file_of(root, name)
        if path and (relative := path.relative_to(root).as_posix()) not in sources:
            sources[relative] = importlib.util.decode_source(path.read_bytes())
            waiting += imported_names(sources[relative], ".".join(Path(relative).parent.parts))
    return sources


def _folder_with(root: str, sources: dict[str, str]) -> Path:
    """The user's own folder if it holds these very sources, since data files may lie beside them. Else a copy."""
    try:
        if all(importlib.util.decode_source(Path(root, name).read_bytes()) == text for name, text in sources.items()):
            return Path(root)
    except OSError:
        pass
    folder = Path(tempfile.mkdtemp(prefix="top-scatter-solver-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, text in sources.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder
