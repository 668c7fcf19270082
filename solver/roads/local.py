"""A map file. OSRM serves it on loopback, only for as long as it is being asked."""

import socket
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from solver.roads.client import Client
from solver.roads.preparation import prepared, suffix_of
from solver.roads.programs import find_programs, running
from solver.roads.router import Ask, Router, RoutingError, ShowProgress

BLOCK_SIZE, THREADS, STARTS_TRIED = 1024, 2, 3
SECONDS_TO_ANSWER = 600.0


def local_router(path: Path, profile: str, progress: ShowProgress, places: int = 0) -> Router:
    suffix_of(path)
    programs = find_programs()
    base, box, algorithm, tidy_map = prepared(path, profile, programs, progress, places)

    @contextmanager
    def connect() -> Iterator[Ask]:
        said = b""
        for _ in range(STARTS_TRIED):  # another program may take the port before OSRM does
            with socket.create_server(("127.0.0.1", 0)) as probe:
                port = probe.getsockname()[1]
            options = ("--ip", "127.0.0.1", "--port", port, "--threads", THREADS, "--max-table-size", 2 * BLOCK_SIZE)
            with running(programs.routed, *options, "--mmap=1", "--algorithm", algorithm, base) as process:
                assert process.stdout is not None
                if not any(b"waiting for requests" in (said := line) for line in process.stdout):
                    continue
                threading.Thread(target=process.stdout.read, daemon=True).start()  # or its log would block it
                with closing(Client(f"http://127.0.0.1:{port}", profile, SECONDS_TO_ANSWER, 2)) as client:
                    yield client.ask
                return
        raise RoutingError(f"OSRM did not start on {base}: {said.decode(errors='replace').strip()}")

    return Router(connect, BLOCK_SIZE, THREADS, tidy_map or path, box)
