"""Packs experiments from their stores, so that later edits to the user's files cannot reach them.

The results are where a run will look for them. A merged folder has a folder for each of its experiments.
"""

import io
import os
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from pathlib import Path

from runner.experiment.loading import load_experiment
from runner.keeping.anonymous import AnonymousCopy
from runner.keeping.layout import Layout
from runner.keeping.places import programs_in_environments
from runner.output.messages import RunnerError, tell
from runner.reuse.identity import History
from runner.reuse.outdated import outdated_readings
from runner.solvers.registry import is_own
from runner.solvers.secrets import refuse_secret
from runner.storage.run_plan import SolverCode
from runner.storage.store import Store, write_whole
from solver import InputError
from solver.errors import listing
from solver.text import counted

MARK = b"top-scatter archive"
WriteReport = Callable[[list[Store], Path], object]


def write_archive(stores: list[Store], target: Path, write_report: WriteReport) -> list[str]:
    """Returns what the archive holds, in words."""
    if target.exists() and not _is_ours(target):
        raise InputError(f"{target}: exists, and is no archive of ours. Give another name.")
    with tempfile.TemporaryDirectory() as scratch:
        top = Path(scratch)
        folders = [top / store.folder.name for store in stores] if len(stores) > 1 else [top]
        copies = [_laid_out(store, folder) for store, folder in zip(stores, folders, strict=True)]
        for copy in copies:
            write_report([copy], copy.folder)
        if len(copies) > 1:
            write_report(copies, top)
        paths = [path for path in sorted(top.rglob("*")) if path.is_file()]
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            archive.comment = MARK
            for path in paths:
                archive.write(path, path.relative_to(top).as_posix())
        lines = []
        for store, folder, copy in zip(stores, folders, copies, strict=True):
            lines += [f"{folder.name}: " * (len(stores) > 1) + line for line in _contents_in_words(folder, copy)]
            with _on_the_path(programs_in_environments(store.plan())):
                _try_out(folder, copy)
    write_whole(target, packed.getvalue())
    return lines


def _laid_out(store: Store, folder: Path) -> Store:
    layout = Layout(store, store.plan())
    for name, content in layout.contents().items():
        refuse_secret(name, content)  # an earlier release may have stored one
        write_whole(folder / name, content)
        (folder / name).chmod(0o755 if "/" in name else 0o644)
    copy = Store(folder / layout.results, name=store.name)
    AnonymousCopy(store, layout.places).write(copy)
    return copy


def _contents_in_words(folder: Path, store: Store) -> Iterator[str]:
    plan, runs = store.plan(), sum(1 for _ in store.records())
    files = [path for path in sorted(folder.rglob("*")) if path.is_file() and not path.is_relative_to(store.folder)]
    names = [path.name for path in files if path.parent != folder and path.name != ".keep"]
    yield f"It holds {counted(runs, 'run')}, with what they printed and wrote, and the report."
    yield f"It holds {counted(len(plan.instances), 'instance')}, with any names and positions of their points."
    if names:
        yield f"It holds {counted(len(names), 'file')} of yours, and any earlier versions: {listing(names)}."
    installed = [name for code in plan.codes for name in code.installed or [code.name] * _is_installed(code)]
    if installed:
        yield f"These are installed, and so are not packed: {listing(dict.fromkeys(map(os.path.basename, installed)))}."


@contextmanager
def _on_the_path(programs: list[str]) -> Iterator[None]:
    before = os.environ.get("PATH", os.defpath)
    os.environ["PATH"] = os.pathsep.join([*map(os.path.dirname, programs), before])
    try:
        yield
    finally:
        os.environ["PATH"] = before


def _try_out(folder: Path, store: Store) -> None:
    plan = store.plan()
    try:
        with redirect_stderr(io.StringIO()), warnings.catch_warnings(action="ignore"):
            again = History(store).applied_to(load_experiment(folder / "experiment.yaml", download=False).plan)
    except InputError as error:
        raise RunnerError(f"The archive would not run, so it was not written: {error}") from None
    keys = {each.key for each in again.algorithms} | {each.key for each in again.instances}
    changed = [each.entry for each in plan.algorithms if each.key not in keys]
    changed += [counted(count, "instance") for count in [sum(each.key not in keys for each in plan.instances)] if count]
    if changed:
        tell(
            f"Note: the archive will make the runs of {listing(dict.fromkeys(changed))} anew. A path had to change, "
            "or this top-scatter is not the one that made them."
        )
    lacking = outdated_readings(store, again)
    if names := sorted({name for key in lacking.keys() - set(plan.outdated) for name in lacking[key]}):
        tell(
            f"Note: runs read {listing(names, 4)}, which the archive lacks. Its reader must supply that, or you can "
            "name it under `files:`."
        )


def _is_installed(code: SolverCode) -> bool:
    return is_own(code.name) and not code.sources


def _is_ours(path: Path) -> bool:
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return archive.comment == MARK
    return False
