"""The user's own OSRM server. Each answer is kept, so that a table that was cut short goes on where it stopped."""

import hashlib
import json
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from solver.pruning import own_entries, remove_own
from solver.roads.cache import cache_folder
from solver.roads.client import Client
from solver.roads.router import Ask, Router, RoutingError, TooBigError

BLOCK_SIZE = 100  # what osrm-routed allows by default
SECONDS_TO_ANSWER, RETRIES = 30.0, 3
DAYS_KEPT = 7  # a server's map and speeds change


def remote_router(url: str, profile: str) -> Router:
    @contextmanager
    def connect() -> Iterator[Ask]:
        folder = cache_folder("answers")
        with suppress(OSError):  # the answers hold the user's positions
            folder.mkdir(parents=True, exist_ok=True)
            folder.chmod(0o700)
        for stale in own_entries(folder, r"top-scatter-[0-9a-f]{32}\.(json|part)", DAYS_KEPT):
            remove_own(stale)

        def ask(service: str, request: str) -> dict[str, Any]:
            key = hashlib.sha256(client.url_of(service, request).encode()).hexdigest()[:32]
            path = folder / f"top-scatter-{key}.json"
            with suppress(OSError, ValueError):
                return dict(json.loads(path.read_bytes()))
            try:
                reply = client.ask(service, request)
            except TooBigError:
                raise
            except RoutingError as error:
                raise RoutingError(
                    f"{error} What it has answered is kept, so the same command goes on from there."
                ) from None
            with suppress(OSError):  # without a cache, it only asks again next time
                (draft := folder / f"top-scatter-{uuid.uuid4().hex}.part").touch(0o600)
                draft.write_text(json.dumps(reply))
                draft.replace(path)
            return reply

        with closing(Client(url, profile, SECONDS_TO_ANSWER, RETRIES)) as client:
            yield ask

    return Router(connect, BLOCK_SIZE)
