"""A build is whole, and its runs are credited to its commit."""

import http.server
import json
import shutil
import subprocess
import threading
import zipfile
from base64 import b64encode
from functools import partial
from pathlib import Path

import pytest

from tests.runner.helpers import SERIAL, tiny_study
from tests.runner.solvers.helpers import column
from tests.support import need, run

pytestmark = pytest.mark.slow
PYTHON = "import os\ndef solve(problem, seed):\n    return [[int(open(os.path.dirname(__file__) + '/stop').read())]]"


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    need(shutil.which("git"), "needs git")
    monkeypatch.setattr("runner.solvers.builds.user_cache_path", lambda _: tmp_path / "cache")


def git(folder, *words):
    settings = ["-c", "user.name=A", "-c", "user.email=a@example.org", "-c", "protocol.file.allow=always"]
    return run("git", *settings, "-C", folder, *words).stdout.strip()


@pytest.fixture
def commit(write):
    def commit_files(folder, stop):
        write(f"{folder}/stop", f"{stop}\n"), write(f"{folder}/mine.py", PYTHON)
        write(f"{folder}/run", '#!/bin/sh\ncat "$(dirname "$0")/stop"').chmod(0o755)
        git(folder, "init", "-b", "main"), git(folder, "add", "."), git(folder, "commit", "-m", str(stop))
        return git(folder, "rev-parse", "HEAD")

    return commit_files


def program(write, build, name="run"):
    return tiny_study(write, f"solver: command, build: {{{build}}}, command: '{{build}}/{name} {{instance}}'")


def test_two_commits_that_differ_only_in_data_are_two_solvers(cli, write, commit):
    old = commit("repo", 1)
    entry = "solver: '{build}/mine.py:solve', build: {git: repo, revision: %s}"
    path = tiny_study(write, entry % "main", f"  old: {{{entry % repr(old)}}}")
    cli(path, *SERIAL)
    new = commit("repo", 2)
    assert "1 done, 1 to do" in cli(path, *SERIAL).err
    assert (column("routes"), column("solver_commit")) == (["[[2]]", "[[1]]"], [new, old])
    cli("verify", "out"), cli("archive", "out", "a.zip")
    zipfile.ZipFile("a.zip").extractall("there"), shutil.rmtree("cache")
    assert (
        json.loads(cli("there/experiment.yaml", "--dry-run", "--json", "--out", "there/results/e").out)["stored"] == 2
    )
    cli("verify", "there/results/e"), cli("there/experiment.yaml", "--backend", "serial", "--out", "again")
    assert column("routes", "again") == ["[[2]]", "[[1]]"]


def test_another_command_is_another_build(cli, write, commit):
    commit("repo", 1)
    for stop in (3, 4):
        cli(program(write, f"git: repo, command: 'echo {stop} > stop'"), *SERIAL)
        assert column("routes") == [f"[[{stop}]]"]


def test_changes_that_are_not_committed_are_refused_unless_a_revision_is_named(cli, write, commit):
    commit("repo", 1), write("repo/stop", "2"), write("repo/notes", "not in git")
    assert "not committed: stop. Commit them" in cli(program(write, "git: repo"), *SERIAL, status=2).err
    cli(program(write, "git: repo, revision: HEAD"), *SERIAL)
    assert column("routes") == ["[[1]]"]


@pytest.mark.parametrize("kind", ["blob:none", "tree:0"])
def test_a_partial_clone_gives_a_whole_build_or_none(cli, write, commit, kind):
    first = commit("up", 1)
    commit("up", 2), git("up", "config", "uploadpack.allowFilter", "true")
    git(".", "clone", f"--filter={kind}", Path("up").resolve().as_uri(), "part")
    path = program(write, f"git: part, revision: '{first}'")
    shutil.move("up", "away")
    cli(path, *SERIAL, status=2)
    shutil.move("away", "up")
    cli(path, *SERIAL)
    assert column("routes") == ["[[1]]"]


@pytest.mark.parametrize("source", ["host/main", "bare clone", "URL"])
def test_submodules_with_relative_urls_are_built(cli, write, commit, source):
    commit("host/inner", 3), commit("host/lib", 2), commit("host/main", 1)
    for outer, inner in (("lib", "inner"), ("main", "lib")):
        git(f"host/{outer}", "submodule", "add", f"../{inner}", inner), git(f"host/{outer}", "commit", "-m", "more")
    git(".", "clone", "host/main", "bare clone")
    source = Path("host/main").resolve().as_uri() if source == "URL" else source
    cli(program(write, f"git: '{source}'", "lib/inner/run"), *SERIAL)
    assert column("routes") == ["[[3]]"]


def test_a_branch_that_cannot_be_fetched_is_refused_but_a_commit_needs_no_fetch(cli, write, commit):
    first, url = commit("up", 1), Path("up").resolve().as_uri()
    cli(path := program(write, f"git: '{url}', revision: main"), *SERIAL)
    shutil.move("up", "away")
    assert f"give revision: {first}" in cli(path, *SERIAL, status=2).err
    assert "1 done, 0 to do" in cli(program(write, f"git: '{url}', revision: '{first}'"), *SERIAL).err


def test_the_password_of_a_repository_is_written_nowhere(cli, write, commit, monkeypatch):
    class Guarded(http.server.SimpleHTTPRequestHandler):
        def do_GET(self):
            if self.headers["Authorization"] == "Basic " + b64encode(b"me:hunter2").decode():
                return super().do_GET()
            self.send_response(401), self.send_header("WWW-Authenticate", "Basic"), self.end_headers()

    commit("up", 1), git("up", "update-server-info")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), partial(Guarded, directory=Path("up").resolve())) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        path = program(write, f"git: 'http://me:hunter2@127.0.0.1:{server.server_port}/.git'")
        assert "hunter2" not in cli(path, *SERIAL).err + cli(path, *SERIAL).err
        server.shutdown()
    assert subprocess.run(["grep", "-rl", "hunter2", "out", "cache"], capture_output=True).stdout == b""
