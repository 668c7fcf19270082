"""Git: finds a commit in a folder or at a URL, and checks all of it out."""

import os
import re
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from runner.storage.run_plan import short_hash
from solver import InputError
from solver.text import printable, without_secrets

_URL = re.compile(r"\w+://|[\w.-]+@[\w.-]+:")


class Repository(NamedTuple):
    folder: Path  # the user's own, or our mirror of a URL
    address: str  # where the relative URLs of its submodules start


def repository_at(place: str, base: Path, cache: Path, revision: str) -> Repository:
    """`place` is a URL, or a path from `base`. A mirror is brought up to date, unless it has that very commit."""
    if (path := base / Path(place).expanduser()).is_dir():
        top = Path(git(path, "rev-parse", "--show-toplevel")) if git(path, "rev-parse", "--show-prefix") else path
        origin = git(top, "config", "--default", "", "remote.origin.url")
        return Repository(top.resolve(), origin if _URL.match(origin) else str((top / origin).resolve()))
    if not _URL.match(place):
        raise InputError(f"there is no folder {path}. Give the path or the URL of a git repository.")
    public, login = _apart_from_its_login(place)
    found = Repository(cache / f"{short_hash(public)}.git", place)
    if not found.folder.exists():
        git(cache, "clone", "--quiet", "--mirror", "--", public, str(found.folder), settings=login)
    elif not (re.fullmatch("[0-9a-f]{7,}", revision) and (commit_of(found, revision) or "").startswith(revision)):
        try:
            git(found.folder, "fetch", "--quiet", "--prune", settings=login)
        except InputError as error:
            earlier = commit_of(found, revision)
            advice = f" To build what was fetched earlier, give revision: {earlier}" if earlier else ""
            raise InputError(f"{error} So it is not known where '{revision}' is now.{advice}") from None
    return found


def commit_of(repository: Repository, revision: str) -> str | None:
    with suppress(InputError):
        return git(repository.folder, "rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
    return None


def check_out(repository: Repository, commit: str, folder: Path, cache: Path) -> None:
    """With its submodules. Git reports no failure when it leaves out a file that it lacks."""
    source = repository.folder
    if git(source, "config", "--default", "", "extensions.partialClone") or "promisor" in git(source, "config", "-l"):
        # Only a partial clone itself knows where to fetch from. It does so for a comparison.
        git(source, "diff", "--shortstat", git(source, "hash-object", "-t", "tree", os.devnull), commit)
    git(cache, "clone", "--quiet", "--shared", "--no-checkout", "--", str(source), str(folder))
    git(folder, "checkout", "--quiet", "--detach", commit)
    if lacking := git(folder, "ls-files", "--deleted"):
        raise InputError(printable(f"git could not check out {lacking.splitlines()[0]} of {commit[:12]}."))
    for path, url, wanted in _submodules(folder):
        own = Repository(source / path, _resolved(url, repository.address))
        is_there = (own.folder / ".git").exists() and commit_of(own, wanted)
        check_out(own if is_there else repository_at(own.address, source, cache, wanted), wanted, folder / path, cache)


def git(folder: Path, *words: str, settings: dict[str, str] | None = None) -> str:
    """Within a hook of git, its variables would lead to another repository."""
    plain = {name: value for name, value in os.environ.items() if not re.match("GIT_(DIR|WORK_TREE|INDEX)", name)}
    try:
        done = subprocess.run(
            ["git", *words], cwd=folder, capture_output=True, text=True, errors="replace", env=plain | (settings or {})
        )
    except FileNotFoundError:
        raise InputError("a build needs git, which is not on the PATH.") from None
    if done.returncode:
        cause = without_secrets(done.stderr.strip().rstrip("."))
        raise InputError(printable(f"git {words[0]} failed in {folder}: {cause}."))
    return done.stdout.strip()


def _submodules(folder: Path) -> Iterator[tuple[str, str, str]]:
    """The path, the URL and the commit of each."""
    if not (folder / ".gitmodules").exists():
        return
    commits = {path: commit for commit, path in re.findall("160000 (\\w+) 0\t([^\0]+)", git(folder, "ls-files", "-sz"))}
    keys = dict(re.findall("([^\n\0]+)\n([^\0]*)", git(folder, "config", "-lz", "--file", ".gitmodules")))
    for key, path in keys.items():
        if key.endswith(".path") and path in commits and keys.get(f"{key.removesuffix('.path')}.update") != "none":
            yield path, keys.get(f"{key.removesuffix('.path')}.url", ""), commits[path]


def _resolved(url: str, address: str) -> str:
    """As git has it, a relative URL starts at that of the repository above."""
    if not url.startswith(("./", "../")):
        return url
    address = address.replace(os.sep, "/").rstrip("/") + "/"
    for part in url.split("/"):
        address = re.sub(r"[^/:]*/$", "", address) if part == ".." else address + f"{part}/" * (part not in ("", "."))
    return address.rstrip("/")


def _apart_from_its_login(url: str) -> tuple[str, dict[str, str]]:
    """Git stores the URL that it clones. It is told of the login by a rule in its environment, which it does not."""
    parts = urlsplit(url)
    if not parts.scheme.startswith("http") or "@" not in parts.netloc:
        return url, {}
    private, public = (f"{parts.scheme}://{host}/" for host in (parts.netloc, parts.netloc.rpartition("@")[2]))
    count = int(os.getenv("GIT_CONFIG_COUNT", "0"))
    rule = {f"GIT_CONFIG_KEY_{count}": f"url.{private}.insteadOf", f"GIT_CONFIG_VALUE_{count}": public}
    return url.replace(private, public, 1), rule | {"GIT_CONFIG_COUNT": str(count + 1)}
