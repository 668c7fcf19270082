"""OSRM's HTTP interface."""

import json
from typing import Any

import urllib3

from solver.roads.router import RoutingError, TooBigError

_NAMES = {"car": "driving", "bicycle": "cycling", "foot": "walking"}  # as public servers have them; OSRM takes any


class Client:
    def __init__(self, url: str, profile: str, seconds: float, retries: int) -> None:
        address = urllib3.util.parse_url(url)
        self.host = address.netloc or url
        self._base, self._profile = address._replace(auth=None, query=None).url.rstrip("/"), _NAMES[profile]
        self._query = f"&{address.query}" if address.query else ""  # such as a key
        self._pool = urllib3.PoolManager(
            maxsize=8,
            headers=urllib3.make_headers(user_agent="top-scatter", basic_auth=address.auth),
            timeout=urllib3.Timeout(connect=min(seconds, 10.0), read=seconds),
            retries=urllib3.Retry(
                retries, redirect=False, backoff_factor=0.5, status_forcelist=(429, 500, 502, 503, 504)
            ),
        )

    def url_of(self, service: str, request: str) -> str:
        return f"{self._base}/{service}/v1/{self._profile}/{request}{self._query}"

    def ask(self, service: str, request: str) -> dict[str, Any]:
        try:
            response = self._pool.request("GET", self.url_of(service, request), redirect=False)
        except urllib3.exceptions.HTTPError as error:
            cause = getattr(error, "reason", None) or error
            raise RoutingError(
                f"The router at {self.host} does not answer: {str(cause).rpartition(': ')[2]}."
            ) from None
        if response.status in (413, 414, 431):
            raise TooBigError(f"The router at {self.host} refuses even the smallest request as too long.")
        try:
            reply = dict(json.loads(response.data))
        except (ValueError, TypeError):
            raise RoutingError(
                f"{self.host} answers with status {response.status}, and not as OSRM does. Check the URL."
            ) from None
        if reply.get("code") != "Ok":
            failure = TooBigError if reply.get("code") == "TooBig" else RoutingError
            raise failure(
                f"The router at {self.host} says: {reply.get('message') or reply.get('code') or response.status}."
            )
        return reply

    def close(self) -> None:
        self._pool.clear()
