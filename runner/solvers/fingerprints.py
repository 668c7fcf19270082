"""Fingerprints of code. Comments, docstrings and layout do not count in those of Python files."""

import ast
import hashlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from runner.storage.run_plan import BUILT, SolverCode, short_hash

_WITH_DOCSTRINGS = (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)


def fingerprinted(code: SolverCode) -> SolverCode:
    """Of code whose files lie in their places."""
    return replace(code, fingerprint=fingerprint_of(code, lambda name: Path(code.root or "", name).read_bytes()))


def fingerprint_of(code: SolverCode, content_of: Callable[[str], bytes]) -> str:
    """`content_of` gives a tracked file by its name."""
    scripts = {name: content_of(name) for name in code.files if name.endswith(".py")}
    unused = ["describe"] if (not code.name.endswith(":describe")) else []  # it only labels instances
    files = code.files | meanings(scripts)
    if code.build:  # the cache may lie anywhere
        files = {name.replace(code.build, "{build}"): digest for name, digest in files.items()}
    return _combined(code, meanings(code.sources, unused), files) + f"{BUILT}{code.build_id}" * bool(code.build_id)


def text_fingerprint(code: SolverCode) -> str:
    """As formats 1 to 4 have it, where every character counts."""
    return _combined(code, code.sources, code.files)


def meanings(sources: Mapping[str, str | bytes], unused: Iterable[str] = ()) -> dict[str, str]:
    """A digest of each module. The functions in `unused` do not count either, unless some code names them."""
    texts = [each if isinstance(each, str) else each.decode(errors="replace") for each in sources.values()]
    reads_docstrings = any("__doc__" in text or "getdoc" in text for text in texts)
    left_out = frozenset(name for name in unused if not any(_refers_to(text, name) for text in texts))
    return {name: _meaning(source, reads_docstrings, left_out) for name, source in sources.items()}


def _combined(code: SolverCode, sources: Mapping[str, str], files: Mapping[str, str]) -> str:
    if code.name == "command":
        return short_hash(files, code.installed)
    of_modules = short_hash(sources) if sources else code.installed.get(code.name, code.fingerprint)
    return short_hash(of_modules, files) if files else of_modules


@lru_cache(maxsize=1024)
def _refers_to(source: str, name: str) -> bool:
    with suppress(SyntaxError, ValueError):
        return name in source and any(
            name in (getattr(node, "id", None), getattr(node, "attr", None), isinstance(node, ast.alias) and node.name)
            for node in ast.walk(ast.parse(source))
        )
    return True


@lru_cache(maxsize=1024)
def _meaning(source: str | bytes, with_docstrings: bool, left_out: frozenset[str]) -> str:
    def outline(node: object) -> object:
        """Without empty fields, which new versions of Python keep adding."""
        if isinstance(node, list):
            return list(map(outline, node))
        if not isinstance(node, ast.AST):
            return ascii(node)
        parts = {name: part for name, part in ast.iter_fields(node) if part is not None and part != []}
        if isinstance(node, _WITH_DOCSTRINGS) and not with_docstrings and ast.get_docstring(node, False) is not None:
            parts["body"] = node.body[1:]
        return [type(node).__name__, {name: outline(part) for name, part in parts.items()}]

    try:
        module = ast.parse(source)
        module.body = [
            each for each in module.body if not (isinstance(each, ast.FunctionDef) and each.name in left_out)
        ]
        return short_hash(outline(module))
    except (SyntaxError, ValueError, RecursionError):  # a script may be for another Python
        return hashlib.sha256(source.encode() if isinstance(source, str) else source).hexdigest()
