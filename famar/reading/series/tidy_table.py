"""Numbered series → the table of `country, indicator, period, value`."""

import numpy as np
import pandas as pd
import pyarrow as pa

from famar.parallel import in_parallel
from famar.reading.cells import packed_periods
from famar.reading.grouping import combined, renumbered, sorting_order


def tidy_table(frame: pd.DataFrame, countries: list[str], indicators: list[str]) -> pd.DataFrame:
    """Countries and indicators in the order of the files; then coarse before fine, and by time."""
    time, distinct = renumbered(frame["time"].to_numpy() - frame["time"].min())
    distinct = distinct + frame["time"].min()
    ranks = np.argsort(np.lexsort((distinct, -packed_periods.step(distinct)))).astype(np.int32)
    order = sorting_order(combined(frame["country"], frame["indicator"], ranks[time]))
    labels = {
        "country": (countries, frame["country"].to_numpy()[order]),
        "indicator": (indicators, frame["indicator"].to_numpy()[order]),
        "period": ([packed_periods.text(int(each)) for each in distinct], time[order]),
    }
    spelled = in_parallel(
        lambda pair: pa.array(pair[0], pa.large_string()).take(pair[1]), labels.values(), len(order)
    )
    columns = {name: pd.array(texts, "str") for name, texts in zip(labels, spelled, strict=True)}
    return pd.DataFrame(columns | {"value": frame["value"].to_numpy()[order]}, copy=False)
