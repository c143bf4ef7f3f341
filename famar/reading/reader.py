"""The steps of reading, in order."""

from collections.abc import Sequence
from pathlib import PurePath

import pandas as pd
import pyarrow as pa

from famar.errors import FamarError, listed
from famar.parallel import in_parallel
from famar.reading.cells import packed_periods
from famar.reading.faults import LayoutError
from famar.reading.files.sources import NamedBytes, Source
from famar.reading.grouping import combined, renumbered, sorting_order
from famar.reading.layout import implied_labels
from famar.reading.layout.sheets import gather_tables
from famar.reading.layout.summary import describe, report_layouts
from famar.reading.layout.table import Table
from famar.reading.remarks import Remarks
from famar.reading.result import Reading
from famar.reading.series.frequency import place_dates, to_one_frequency
from famar.reading.series.merging import Merged, drop_repeats, merge
from famar.reading.series.observations import read_observations
from famar.settings.reading_options import ReadOptions

_DEFAULTS = ReadOptions()
_MOST_REMARKS = 30


def read_files(sources: Sequence[Source], options: ReadOptions = _DEFAULTS) -> Reading:
    """Read files, uploads and archives into one tidy table at one frequency."""
    if isinstance(sources, str | PurePath | NamedBytes):
        sources = [sources]
    if not sources:
        raise FamarError("No file was given. Give at least one data file.")
    tables: list[Table] = []
    try:
        return _read(sources, options, tables)
    except LayoutError as error:
        error.layouts = tuple(map(describe, tables))
        raise


def _read(sources: Sequence[Source], options: ReadOptions, tables: list[Table]) -> Reading:
    """`tables` grows as they are found, so that an error can show them."""
    remarks = Remarks()
    gather_tables(sources, options, tables, remarks)
    implied_labels.complete(tables, options.as_country, remarks)
    parts = [read_observations(table, options, remarks) for table in tables]
    if not any(len(part.frame) for part in parts):
        raise LayoutError(
            f"{tables[0].grid.source} holds only projections. To read them, include projections "
            "(--include-projections)."
        )
    merged = merge(parts, remarks)
    del parts
    place_dates(merged, options, remarks)
    drop_repeats(merged, tables, remarks)
    frequency, frequencies = to_one_frequency(merged, options, remarks)
    layouts = tuple(map(describe, tables))
    report_layouts(tables, remarks)
    _report_unused_roles(tables, [c.heading for x in layouts for c in x.columns], options, remarks)
    return Reading(
        _tidy_table(merged),
        frequency,
        frequencies,
        _brief(remarks.notes),
        _brief(remarks.warnings),
        layouts,
        merged.country_names,
        merged.indicator_names,
        merged.facts,
    )


def _report_unused_roles(
    tables: Sequence[Table], shown: list[str], options: ReadOptions, remarks: Remarks
) -> None:
    headings = {h.casefold() for h in (*shown, *(h for table in tables for h in table.headings))}
    if unused := [key for key in options.roles if key.strip().casefold() not in headings]:
        remarks.warnings.append(
            f"No column is headed {listed(unused)}, so the role given to it was not used. "
            f"The columns are {listed(list(dict.fromkeys(shown)))}."
        )


def _tidy_table(merged: Merged) -> pd.DataFrame:
    """Countries and indicators in the order of the files, and each series in order of time."""
    frame = merged.frame
    time = frame["time"].to_numpy()
    order = sorting_order(combined(frame["country"], frame["indicator"], time - time.min()))
    period, distinct = renumbered(time[order])
    labels = {
        "country": (merged.countries, frame["country"].to_numpy()[order]),
        "indicator": (merged.indicators, frame["indicator"].to_numpy()[order]),
        "period": ([packed_periods.text(int(time)) for time in distinct], period),
    }
    spelled = in_parallel(
        lambda pair: pa.array(pair[0], pa.large_string()).take(pair[1]), labels.values(), len(order)
    )
    columns = {name: pd.array(texts, "str") for name, texts in zip(labels, spelled, strict=True)}
    return pd.DataFrame(columns | {"value": frame["value"].to_numpy()[order]}, copy=False)


def _brief(remarks: list[str]) -> tuple[str, ...]:
    distinct = list(dict.fromkeys(remarks))
    if len(distinct) <= _MOST_REMARKS:
        return tuple(distinct)
    # The last ones concern the data as a whole, the many before them single tables.
    half = _MOST_REMARKS // 2
    return (*distinct[:half], f"… and {len(distinct) - 2 * half} more …", *distinct[-half:])
