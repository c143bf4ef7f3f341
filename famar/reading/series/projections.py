"""Which values are projections, by their flags or by the last period with actual data."""

import re

import numpy as np
import pandas as pd

from famar.periods import MONTHS_IN, read_stamp
from famar.reading.cells import packed_periods
from famar.reading.grouping import Indices, first_positions, group_ids
from famar.reading.layout.table import Field, Table
from famar.reading.publishers.vocabulary import FORECAST_FLAG, known_role
from famar.reading.remarks import Remarks
from famar.reading.series.value_cells import Values

_PROJECTED = re.compile(r"(?i)(is[ _]?)?(forecasts?|projections?|projected)")
_YES = re.compile(r"(?i)true|yes|y|x")
_MOST_KINDS = 5  # such as actual, estimate and forecast


def find_projections(table: Table, values: Values, time: Indices, remarks: Remarks) -> np.ndarray:
    projected = values.forecast.copy()
    for field in table.having("flag"):
        flagged = np.array([bool(FORECAST_FLAG.fullmatch(label)) for label in field.labels])
        if flagged.any():
            projected |= flagged[values.codes(field)]
    for field in table.having("attribute"):
        if marked := _marks_of_projections(field):
            projected |= np.array(marked)[values.codes(field)]
    stated = [field for field in table.having("last-actual") if not field.derived]
    ends = [_last_actual_months(table, values, field) for field in stated]
    # The year of publication is a last resort.
    if not any(np.isfinite(each).any() for each in ends):
        dated = [field for field in table.having("last-actual") if field.derived]
        ends = [_last_actual_months(table, values, field) for field in dated]
        empty = [f for f in table.fields if known_role(f.heading) == "last-actual" and not f.chosen]
        if empty and not dated:
            remarks.warnings.append(
                f"{table.grid.source}: {empty[0].heading} is empty, so projections cannot be "
                "told from actual values. Fill it in, or remove the projected periods."
            )
    for each in ends:
        projected |= packed_periods.month(time) > each
    return projected


def _marks_of_projections(field: Field) -> list[bool]:
    """By label, for a column that sets forecasts apart under a heading of the user's own."""
    if field.chosen or not 1 < len(field.labels) <= _MOST_KINDS:
        return []
    mark = _YES if _PROJECTED.fullmatch(field.heading) else _PROJECTED
    marked = [bool(mark.fullmatch(label)) for label in field.labels]
    return marked if any(marked) and not all(marked) else []


def _last_actual_months(table: Table, values: Values, field: Field) -> np.ndarray:
    """Per value. The IMF leaves it blank for derived series and for groups of countries.

    Those end where most of the country's other series do, or else most of the table's.
    """
    codes = values.codes(field)
    ends = np.array([_last_actual_month(label) for label in field.labels])[codes]
    blank = np.isnan(ends)
    if blank.all() or not blank.any():
        return ends
    country = values.codes(table.having("country")[0])
    first = first_positions(group_ids(country, values.codes(table.having("indicator")[0]), codes))
    series = pd.Series(ends[first], country[first]).dropna()
    usual = series.groupby(level=0).quantile(0.5, interpolation="lower")
    overall = series.quantile(0.5, interpolation="lower")
    ends[blank] = usual.reindex(country[blank]).fillna(overall)
    return ends


def _last_actual_month(label: str) -> float:
    stamp = read_stamp(label)
    if stamp is None or "/" in label:  # a fiscal year, such as FY2023/24, goes by its start
        year = re.search(r"[12][0-9]{3}", label)
        return int(year[0]) * 12 + 11 if year else np.nan
    return stamp.year * 12 + stamp.month - 2 + MONTHS_IN.get(stamp.kind, 1)
