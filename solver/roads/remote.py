"""The user's own OSRM server. Each answer is kept, so that a table that was cut short goes on where it stopped."""

import hashlib
import json
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from solver.roads.cache import cache_folder, remove_older
from solver.roads.client import Client
from solver.roads.router import Ask, Router, RoutingError, TooBigError

BLOCK_SIZE = 100  # what osrm-routed allows by default
SECONDS_TO_ANSWER, RETRIES = 30.0, 3
DAYS_KEPT = 7  # a server's map and speeds change


def remote_router(url: str, profile: str) -> Router:
    @contextmanager
    def connect() -> Iterator[Ask]:
        folder = cache_folder("answers")
        remove_older(folder, "*", DAYS_KEPT)

        def ask(service: str, request: str) -> dict[str, Any]:
            path = folder / hashlib.sha256(client.url_of(service, request).encode()).hexdigest()[:32]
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
                folder.mkdir(parents=True, exist_ok=True)
                (draft := folder / f"{uuid.uuid4().hex}.part").write_text(json.dumps(reply))
                draft.replace(path)
            return reply

        with closing(Client(url, profile, SECONDS_TO_ANSWER, RETRIES)) as client:
            yield ask

    return Router(connect, BLOCK_SIZE)
