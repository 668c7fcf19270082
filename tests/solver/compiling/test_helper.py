import os

import psutil
import pytest

from solver.compiling.helper import compiling_beside
from tests.support import wait_until


@pytest.mark.slow
def test_the_helper_fills_the_cache_and_does_not_outlive_its_caller(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    kernels = [("solver.routes.tours", "unload", 0), *[("solver.hybrid.kernels.anneal", "anneal", 0)] * 2]
    before = set(psutil.Process().children())
    with compiling_beside(kernels):
        (helper,) = set(psutil.Process().children()) - before
        wait_until(lambda: list(tmp_path.glob("kernels/*/solver.routes.tours.unload-0")))
    assert not helper.is_running()
