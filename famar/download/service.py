"""Requests to the OECD's service, within limits of number, time and size, and why they fail."""

import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar
from urllib.parse import urlsplit

import requests
import urllib3

from famar.download.queries import catalogue
from famar.errors import FamarError
from famar.settings import Remedy

BY_HAND = "You can also download by hand from data-explorer.oecd.org."
_RATE_LIMIT = re.compile(r"(?i)exceeded the number of|too many requests|rate.?limit")
_MARKUP = re.compile(r"\s*<")
_WEB_PAGE = re.compile(r"(?i)<!doctype html|<html|<head|<body")
# Cloudflare's refusal in plain text, and the titles and scripts of its challenge pages.
_BOT_CHECK = re.compile(
    r"(?i)error code: 10\d\d|just a moment|attention required|challenge-platform|cf[-_]chl|captcha"
)
Parsed = TypeVar("Parsed")
MOST_REQUESTS = 10  # of one download, retries included
_MOST_BYTES = 100_000_000  # of one reply, unpacked
_CONNECT_SECONDS = 15
_REPLY_SECONDS = 120
_PAUSE_SECONDS = 2
_HEADERS = {"User-Agent": "famar", "Accept": "application/vnd.sdmx.data+csv, text/csv, */*"}
_WEB_ADDRESS = re.compile(r"(?i)https?://([^/\s]*@)?([\w.-]+|\[[\da-f:]+\])(:\d+)?(/[^?#\s]*)?")
_CERTIFICATES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE", "SSL_CERT_DIR")


class Passing(FamarError):
    """A second try may succeed."""


class RateLimited(FamarError):
    """Nothing more may be asked for a while."""


class Refused(FamarError):
    """The service works, but will not answer this one query. `reason` ends a sentence."""

    def __init__(self, reason: str, remedy: str | Remedy) -> None:
        super().__init__(f"The OECD's service {reason}.", remedy)
        self.reason, self.remedy = reason, remedy


class NoRecords(Refused):
    def __init__(self) -> None:
        super().__init__(
            "has no records for these countries and dates (NoRecordsFound)",
            Remedy("Choose other countries or an earlier start", "countries", "start"),
        )


class Blocked(Refused):
    """Something in front of the service answered in its place, and may not do so next time."""


def cut_short() -> Passing:
    return Passing(
        "The OECD's reply was cut short.",
        Remedy("Check your connection and try again, or ask for less", "countries", "start"),
    )


def failure_of(status: int, body: bytes) -> FamarError:
    """For any reply that is not the table asked for, whatever its status says."""
    text = body[:2000].decode("utf-8-sig", "replace")
    if status == 429 or _RATE_LIMIT.search(text):
        return RateLimited(
            "The OECD's limit of 60 requests an hour has been reached (too many requests). It "
            "counts everyone who shares your internet address. Wait an hour, then try again."
        )
    if _BOT_CHECK.search(text):
        return Blocked(
            f"turned the request away with its check for bots (status {status}{_quoted(text)})",
            "It refuses VPNs and some company or cloud networks, so turn off any VPN, or try "
            f"later or from another network. {BY_HAND}",
        )
    if status >= 500:
        return Passing(
            f"The OECD's service has a fault of its own (status {status}). Try again later."
        )
    if status in (200, 404) and re.search("NoRecordsFound|NoResultsFound", text):
        return NoRecords()
    if status == 407:
        return FamarError(
            "Your proxy asks for a sign-in (status 407). Put your name and password into "
            "HTTPS_PROXY, as in http://name:password@proxy:8080."
        )
    if _WEB_PAGE.search(text):
        return Blocked(
            f"gave a web page instead of data (status {status})",
            "A sign-in page, a firewall, a check for bots or maintenance may be in the way. Turn "
            "off any VPN, try again later or on another network, and check FAMAR_OECD_URL if it "
            f"is set. {BY_HAND}",
        )
    if status in (400, 403, 404, 422):
        return Refused(
            f"rejected the query (status {status}{_quoted(text)})",
            "It may have changed its datasets, so look for a newer FAMAR, and check "
            f"FAMAR_OECD_URL if it is set. {BY_HAND}",
        )
    return FamarError(
        f"The reply is not the OECD's table of data (status {status}{_quoted(text)}). Try again "
        f"later, and check FAMAR_OECD_URL if it is set. {BY_HAND}"
    )


def _quoted(text: str) -> str:
    """The service's own words, without anything that a terminal would obey."""
    words = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return f": “{words[:100]}”" if words and not _MARKUP.match(words) else ""


class Service:
    """Serves one download. `requests_made` counts what reached, or may have reached, the OECD."""

    def __init__(self) -> None:
        self._address, self._seconds = _base_address(), _time_limit()
        self._retries = MOST_REQUESTS - len(catalogue().queries)
        self.requests_made = 0

    def shown(self, path: str = "") -> str:
        """The address without any name and password, for messages and records."""
        return re.sub("//[^/]*@", "//", self._address, count=1) + (f"/{path}" if path else "")

    def fetch(self, path: str, parse: Callable[[bytes], Parsed]) -> tuple[bytes, Parsed]:
        """The reply, and what `parse` makes of it. What may pass is tried once more."""
        try:
            return (body := self._get(path)), parse(body)
        except Passing:
            if not self._retries:
                raise
        self._retries -= 1
        time.sleep(_PAUSE_SECONDS)
        return (body := self._get(path)), parse(body)

    def _get(self, path: str) -> bytes:
        self.requests_made += 1
        deadline = time.monotonic() + self._seconds
        with self._explained(), requests.Session() as session:
            session.max_redirects = 2
            with session.get(
                f"{self._address}/{path}",
                headers=_HEADERS,
                timeout=(min(_CONNECT_SECONDS, self._seconds), self._seconds),
                verify=next(filter(None, map(os.environ.get, _CERTIFICATES)), True),
                stream=True,
            ) as reply:
                if reply.status_code != 200:
                    raise failure_of(reply.status_code, _opening(reply))
                return _body(reply, deadline)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """The library's own messages are long, and may quote a proxy's password."""
        host = urlsplit(self.shown()).netloc
        try:
            yield
        except (requests.exceptions.ProxyError, requests.exceptions.InvalidProxyURL):
            raise FamarError(
                f"Your proxy did not connect to {host}. Check the address, name and password in "
                "HTTPS_PROXY and HTTP_PROXY, or ask whoever runs the proxy to allow that host."
            ) from None
        except requests.exceptions.SSLError:
            raise FamarError(
                f"No secure connection to {host} could be made, most likely because its "
                "certificate is not trusted. If your network inspects such connections, name its "
                "certificate file in REQUESTS_CA_BUNDLE or SSL_CERT_FILE."
            ) from None
        except (requests.ReadTimeout, urllib3.exceptions.TimeoutError, TimeoutError):
            raise FamarError(
                f"The request timed out: {host} sent no whole reply in {self._seconds:g} seconds.",
                Remedy("Try again later, ask for less", "countries", "start", end=","),
                "or allow more seconds in FAMAR_OECD_TIMEOUT.",
            ) from None
        except requests.ConnectionError as error:
            if error.args and isinstance(error.args[0], urllib3.exceptions.ProtocolError):
                raise cut_short() from None
            self.requests_made -= 1
            raise FamarError(
                f"Cannot connect to {host}. Check your network connection. If it needs a proxy, "
                f"name that in HTTPS_PROXY. {BY_HAND}"
            ) from None
        except requests.RequestException as error:
            raise FamarError(
                f"The request to {host} went astray ({type(error).__name__}). Check FAMAR_OECD_URL "
                f"and HTTPS_PROXY if they are set, or try again later. {BY_HAND}"
            ) from None
        except urllib3.exceptions.HTTPError:
            raise cut_short() from None
        except OSError:  # how requests reports a certificate file that is not there
            raise FamarError(
                f"The certificates cannot be read. Check the path in {', '.join(_CERTIFICATES)}."
            ) from None


def _opening(reply: requests.Response) -> bytes:
    """Enough of a refusal to tell its kind. Its status stands even if the text breaks off."""
    try:
        return reply.raw.read(2000, decode_content=True)
    except urllib3.exceptions.HTTPError:
        return b""


def _body(reply: requests.Response, deadline: float) -> bytes:
    body = bytearray()
    # read1 returns whatever has come, so a reply that only trickles meets the deadline too.
    while piece := reply.raw.read1(1 << 20, decode_content=True):
        body += piece
        if len(body) > _MOST_BYTES:
            raise FamarError(
                f"The reply is larger than {_MOST_BYTES / 1000000.0:g} MB, far more than these "
                "data take.",
                Remedy("Ask for less", "countries", "start", end=","),
                "and check FAMAR_OECD_URL if it is set.",
            )
        if time.monotonic() > deadline:
            raise TimeoutError
    return bytes(body)


def _base_address() -> str:
    address = (os.environ.get("FAMAR_OECD_URL", "").strip() or catalogue().address).rstrip("/")
    if not _WEB_ADDRESS.fullmatch(address):
        raise FamarError(
            f"FAMAR_OECD_URL is not a web address. Write it like {catalogue().address}, or unset "
            "it to use the OECD's own."
        )
    return address if address.endswith("/data") else f"{address}/data"


def _time_limit() -> float:
    text = os.environ.get("FAMAR_OECD_TIMEOUT", "").strip() or str(_REPLY_SECONDS)
    if not re.fullmatch(r"\d{1,5}(\.\d+)?", text) or not float(text):
        raise FamarError(f"FAMAR_OECD_TIMEOUT takes a number of seconds such as 300, not {text!r}.")
    return float(text)
