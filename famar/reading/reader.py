"""The steps of reading, in order."""

from collections.abc import Sequence
from pathlib import PurePath

from famar.errors import FamarError, listed
from famar.reading.faults import LayoutError
from famar.reading.files.sources import NamedBytes, Source
from famar.reading.layout import implied_labels
from famar.reading.layout.sheets import gather_tables
from famar.reading.layout.summary import describe, report_layouts
from famar.reading.layout.table import Table
from famar.reading.remarks import Remarks
from famar.reading.result import Published, Reading
from famar.reading.series.dates import drop_remote_years, place_dates
from famar.reading.series.filler import drop_filler
from famar.reading.series.frequency import frequencies_by_indicator
from famar.reading.series.merging import drop_repeats, merge
from famar.reading.series.observations import read_observations
from famar.reading.series.spacing import follow_spacing
from famar.settings import ReadOptions

_DEFAULTS = ReadOptions()


def read_files(
    sources: Sequence[Source], options: ReadOptions = _DEFAULTS, *, as_labelled: bool = False
) -> Reading:
    """Read files, uploads and archives into one tidy table.

    Without `options.frequency`, each series keeps its own frequency. `as_labelled` takes each
    period at its word, whatever the spacing, as the stored copy of a panel needs.
    """
    if isinstance(sources, str | PurePath | NamedBytes):
        sources = [sources]
    if not sources:
        raise FamarError("No file was given. Give at least one data file.")
    tables: list[Table] = []
    try:
        return _read(sources, options, tables, as_labelled)
    except LayoutError as error:
        error.layouts = tuple(map(describe, tables))
        raise


def _read(
    sources: Sequence[Source], options: ReadOptions, tables: list[Table], as_labelled: bool
) -> Reading:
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
    if not as_labelled:
        drop_remote_years(merged, remarks)
    drop_repeats(merged, tables, remarks)
    if not as_labelled:
        drop_filler(merged, remarks)
        stated = [i for i, table in enumerate(tables) if table.having("frequency")]
        follow_spacing(merged, stated, remarks)
    layouts = tuple(map(describe, tables))
    report_layouts(tables, remarks)
    _report_unused_roles(tables, [c.heading for x in layouts for c in x.columns], options, remarks)
    merged.frame = merged.frame.filter(["country", "indicator", "time", "value", "finest"])
    published = Published(merged, remarks)
    frequencies_of = frequencies_by_indicator(merged)
    found = {frequency for own in frequencies_of.values() for frequency in own}
    return Reading(
        **published.at(options.frequency, options.aggregate),
        frequencies=tuple(frequency for frequency in "AQM" if frequency in found),
        layouts=layouts,
        country_names=merged.country_names,
        indicator_names=merged.indicator_names,
        facts=merged.facts,
        frequencies_of=frequencies_of,
        _published=published,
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
