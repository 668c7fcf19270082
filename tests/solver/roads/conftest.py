import socket
from contextlib import contextmanager
from threading import Thread

import pytest

from solver import InputError
from solver.roads.preparation import prepared
from solver.roads.programs import find_programs, running
from solver.roads.router import no_progress
from tests.support import ROOT, need


@pytest.fixture(autouse=True)
def programs(tmp_path, monkeypatch):
    monkeypatch.setenv("TOP_ROADS_CACHE", str(tmp_path / "roads"))
    try:
        return find_programs()
    except InputError:
        need(False, "needs OSRM: run make install")


@pytest.fixture
def server(programs):
    """Runs a real osrm-routed with its default limits, and gives its URL and the process that guards it."""

    @contextmanager
    def serving(port=None):
        base = prepared(ROOT / "examples/harbour.osm", "car", programs, no_progress).base
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = port or probe.getsockname()[1]
        with running(programs.routed, "--ip", "127.0.0.1", "--port", port, "--algorithm", "MLD", base) as process:
            assert any(b"waiting for requests" in line for line in process.stdout)
            Thread(target=process.stdout.read, daemon=True).start()
            yield f"http://127.0.0.1:{port}", process

    return serving
