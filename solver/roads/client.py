"""OSRM's HTTP interface."""

import json
import re
import time
from typing import Any
from urllib.parse import unquote
from urllib.request import getproxies, proxy_bypass

import urllib3

from solver.roads.router import RoutingError, TooBigError

_NAMES = {"car": "driving", "bicycle": "cycling", "foot": "walking"}  # as public servers have them; OSRM takes any
MOST_WAITS, LONGEST_WAIT = 10, 120.0  # for one request, and in seconds


def _proxy_for(address: urllib3.util.Url) -> urllib3.util.Url | None:
    """As HTTP_PROXY, HTTPS_PROXY and NO_PROXY say. A proxy could not reach a server on this machine."""
    proxy, host = getproxies().get(address.scheme or "http"), address.host or ""
    if not proxy or re.fullmatch(r"localhost|127(\.\d+){3}|\[::1\]", host) or proxy_bypass(address.netloc or host):
        return None
    return urllib3.util.parse_url(proxy if "://" in proxy else f"http://{proxy}")


class Client:
    def __init__(self, url: str, profile: str, seconds: float, retries: int) -> None:
        address = urllib3.util.parse_url(url)
        self.host = address.netloc or url
        self._base, self._profile = address._replace(auth=None, query=None).url.rstrip("/"), _NAMES[profile]
        self._query = f"&{address.query}" if address.query else ""  # such as a key
        options: dict[str, Any] = {
            "maxsize": 8,
            "headers": urllib3.make_headers(
                user_agent="top-scatter", basic_auth=address.auth and unquote(address.auth)
            ),
            "timeout": urllib3.Timeout(connect=min(seconds, 10.0), read=seconds),
            "retries": urllib3.Retry(
                retries,
                redirect=False,
                backoff_factor=0.5,
                status_forcelist=(500, 502, 503, 504),
                respect_retry_after_header=False,
            ),
        }
        self._pool = urllib3.PoolManager(**options)
        if proxy := _proxy_for(address):
            login = urllib3.make_headers(proxy_basic_auth=proxy.auth and unquote(proxy.auth))
            self._pool = urllib3.ProxyManager(proxy._replace(auth=None).url, proxy_headers=login, **options)

    def url_of(self, service: str, request: str) -> str:
        return f"{self._base}/{service}/v1/{self._profile}/{request}{self._query}"

    def ask(self, service: str, request: str) -> dict[str, Any]:
        try:
            response = self._when_admitted(self.url_of(service, request))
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

    def _when_admitted(self, url: str) -> urllib3.BaseHTTPResponse:
        """Status 429 asks us to wait, and may say for how long."""
        for attempt in range(MOST_WAITS):
            if (response := self._pool.request("GET", url, redirect=False)).status != 429:
                return response
            if (seconds := max(urllib3.Retry().get_retry_after(response) or 0.0, 0.1 * 1.7**attempt)) > LONGEST_WAIT:
                break
            time.sleep(seconds)
        raise RoutingError(f"The router at {self.host} gets too many requests. Try again in {seconds:.0f} s or more.")

    def close(self) -> None:
        self._pool.clear()
