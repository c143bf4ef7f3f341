"""One download: the queries in turn, their replies, and an account of what came."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial

from famar.download import RECORD_FILE
from famar.download.failures import NoRecords, Refused
from famar.download.gaps import describe_gaps
from famar.download.queries import DEFAULT_START, catalogue, country_codes, start_period
from famar.download.replies import Ends, series_ends
from famar.download.service import Service
from famar.errors import FamarError
from famar.progress import Progress
from famar.reading import NamedBytes, credit_of

RECORD_FORMAT = 1


@dataclass(frozen=True, eq=False)
class Download:
    replies: tuple[NamedBytes, ...]  # as they came
    time: datetime
    summary: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    queries: tuple[Mapping[str, str], ...]

    @property
    def credit(self) -> str:
        return f"{credit_of(self.replies)}, fetched on {self.time.day} {self.time:%B %Y}"

    def files(self) -> dict[str, bytes]:
        record = {
            "format": RECORD_FORMAT,
            "credit": self.credit,
            "licence": catalogue().licence,
            "queries": self.queries,
            "gaps": [*self.warnings, *self.notes],
        }
        text = json.dumps(record, indent=1, ensure_ascii=False) + "\n"
        return {reply.name: reply.data for reply in self.replies} | {RECORD_FILE: text.encode()}


def download_oecd(
    service: Service,
    countries: Sequence[str] | None = None,
    start: str = DEFAULT_START,
    progress: Progress | None = None,
) -> Download:
    """A predictor that the service lacks or refuses is named and left out. Any failure that may
    pass stops the download, so that a poorer one never takes the place of a whole one."""
    codes, start = country_codes(countries), start_period(start)
    queries, target = catalogue().queries, catalogue().target
    ends: Ends = {name: {} for query in queries for name in query.series}
    refusals: dict[str, list[str]] = defaultdict(list)  # reason → the series that it hit
    replies, record = [], []
    for done, query in enumerate(queries):
        if progress:
            progress(done, len(queries))
        lacking = [code for code in codes if any(code not in ends[name] for name in query.series)]
        if not lacking:
            continue
        path = query.path(lacking, start)
        asked = {"url": service.shown(path), "time": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"}
        try:
            body, found = service.fetch(path, partial(series_ends, query))
            if target in found and not found[target]:
                raise NoRecords
        except Refused as refusal:
            if target in query.series:
                raise FamarError(
                    f"No {target} came: the OECD's service {refusal.reason}. {refusal.remedy}"
                ) from None
            if not isinstance(refusal, NoRecords):
                refusals[refusal.reason] += query.series
            record.append(asked | {"outcome": f"The service {refusal.reason}."})
            continue
        for name, by_country in found.items():
            ends[name] = by_country | ends[name]
        replies.append(NamedBytes(query.file, body))
        record.append(asked | {"file": query.file})
    if progress:
        progress(len(queries), len(queries))
    summary, notes, warnings = describe_gaps(ends, codes, target, refusals)
    return Download(tuple(replies), datetime.now(UTC), summary, notes, warnings, tuple(record))
