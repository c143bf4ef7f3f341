"""Numbered series → the table of `country, indicator, period, value`."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from famar.parallel import LONG
from famar.reading.cells import packed_periods
from famar.reading.grouping import (
    Indices,
    combined,
    is_sorted,
    renumbered,
    rises_strictly,
    run_starts,
    sorting_order,
)
from famar.reading.lookup import looked_up, pooled

_SHORTEST_RUN = 8


def tidy_table(frame: pd.DataFrame, countries: list[str], indicators: list[str]) -> pd.DataFrame:
    """Countries and indicators in the order of the files; then coarse before fine, and by time."""
    time = frame["time"].to_numpy()
    period, distinct = renumbered(time - time.min())
    distinct = distinct + time.min()
    ranks = np.argsort(np.lexsort((distinct, -packed_periods.step(distinct)))).astype(np.int32)
    country, indicator, value = (frame[x].to_numpy() for x in ("country", "indicator", "value"))
    rank = period if is_sorted(ranks) else looked_up(ranks, period)
    if rises_strictly(country, indicator, rank):
        value = value.copy()  # the caller may change the table
    else:
        order = sorting_order(combined(country, indicator, rank)).astype(np.intp)
        country, indicator, period, value = (
            column.take(order) for column in (country, indicator, period, value)
        )
    periods = [packed_periods.text(int(each)) for each in distinct]
    columns = {
        "country": pd.array(_spelled(countries, country), "str"),
        "indicator": pd.array(_spelled(indicators, indicator), "str"),
        "period": pd.array(_spelled(periods, period), "str"),
    }
    return pd.DataFrame(columns | {"value": value}, copy=False)


def _spelled(labels: list[str], ids: Indices) -> pa.Array:
    """The label of each id. Arrow's `take` copies text by text, which is the slow way."""
    texts = pa.array(labels, pa.large_string())
    if len(ids) < LONG:
        return texts.take(ids)
    lengths = pc.binary_length(texts).to_numpy()
    if _SHORTEST_RUN * len(run_starts(ids[:LONG])) < LONG:
        data = _bytes_by_run(texts, ids)
    elif lengths.min() == lengths.max() > 0:
        data = _bytes_by_width(texts, ids, int(lengths[0]))
    else:
        return texts.take(ids)
    return pa.Array.from_buffers(texts.type, len(ids), [None, _offsets(lengths, ids), data])


def _bytes_by_run(texts: pa.Array, ids: Indices) -> pa.Buffer:
    starts = run_starts(ids)
    return pc.binary_repeat(texts.take(ids[starts]), np.diff(starts, append=len(ids))).buffers()[2]


def _bytes_by_width(texts: pa.Array, ids: Indices, width: int) -> pa.Buffer:
    return pa.py_buffer(looked_up(np.frombuffer(texts.buffers()[2], f"V{width}", len(texts)), ids))


def _offsets(lengths: Indices, ids: Indices) -> pa.Buffer:
    """Where the label of each id starts, with the end of the last."""
    if lengths.min() == lengths.max() > 0:
        return pa.py_buffer(np.arange(0, (len(ids) + 1) * lengths[0], lengths[0], dtype=np.int64))
    offsets = pooled((len(ids) + 1,), np.int64)
    offsets[0] = 0
    np.cumsum(looked_up(lengths, ids, out=offsets[1:]), out=offsets[1:])
    return pa.py_buffer(offsets)
