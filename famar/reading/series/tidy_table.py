"""Numbered series → the table of `country, indicator, period, value`."""

import numpy as np
import pandas as pd
import pyarrow as pa

from famar.parallel import in_parallel
from famar.reading.cells import packed_periods
from famar.reading.grouping import combined, is_sorted, renumbered, sorting_order


def tidy_table(frame: pd.DataFrame, countries: list[str], indicators: list[str]) -> pd.DataFrame:
    """Countries and indicators in the order of the files; then coarse before fine, and by time."""
    time = frame["time"].to_numpy()
    period, distinct = renumbered(time - time.min())
    distinct = distinct + time.min()
    ranks = np.argsort(np.lexsort((distinct, -packed_periods.step(distinct)))).astype(np.int32)
    country, indicator, value = (frame[x].to_numpy() for x in ("country", "indicator", "value"))
    if not is_sorted(key := combined(country, indicator, ranks.take(period))):
        order = sorting_order(key).astype(np.intp)
        country, indicator, period, value = (
            column.take(order) for column in (country, indicator, period, value)
        )
    labels = {
        "country": (countries, country),
        "indicator": (indicators, indicator),
        "period": ([packed_periods.text(int(each)) for each in distinct], period),
    }
    spelled = in_parallel(
        lambda pair: pa.array(pair[0], pa.large_string()).take(pair[1]), labels.values(), len(key)
    )
    columns = {name: pd.array(texts, "str") for name, texts in zip(labels, spelled, strict=True)}
    return pd.DataFrame(columns | {"value": value.copy()}, copy=False)
