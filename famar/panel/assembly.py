"""Series that were read → one panel."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from famar.diagnostics import told_of, warn_of, warning, warnings_in
from famar.errors import FamarError
from famar.panel.panel import Panel
from famar.panel.vintages import Vintages
from famar.periods import PERIODS_PER_YEAR, parse_period
from famar.reading import (
    Facts,
    Reading,
    Source,
    country_name,
    facts_of_label,
    likeliest_gdp,
    read_files,
)
from famar.settings import AUTOMATIC, ReadOptions

MAX_PANEL_CELLS = 50_000_000


def read_panel(
    *files: Source,
    frequency: str | None = None,
    aggregate: str = "mean",
    as_country: str | None = None,
    target: str = AUTOMATIC,
    **options: Any,
) -> Panel:
    """Read files, as they were downloaded, into one panel.

    Parameters
    ----------
    *files : str or path
        Text tables, workbooks, Stata or Parquet files, or archives of them.
    frequency : {"A", "Q", "M"}, optional
        Files that mix frequencies otherwise come at that of `target`.
    aggregate : {"mean", "sum", "last"}, default "mean"
        How finer periods become coarser ones.
    as_country : str, optional
        The country of files that name none.
    target : str, default "gdp"
        The series that will be forecast. A flaw elsewhere is left out and named.
    **options
        The other settings for reading, such as `tables=["Work!F4:G104"]`.

    Returns
    -------
    Panel

    Warns
    -----
    FamarWarning
        For whatever needs a look, such as a file that is cut off.

    Examples
    --------
    >>> import famar
    >>> famar.bundled_panel().take(["USA"], ["gdp"]).to_tidy().to_csv("gdp.csv", index=False)
    >>> famar.read_panel("gdp.csv").countries
    ('USA',)
    """
    chosen = ReadOptions(frequency=frequency, aggregate=aggregate, as_country=as_country, **options)
    reading = at_one_frequency(read_files(files, chosen, target), target, aggregate)
    warn_of(warnings_in(reading.diagnostics))
    return to_panel(reading, target, aggregate)


def to_panel(reading: Reading, target: str = AUTOMATIC, aggregate: str = "mean") -> Panel:
    """Mixed frequencies become the target's, and monthly series stay beside a quarterly panel."""
    settled = at_one_frequency(reading, target, aggregate)
    facts = {label: _with_frequency(settled, label) for label in settled.facts}
    panel = _dense(replace(settled, facts=facts))
    if panel.frequency == "Q" and "M" in reading.frequencies:
        try:
            return replace(panel, monthly=_dense(replace(reading.at("M", aggregate), facts=facts)))
        except FamarError as error:  # too large, or without a whole month
            return replace(panel, why_no_monthly=warning("no_monthly", **told_of(error)))
    return panel


def _with_frequency(reading: Reading, label: str) -> Facts:
    """The mean of four quarters' growth is not the year's, so its frequency is remembered."""
    facts, per_year = reading.facts[label], PERIODS_PER_YEAR[reading.frequency]
    counts = reading.frequencies_of.get(label, {})
    used = [frequency for frequency in counts if PERIODS_PER_YEAR[frequency] >= per_year]
    usual = max(used, key=counts.__getitem__, default=reading.frequency)
    may_be_growth = facts.form == "growth" or (not facts.form and facts.concept == "gdp")
    if usual == reading.frequency or not may_be_growth:
        return facts
    return replace(facts, published="Q" if usual == "Q" else "M")


def at_one_frequency(reading: Reading, target: str, aggregate: str) -> Reading:
    """Where the files mix several: the target's finest, up to quarterly."""
    if reading.frequency:
        return reading
    labels = list(reading.frequencies_of)
    named = [i for i in labels if target in (i, reading.indicator_names.get(i))]
    if not named and target.lower() == AUTOMATIC:
        named = likeliest_gdp(labels, lambda i: reading.facts.get(i) or facts_of_label(i))
    named = named or [label for label in labels if label.casefold() == target.casefold()]
    # With no target in sight, the coarsest frequency keeps every series on offer.
    found = {f for i in named for f in reading.frequencies_of[i]} or {reading.frequencies[0]}
    return reading.at("A" if found == {"A"} else "Q", aggregate)


def _dense(reading: Reading) -> Panel:
    rows, countries = pd.factorize(reading.table["country"])
    columns, indicators = pd.factorize(reading.table["indicator"])
    dates, texts = pd.factorize(reading.table["period"])
    observed = pd.PeriodIndex([parse_period(text) for text in texts])
    periods = pd.period_range(observed.min(), observed.max())
    shape = (len(periods), len(countries), len(indicators))
    if shape[0] * shape[1] * shape[2] > MAX_PANEL_CELLS:
        raise FamarError(
            f"{shape[1]:,} countries × {shape[2]:,} indicators × {shape[0]:,} periods "
            f"({periods[0]} to {periods[-1]}) is more than the {MAX_PANEL_CELLS:,} cells that "
            "a panel can hold. Download fewer series, or choose a coarser frequency."
        )
    values = np.full(shape, np.nan)
    values[periods.get_indexer(observed)[dates], rows, columns] = reading.table["value"]
    labels, vintages = tuple(countries), _vintages(reading.changes)
    known = [*indicators, *(vintages.changes["indicator"].unique() if vintages else ())]
    return Panel(
        values,
        labels,
        tuple(indicators),
        periods,
        _distinct_names(reading, labels),
        {i: reading.indicator_names[i] for i in known if i in reading.indicator_names},
        facts={i: reading.facts[i] for i in known if i in reading.facts},
        projections=reading.projections,
        publishers=reading.publishers,
        vintages=vintages,
    )


def _vintages(changes: pd.DataFrame | None) -> Vintages | None:
    if changes is None or changes.empty:
        return None
    dates, texts = pd.factorize(changes["period"])
    ordinals = np.array([parse_period(text).ordinal for text in texts], np.int32)
    kinds = {"country": "category", "indicator": "category", "vintage": np.int32}
    return Vintages(changes.assign(period=ordinals[dates]).astype(kinds))


def _distinct_names(reading: Reading, labels: Sequence[str]) -> dict[str, str]:
    names = {label: reading.country_names.get(label) or country_name(label) for label in labels}
    names = {label: name for label, name in names.items() if name != label}
    uses = Counter([*names.values(), *(label for label in labels if label not in names)])
    return {
        label: name if uses[name] == 1 else f"{name} ({label})" for label, name in names.items()
    }
