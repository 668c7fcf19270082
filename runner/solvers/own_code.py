"""Finds a user's `module:function`, and the modules beside it that it imports."""

import ast
import importlib.machinery
import importlib.util
import sys
from itertools import takewhile
from pathlib import Path

from runner.import_guard import PACKAGES_FOLDER
from runner.problems.faults import fault_of
from runner.solvers.fingerprints import fingerprinted
from runner.solvers.secrets import refuse_secret
from runner.storage.run_plan import SolverCode, short_hash
from solver import InputError

_OUR_PACKAGES = ("solver", "runner")


def module_of(name: str) -> str:
    module = name.rpartition(":")[0]
    return Path(module).name.removesuffix(".py") if _is_path(module) else module


def file_of(code: SolverCode) -> str:
    """As the user named it."""
    return code.name.rpartition(":")[0]


def find(name: str, folder: Path) -> SolverCode:
    """The module may be given by its path, as in old/mine.py:solve."""
    place, module = name.rpartition(":")[0], module_of(name)
    if not all(part.isidentifier() for part in module.split(".")):
        raise InputError(f"'{module}' cannot name a Python module. Use letters, digits and _ in the file's name.")
    if _is_path(place):
        root = _first_with(module, [(folder / Path(place).expanduser()).parent])
    else:
        root = _first_with(module, [folder, Path.cwd()]) or _installed_root(module)
    if root is None:
        raise InputError(f"the module '{place}' was not found in {folder.resolve()}, here or among the installed ones.")
    try:
        sources = sources_of(root, module)
    except (SyntaxError, ValueError, ImportError) as error:
        raise InputError(f"{place} cannot be loaded: {fault_of(error)}") from None
    # An installed package may have compiled parts, so workers must bring their own copy.
    is_installed = _is_installed(root) or _is_ours(root, module.partition(".")[0])
    if is_installed:
        return SolverCode(name, short_hash(sources))
    for file, text in sources.items():
        refuse_secret(file, text)
    if _is_path(place) and any(_imports_relatively(text) for file, text in sources.items() if "/" not in file):
        packages = [root, *takewhile(lambda folder: (folder / "__init__.py").exists(), root.parents)]
        dotted = ".".join([*(folder.name for folder in reversed(packages)), module])
        raise InputError(
            f"{place} has relative imports, so it must be loaded as part of its package. Name it as package.module:"
            f"function, here {dotted}:{name.rpartition(':')[2]}, and run from {packages[-1].parent}. "
            "For a problem, leave out the function."
        )
    return fingerprinted(SolverCode(name, "", str(root), sources))


def installed_fingerprint(name: str) -> str:
    root = _installed_root(module_of(name))
    return "none installed" if root is None else short_hash(sources_of(root, module_of(name)))


def imported_names(source: str, package: str, path: str = "<source>") -> set[str]:
    """Everything that the source's import statements might mean as a module."""
    names = set()
    for node in ast.walk(ast.parse(source, path)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names |= {base, *(f"{base}.{alias.name}" for alias in node.names)}
    return names


def sources_of(root: Path, module: str) -> dict[str, str]:
    sources: dict[str, str] = {}
    waiting, own_package = [module], module.partition(".")[0]
    while waiting:
        name = waiting.pop()
        package = name.partition(".")[0]
        if package != own_package and (_is_ours(root, package) or _is_installed(root)):
            continue
        if "." in name:
            waiting.append(name.rpartition(".")[0])
        path = _file_of(root, name)
        if path and (relative := path.relative_to(root).as_posix()) not in sources:
            sources[relative] = importlib.util.decode_source(path.read_bytes())
            waiting += imported_names(sources[relative], ".".join(Path(relative).parent.parts), str(path))
    return sources


def _is_path(module: str) -> bool:
    return "/" in module or "\\" in module or module.endswith(".py")


def _file_of(root: Path, module: str) -> Path | None:
    stem = root.joinpath(*module.split("."))
    return next((path for path in (stem / "__init__.py", stem.parent / f"{stem.name}.py") if path.is_file()), None)


def _first_with(module: str, folders: list[Path]) -> Path | None:
    return next((folder.resolve() for folder in folders if _file_of(folder, module)), None)


def _installed_root(module: str) -> Path | None:
    if root := _first_with(module, list(map(Path, sys.path))):
        return root
    spec = importlib.util.find_spec(module.partition(".")[0])  # an editable install is on no path
    if spec is None or not spec.has_location or spec.origin is None:
        return None
    return _first_with(module, [Path(spec.origin).parents[1 if spec.submodule_search_locations else 0]])


def _is_installed(root: Path) -> bool:
    return root.name in ("site-packages", "dist-packages")


def _is_ours(root: Path, package: str) -> bool:
    return package in _OUR_PACKAGES and root == Path(PACKAGES_FOLDER).resolve()


def _imports_relatively(source: str) -> bool:
    """Only where the import is sure to be made: a module may try both ways."""
    return any(isinstance(node, ast.ImportFrom) and node.level for node in ast.parse(source).body)
