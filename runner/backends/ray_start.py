"""Starts a Ray that stays on this machine, or joins a running cluster."""

import logging
import os
import secrets
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stdout
from pathlib import Path
from typing import Any, cast

from runner.execution.scratch import clear_abandoned, scratch_folder
from runner.import_guard import PACKAGES_FOLDER
from runner.output.messages import RunnerError

# Ray reads these when it is imported.
_ALWAYS = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"}
_LOCAL = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on Linux too: listen on loopback, and look for no other address
    "RAY_task_events_report_interval_ms": "0",  # only the dashboard would read them
    "RAY_memory_monitor_refresh_ms": "0",  # sandboxes watch memory, and know which run to blame
}
_LONGEST_TEMP_PATH = 35  # Ray adds about 70 characters, and a socket's path may have 107
REAL_HOME = "TOP_SCATTER_REAL_HOME"


@contextmanager
def local_ray(workers: int) -> Iterator[None]:
    """A Ray head asks the cloud metadata addresses where it is, unless its home holds a cluster file."""
    os.environ.update(_ALWAYS | _LOCAL)
    is_short = len(tempfile.gettempdir()) <= _LONGEST_TEMP_PATH - len("/top-abcdef1234567-12345678")
    parent = None if is_short or sys.platform == "win32" else "/tmp"
    clear_abandoned(parent)
    with scratch_folder(parent) as home:
        Path(home, "ray_bootstrap_config.yaml").write_text("{}\n")
        _write_token(Path(home, ".ray", "auth_token"))
        # Packages and caches that are found through the home must still be found.
        search_path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
        with _environment(HOME=home, USERPROFILE=home, PYTHONPATH=search_path, **{REAL_HOME: str(Path.home())}):
            _init(address="local", num_cpus=workers, num_gpus=0, include_dashboard=False, _temp_dir=home)
        with _connected():
            yield


@contextmanager
def ray_cluster(address: str) -> Iterator[None]:
    os.environ.update(_ALWAYS)
    _init(address=address)
    with _connected():
        yield


def live_nodes() -> list[dict[str, Any]]:
    import ray

    return [node for node in cast(Any, ray).nodes() if node["Alive"]]


def _write_token(path: Path) -> None:
    """Ray would make one itself, or mend these modes, but with a log line in the user's terminal."""
    path.parent.mkdir(mode=0o700)
    path.touch(mode=0o600)
    path.write_text(secrets.token_hex(32))


def _init(**options: object) -> None:
    import ray

    try:
        # Ray puts the current folder first on its workers' path, where a user's file could hide any module.
        with redirect_stdout(sys.stderr), chdir(PACKAGES_FOLDER):
            ray.init(logging_level=logging.ERROR, **options)  # type: ignore[arg-type]
    except Exception as error:  # Ray has no common type for a failed start
        ray.shutdown()
        raise RunnerError(
            f"Ray did not start at '{options['address']}': {error} (--backend serial needs no Ray.)"
        ) from None
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Ray's own handler prints a stack trace


@contextmanager
def _connected() -> Iterator[None]:
    import ray

    try:
        with redirect_stdout(sys.stderr):  # where Ray prints its notices
            yield
    finally:
        ray.shutdown()


@contextmanager
def _environment(**values: str) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
