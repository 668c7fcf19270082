"""A revision of a user's repository, checked out and built once in their cache."""

import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock
from platformdirs import user_cache_path

from runner.output.messages import tell
from runner.solvers.repositories import check_out, commit_of, git, repository_at
from runner.storage.run_plan import short_hash
from solver import InputError
from solver.errors import listing
from solver.text import printable, without_secrets

PLACEHOLDER = "{build}"
LINES_SHOWN = 60  # of a failed build


class Built(NamedTuple):
    folder: str
    commit: str
    command: str

    @property
    def id(self) -> str:
        return short_hash(self.commit, self.command)


def build(place: str, revision: str | None, command: str, base: Path) -> Built:
    """`place` is the URL of a repository, or a path from `base` to a folder in one. The command is a line of shell."""
    cache, shown = user_cache_path("top-scatter").resolve() / "builds", without_secrets(place)
    cache.mkdir(parents=True, exist_ok=True)
    with FileLock(cache / "lock"):  # the tasks of an array may all come at once
        repository = repository_at(place, base, cache, revision or "HEAD")
        if (commit := commit_of(repository, revision or "HEAD")) is None:
            raise InputError(f"{shown} has no revision '{revision or 'HEAD'}'. Name a tag, a branch or a commit.")
        is_local = not repository.folder.is_relative_to(cache)
        within = git(base / Path(place).expanduser(), "rev-parse", "--show-prefix") if is_local else ""
        if revision is None:
            _refuse_changes(repository.folder, shown)
        folder = cache / f"{commit[:12]}-{short_hash(commit, within, command)}"
        if not (mark := folder / ".git" / "built-whole").exists():
            tell(printable(f"Building {revision or 'HEAD'} of {shown} ({commit[:12]}) ..."))
            shutil.rmtree(folder, ignore_errors=True)
            check_out(repository, commit, folder, cache)
            _run(command, folder / within)
            mark.touch()
    return Built(str(folder / within), commit, without_secrets(command))


def _refuse_changes(folder: Path, shown: str) -> None:
    has_tree = git(folder, "rev-parse", "--is-inside-work-tree") == "true"
    if has_tree and (changes := git(folder, "status", "--porcelain", "--untracked-files=no").splitlines()):
        names = listing((line.split(maxsplit=1)[1] for line in changes), 3)
        advice = "Commit them, or give revision: HEAD to build without them."
        raise InputError(printable(f"{shown} has changes that are not committed: {names}. {advice}"))


def _run(command: str, folder: Path) -> None:
    done = subprocess.run(
        command, shell=True, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    if done.returncode:
        lines = done.stdout.decode(errors="replace").splitlines()[-LINES_SHOWN:]
        head = f"the build failed: `{command}` ended with status {done.returncode} in {folder}."
        raise InputError("\n".join(map(printable, [head, *lines])))
