"""What was assumed on the way from the files to the model, in plain lines."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from famar.errors import listed
from famar.model import Mask
from famar.panel.delays import month_name
from famar.panel.form import rivals_of
from famar.panel.meaning import own_unit
from famar.panel.preparation import Data
from famar.panel.real_time import FEWEST_ORIGINS
from famar.panel.seasons import are_seasonal
from famar.panel.wording import (
    MOST_NAMES,
    by_last_period,
    country_names,
    cut_short,
    how_many,
    named_or_counted,
    sentence,
    with_countries,
)
from famar.periods import FREQUENCY_ADJECTIVES
from famar.settings import TRANSFORMS, Basis, Settings

ON_REVISED_DATA = (
    "The past is tested on revised data{}, so the bands leave out revisions. In real time, errors "
    "would be larger."
)
_FORMS = {
    "level": "a level",
    "log": "a logarithm",
    "rate": "a rate",
    "growth": "a growth rate",
    "relative": "a ratio",
    "": "of unknown form",
}


@dataclass(frozen=True)
class Assumption:
    topic: str
    text: str
    flags: str  # those that change it
    basis: Basis | None = None  # of a choice that could have gone another way

    def __str__(self) -> str:
        return f"{self.topic}: {self.text} ({f'{self.basis}; ' * bool(self.basis)}{self.flags})"


def assumptions(data: Data, settings: Settings) -> tuple[Assumption, ...]:
    chosen, is_spaced = data.chosen, data.levels.facts_of(data.chosen.label).dated_by
    dates = Basis.CHOSEN if settings.frequency else Basis.SHOWN if is_spaced else Basis.STATED
    seasons = Basis.SHOWN if settings.removes_seasons else Basis.CHOSEN
    form = _basis_of_form(data, settings)
    lines = [
        Assumption("Target", f"{_target_name(data)}, {chosen.reason}.", "--target", chosen.basis),
        Assumption("Transform", _transform(data), "--target-form, --transform-of", form),
        Assumption("Frequency", _frequency(data), "--frequency", dates),
        Assumption("Vintage", _vintage(data, settings), "--as-of"),
        Assumption("Last actual", _last_actual(data), "--end, --include-projections"),
        Assumption("Left out", _left_out(data), "--block; --out lists them all"),
        Assumption("Groups", _groups(data), "--aggregates"),
        Assumption("Seasons", _seasons(data, settings), "--seasons", seasons),
    ]
    return tuple(line for line in lines if line.text)


def in_one_line(data: Data) -> str:
    return (
        f"{data.panel.indicator_name(data.chosen.label)}, {data.chosen.reason}; "
        f"{FREQUENCY_ADJECTIVES[data.panel.frequency]} data up to {_usual_end(data)}; "
        f"{how_many(len(data.panel.countries), 'Country')} and "
        f"{how_many(len(data.panel.indicators), 'Indicator')}."
    )


def kind_of_test(data: Data, settings: Settings) -> str:
    """Whether the track record and the bands rest on the data of the day or on revised data."""
    if data.panel.simulated:
        return ""
    if data.real_time is None:
        too_few = f", as fewer than {FEWEST_ORIGINS} origins have a vintage of their own"
        return ON_REVISED_DATA.format(too_few if data.levels.vintages else "")
    levels, releases = data.levels, data.real_time
    _, is_true = data.origin_months
    first = levels.periods[is_true][0]
    undated = ~releases.dated & ~np.isnan(levels.values).all(axis=0)
    return in_real_time(
        f"each forecast from {first} on", series_in_words(data, undated), settings.scored_against
    )


def in_real_time(forecasts: str, undated: str, scored_against: str) -> str:
    outcome = "the first release" if scored_against == "first_release" else "the latest figure"
    return (
        f"The past is tested in real time: {forecasts} uses only what was published by then, and "
        f"is scored against {outcome}. The bands come from errors against first releases, and "
        "leave out later revisions."
        + f" Without vintages, and so revised but held back by their delays: {undated}."
        * bool(undated)
    )


def _vintage(data: Data, settings: Settings) -> str:
    vintages = data.levels.vintages
    if vintages is None:
        return (
            f"none. Each series is cut at the end of {settings.as_of} by its delay, but has "
            "today's revised values."
        ) * bool(settings.as_of)
    by = f" by the end of {settings.as_of}" * bool(settings.as_of)
    return f"{month_name(vintages.months[-1])}, the latest vintage{by}."


def seasonal_in_latest_window(data: Data, settings: Settings) -> Mask:
    """(countries, indicators), as the window that ends with the data finds them."""
    first = 0 if settings.window_type == "expanding" else -(data.window + settings.horizon)
    return are_seasonal(data.panel.values[first:], data.per_year, settings.season_test == "robust")


def series_in_words(data: Data, series: Mask) -> str:
    """Such as `GDP (Ukraine); exports (all 12 countries)`, with the target first."""
    panel = data.panel

    def where(names: Sequence[str]) -> str:
        everywhere = len(names) == len(panel.countries) > MOST_NAMES
        return f"all {len(names)} countries" if everywhere else cut_short(names)

    order = sorted(range(len(panel.indicators)), key=lambda j: j != data.target)
    indicators = [panel.indicator_name(panel.indicators[j]) for j in order]
    parts = with_countries(panel, indicators, series[:, order], where)
    more = len(parts) - MOST_NAMES
    return "; ".join(parts[:MOST_NAMES]) + f"; and {how_many(more, 'Indicator')} more" * (more > 0)


def _target_name(data: Data) -> str:
    label, name = data.chosen.label, data.panel.indicator_name(data.chosen.label)
    return label if name == label else f"{name} [{label}]"


def _basis_of_form(data: Data, settings: Settings) -> Basis:
    meaning, label = data.target_meaning, data.chosen.label
    if settings.target_form != "auto":
        return Basis.CHOSEN
    if not meaning.reading or rivals_of(data.levels, label, meaning, data.transforms[label]):
        return Basis.GUESSED
    return Basis.SHOWN if meaning.from_values else Basis.STATED


def _transform(data: Data) -> str:
    meaning, label = data.target_meaning, data.chosen.label
    if data.transforms[label] == "none":
        unit = own_unit(meaning, data.panel.frequency)
        return f"none. The target is {_FORMS[meaning.form]}: {unit}."
    return (
        f"{TRANSFORMS[data.transforms[label]].lower()}. The target is {_FORMS[meaning.form]}"
        f", and is modelled as {data.unit_of(label)}."
    )


def _frequency(data: Data) -> str:
    periods = data.levels.periods
    return f"{FREQUENCY_ADJECTIVES[data.panel.frequency]}, {periods[0]} to {periods[-1]}."


def _usual_end(data: Data) -> str:
    ends = Counter(sorted(data.last_actual[data.current], reverse=True)).most_common(1)
    return str(data.panel.periods[ends[0][0] if ends else -1])


def _last_actual(data: Data) -> str:
    panel, last = data.panel, data.last_actual
    ends = np.unique(last[data.current])
    parts = by_last_period({str(panel.periods[e]): country_names(panel, last == e) for e in ends})
    stale = ~data.current & (last >= 0)
    if stale.any():
        ended = zip(country_names(panel, stale), panel.periods[last[stale]], strict=True)
        dated = [f"{name} ({period})" for name, period in ended]
        parts.append(f"too long ago to forecast from for {listed(dated, 6)}")
    return sentence(parts)


def _left_out(data: Data) -> str:
    alike = defaultdict(list)
    for omission in data.omissions:
        alike[omission.kind, omission.reason].append(omission.name)
    return sentence(
        [f"{named_or_counted(names, kind)} {reason}" for (kind, reason), names in alike.items()]
    )


def _groups(data: Data) -> str:
    if data.members.all():
        return ""
    names = cut_short(country_names(data.panel, ~data.members))
    return f"{names}: forecast, but kept out of the factors, the pooling and the average."


def _seasons(data: Data, settings: Settings) -> str:
    seasonal = seasonal_in_latest_window(data, settings)
    if not seasonal.any():
        return ""
    if not settings.removes_seasons:
        return f"a seasonal pattern is left in {series_in_words(data, seasonal)}."
    return f"a seasonal pattern is removed in each window from {series_in_words(data, seasonal)}."
