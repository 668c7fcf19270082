import math
import os
import shutil
import signal
from functools import partial
from pathlib import Path
from textwrap import dedent
from types import SimpleNamespace

import pytest

from runner.cli.main import main
from solver import solve
from tests.support import need

os.environ["TOP_OFFLINE"] = "1"
os.environ["TOP_NO_PLOTS"] = "1"  # drawing takes most of a small experiment's time
# Only tests that ask for the benchmark files may see them.
DATA = os.environ.setdefault("TOP_TEST_DATA", os.path.abspath(os.environ.pop("TOP_DATA_DIR", "data")))
SLOW_FIXTURES = {"data", "host", "compiled"}


def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW_FIXTURES.intersection(item.fixturenames) or item.path.stem == "test_page":
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("runner.datasets.sources.cache_folder", lambda: tmp_path / "cache")


@pytest.fixture(autouse=True)
def all_reasons(monkeypatch):
    """However slow the machine is."""
    monkeypatch.setattr("runner.cli.problems.SECONDS_FOR_REASONS", math.inf)


@pytest.fixture
def brief_search(monkeypatch):
    """The command `solve` takes a fixed number of steps, so that its plan is the same on every machine."""
    monkeypatch.setattr("runner.cli.problems.solve", partial(solve, population_size=4, max_no_improvement=4))


@pytest.fixture
def with_plots(monkeypatch):
    monkeypatch.delenv("TOP_NO_PLOTS")


@pytest.fixture
def data(monkeypatch):
    is_there = all(
        Path(DATA, name).is_dir()
        for name in ("chao", "dang", "oplib", "toptw", "mctopmtw", "ophs", "sop", "pcvrptw", "tdop", "tdpdp")
    )
    need(is_there, "needs the benchmark files: set TOP_DATA_DIR")
    monkeypatch.setenv("TOP_DATA_DIR", DATA)
    return Path(DATA)


@pytest.fixture
def write(tmp_path):
    def write_file(name, text, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(dedent(text).lstrip("\n").encode(encoding))
        return path

    return write_file


@pytest.fixture
def cli(capfd):
    """Runs a command in this process, which is much quicker than starting one."""

    def command(*words, status=0):
        handler = signal.getsignal(signal.SIGTERM)
        try:
            code = main(list(map(str, words)))
        except SystemExit as exit:
            code = exit.code
        signal.signal(signal.SIGTERM, handler)
        out, err = capfd.readouterr()
        assert status in (None, code), out + err
        return SimpleNamespace(out=out, err=err)

    return command


@pytest.fixture
def browser():
    from playwright.sync_api import sync_playwright

    need(chromium := shutil.which("chromium") or shutil.which("chromium-browser"), "needs Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--host-resolver-rules=MAP * ~NOTFOUND"])
