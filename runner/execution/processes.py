"""All that supervising processes needs of the platform. Linux has its own calls; elsewhere psutil stands in."""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import psutil

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
IS_NATIVE = sys.platform == "linux" and not os.getenv("TOP_SCATTER_PORTABLE")  # the variable is for tests


def own_group() -> dict[str, bool | int]:
    """Arguments for Popen that keep the terminal's Ctrl-C from the child."""
    if sys.platform == "win32":
        return {"creationflags": 0x200}  # CREATE_NEW_PROCESS_GROUP
    return {"start_new_session": True}


def descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def kill_family(pid: int) -> None:
    with suppress(psutil.Error):
        psutil.Process(pid).suspend()  # so that it starts no more, and stays the parent of orphans
    _kill_descendants(pid)
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
    with suppress(psutil.Error):
        psutil.Process(pid).kill()


def end_leftovers() -> None:
    """Ends whatever this process started and left running."""
    if sys.platform == "linux" and IS_NATIVE:
        with suppress(ChildProcessError):  # the usual case, which spares a scan of all processes
            while True:
                if os.waitpid(-1, os.WNOHANG)[0] == 0:
                    _kill_descendants(os.getpid())
                    time.sleep(0.001)
    else:
        _kill_descendants(os.getpid())


def _kill_descendants(pid: int) -> None:
    for process in descendants(pid):
        with suppress(psutil.Error):
            process.kill()


def end_with_supervisor(supervisor: int, starts_others: bool) -> None:
    """A hung solver must not outlive its supervisor."""

    def end(*_: object) -> None:
        _kill_descendants(os.getpid())
        os._exit(1)

    def watch() -> None:
        with suppress(psutil.Error):
            parent = psutil.Process(supervisor)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        end()

    if sys.platform == "linux" and IS_NATIVE:
        with suppress(OSError):  # should memory run out between two looks, the kernel ends a run and not its driver
            Path("/proc/self/oom_score_adj").write_text("1000")
        signal.signal(signal.SIGHUP, end)
        _c_library().prctl(_PR_SET_PDEATHSIG, signal.SIGHUP if starts_others else signal.SIGKILL)
        _c_library().prctl(_PR_SET_CHILD_SUBREAPER, 1)  # orphans come to us, even from another session
    else:
        threading.Thread(target=watch, daemon=True).start()


def can_fork() -> bool:
    """Threads do not survive a fork, and macOS's own libraries do not allow one."""
    return IS_NATIVE and len(os.listdir("/proc/self/task")) == 1


def fork() -> int:
    if sys.platform == "win32":
        raise NotImplementedError("ask can_fork first")
    else:
        return os.fork()


@contextmanager
def only_this_process() -> Iterator[None]:
    """A process that the user's code forks within this block ends with it, so that it cannot answer for the run."""
    own = os.getpid()
    try:
        yield
    finally:
        if os.getpid() != own:
            os._exit(0)


def cpu_seconds() -> float:
    return time.process_time() + children_cpu_seconds()


def children_cpu_seconds() -> float:
    """Of the processes that this one has waited for. Windows does not count them."""
    if sys.platform == "win32":
        return 0.0
    else:
        import resource

        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def flush_c_streams() -> None:
    """What a compiled library prints waits in a buffer that Python knows nothing of."""
    if sys.platform != "win32":
        _c_library().fflush(None)


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL(None)
