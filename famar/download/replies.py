"""Checks that a reply is a whole table, and finds which series it holds for which countries."""

import pandas as pd
import pyarrow as pa
from pyarrow import csv

from famar.download.failures import NoRecords, cut_short, failure_of
from famar.download.queries import Query

Ends = dict[str, dict[str, pd.Period]]  # series → country → the last month that it covers

_COUNTRY, _PERIOD, _VALUE = "REF_AREA", "TIME_PERIOD", "OBS_VALUE"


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
