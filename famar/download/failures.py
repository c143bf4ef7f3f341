"""Why a request failed, in words that give the cause and the remedy."""

import re

from famar.errors import FamarError

BY_HAND = "You can also download by hand from data-explorer.oecd.org."
_RATE_LIMIT = re.compile(r"(?i)exceeded the number of|too many requests|rate.?limit")
_MARKUP = re.compile(r"\s*<")
_WEB_PAGE = re.compile(r"(?i)<!doctype html|<html|<head|<body")


class Passing(FamarError):
    """A second try may succeed."""


class RateLimited(FamarError):
    """Nothing more may be asked for a while."""


class Refused(FamarError):
    """The service works, but will not answer this one query. `reason` ends a sentence."""

    def __init__(self, reason: str, remedy: str) -> None:
        super().__init__(f"The OECD's service {reason}. {remedy}")
        self.reason, self.remedy = reason, remedy


class NoRecords(Refused):
    def __init__(self) -> None:
        super().__init__(
            "has no records for these countries and dates (NoRecordsFound)",
            "Choose other countries (--countries) or an earlier start (--start).",
        )


def cut_short() -> Passing:
    return Passing(
        "The OECD's reply was cut short. Check your connection and try again, or ask for less "
        "with --countries or --start."
    )


def failure_of(status: int, body: bytes) -> FamarError:
    """For any reply that is not the table asked for, whatever its status says."""
    text = body[:2000].decode("utf-8-sig", "replace")
    if status == 429 or _RATE_LIMIT.search(text):
        return RateLimited(
            "The OECD's limit of 60 requests an hour has been reached (too many requests). It "
            "counts everyone who shares your internet address. Wait an hour, then try again."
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
        return FamarError(
            f"A web page came back instead of the OECD's data (status {status}). A sign-in page, "
            "a firewall or maintenance may be in the way. Try again later or on another network, "
            f"and check FAMAR_OECD_URL if it is set. {BY_HAND}"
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
