"""Fetches files politely: it backs off when a server asks, and stops asking one that keeps refusing."""

from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies, proxy_bypass, url2pathname

import urllib3

TIMEOUT = 15.0  # seconds
LARGEST = 20_000_000  # bytes
RETRIES, BACKOFF_SECONDS, LONGEST_WAIT = 3, 0.5, 10
_WORTH_RETRYING = (408, 429, *range(500, 600))


class NotThereError(Exception):
    """The server lacks this file, but may have others."""


class UnreachableError(Exception):
    """Asking for more files would not help."""


class _Retry(urllib3.Retry):
    def get_retry_after(self, response: urllib3.BaseHTTPResponse) -> float | None:
        seconds = super().get_retry_after(response)
        if seconds is not None and seconds > LONGEST_WAIT:
            raise UnreachableError(f"the server answered {response.status} and asks to wait {seconds:.0f} s")
        return seconds


class Downloader:
    def __init__(self) -> None:
        self._direct = urllib3.PoolManager()

    def fetch(self, url: str) -> bytes:
        retries = _Retry(
            None,
            1,
            1,
            5,
            RETRIES,
            1,
            status_forcelist=_WORTH_RETRYING,
            backoff_factor=BACKOFF_SECONDS,
            raise_on_status=False,
        )
        try:
            if url.startswith("file:"):
                return _from_disk(url)
            response = self._pool_for(url).request("GET", url, retries=retries, timeout=TIMEOUT, preload_content=False)
            content = response.read(LARGEST)
            response.release_conn()
        except (urllib3.exceptions.HTTPError, OSError, ValueError) as error:
            raise UnreachableError(f"the download failed: {getattr(error, 'reason', error)}") from None
        if response.status in (404, 410):
            raise NotThereError(f"{url} answered {response.status}")
        if response.status != 200:
            raise UnreachableError(
                f"{url} answered {response.status}{', and again when retried' * (response.status in _WORTH_RETRYING)}"
            )
        return content

    def _pool_for(self, url: str) -> urllib3.PoolManager:
        address = urlsplit(url)
        if not (proxy := getproxies().get(address.scheme)) or proxy_bypass(address.netloc):
            return self._direct
        login = urllib3.util.parse_url(proxy).auth
        return urllib3.ProxyManager(
            proxy, proxy_headers=urllib3.make_headers(proxy_basic_auth=login and unquote(login))
        )


def _from_disk(url: str) -> bytes:
    try:
        return Path(url2pathname(urlsplit(url).path)).read_bytes()
    except FileNotFoundError:
        raise NotThereError(f"{url} does not exist") from None
