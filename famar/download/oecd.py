"""One download: the queries in turn, a check of each reply, and an account of what is lacking."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial

import pandas as pd
import pyarrow as pa
from pyarrow import csv

from famar.download import RECORD_FILE
from famar.download.queries import DEFAULT_START, Query, catalogue, country_codes, start_period
from famar.download.service import Blocked, NoRecords, Refused, Service, cut_short, failure_of
from famar.errors import FamarError, listed
from famar.progress import Progress
from famar.reading import NamedBytes, counted, credit_of

RECORD_FORMAT = 1
Ends = dict[str, dict[str, pd.Period]]  # series → country → the last month that it covers
_COUNTRY, _PERIOD, _VALUE = "REF_AREA", "TIME_PERIOD", "OBS_VALUE"
_STALE_MONTHS = 9  # behind the latest month of all; late quarterly figures stay within this
_ALL = 100


@dataclass(frozen=True, eq=False)
class Download:
    replies: tuple[NamedBytes, ...]  # as they came
    time: datetime
    summary: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    queries: tuple[Mapping[str, str], ...]
    was_blocked: bool  # for some query, so that another try may bring more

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
    """A predictor that the service lacks or refuses, or that its check for bots withholds, is
    named and left out. A fault of the service or the connection stops the download."""
    codes, start = country_codes(countries), start_period(start)
    queries, target = catalogue().queries, catalogue().target
    ends: Ends = {name: {} for query in queries for name in query.series}
    refusals: dict[str, list[str]] = defaultdict(list)  # reason → the series that it hit
    replies, record, remedy = [], [], ""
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
                    f"No {target} came: the OECD's service {refusal.reason}.", refusal.remedy
                ) from None
            if not isinstance(refusal, NoRecords):
                refusals[refusal.reason] += query.series
            if isinstance(refusal, Blocked):
                remedy = str(refusal.remedy)
            record.append(asked | {"outcome": f"The service {refusal.reason}."})
            continue
        for name, by_country in found.items():
            ends[name] = by_country | ends[name]
        replies.append(NamedBytes(query.file, body))
        record.append(asked | {"file": query.file})
    if progress:
        progress(len(queries), len(queries))
    summary, notes, warnings = describe_gaps(ends, codes, target, refusals)
    if remedy:
        warnings += (f"The download is incomplete. {remedy}",)
    return Download(
        tuple(replies), datetime.now(UTC), summary, notes, warnings, tuple(record), bool(remedy)
    )


def series_ends(query: Query, body: bytes) -> Ends:
    marks = sorted({dimension for codes in query.series.values() for dimension in codes})
    table = _observed(body, [_COUNTRY, _PERIOD, *marks])
    try:
        months = {text: pd.Period(text).asfreq("M", how="end") for text in table[_PERIOD].unique()}
    except (ValueError, AttributeError):
        raise failure_of(200, body) from None
    table["month"] = table[_PERIOD].map(months)
    ends = {}
    for name, codes in query.series.items():
        own = table[(table[list(codes)] == pd.Series(codes)).all(axis=1)]
        ends[name] = own.groupby(_COUNTRY)["month"].max().to_dict()
    if not any(ends.values()):
        raise NoRecords
    return ends


def _observed(body: bytes, labels: list[str]) -> pd.DataFrame:
    """The rows that have a value."""
    heading, line_end, _ = body[:2000].decode("utf-8-sig", "replace").partition("\n")
    if not line_end and "DATAFLOW,".startswith(heading[:9]):
        raise cut_short()
    columns = heading.strip().split(",")
    if not {*labels, _VALUE} <= set(columns):
        raise failure_of(200, body)
    # A cut elsewhere leaves a row too short, but one in a last column would pass for a number.
    if columns[-1] == _VALUE and not body.endswith(b"\n"):
        raise cut_short()
    types = dict.fromkeys(labels, pa.string()) | {_VALUE: pa.float64()}
    options = csv.ConvertOptions(include_columns=list(types), column_types=types)
    try:
        table = csv.read_csv(pa.BufferReader(body), convert_options=options)
    except pa.ArrowInvalid:
        raise cut_short() from None
    return table.to_pandas().dropna(subset=_VALUE)


def describe_gaps(
    ends: Ends, countries: Sequence[str], target: str, refusals: Mapping[str, Sequence[str]]
) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
    """A summary, notes and warnings. `refusals` gives, by reason, the series that were refused."""
    held = {name: by_country for name, by_country in ends.items() if by_country}
    latest = max(month for by_country in held.values() for month in by_country.values())
    covered = held[target]
    summary = (
        f"{counted(len(held), 'indicator')} for {counted(len(covered), 'country', 'countries')}, "
        f"with {target} to {max(covered.values()).asfreq('Q')} and other data to {latest}."
    )
    lacking = {name: sorted(covered.keys() - held[name].keys()) for name in held}
    stale = {
        name: sorted(code for code, end in by_country.items() if end < latest - _STALE_MONTHS)
        for name, by_country in held.items()
    }
    warnings = [
        f"The OECD's service {reason} for {listed(list(dict.fromkeys(names)), _ALL)}."
        for reason, names in refusals.items()
    ]
    if missing := [name for name in ends if name not in held]:
        warnings.append(f"No data came for {listed(missing, _ALL)}. Forecasts will use the rest.")
    if absent := [code for code in countries if code not in covered]:
        warnings.append(
            f"No {target} came for {listed(absent, _ALL)}, so it cannot be forecast there."
        )
    notes = [
        f"{opening}: {'; '.join(parts)}."
        for opening, gaps in (
            ("Some countries lack a series", lacking),
            (f"Some series end more than {_STALE_MONTHS} months before the latest", stale),
        )
        if (parts := [f"{name} ({listed(codes)})" for name, codes in gaps.items() if codes])
    ]
    return summary, tuple(notes), tuple(warnings)
