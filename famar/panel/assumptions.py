"""What was assumed on the way from the files to the model."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from famar.diagnostics import Diagnostic, assumption
from famar.model import Mask
from famar.panel.delays import month_name
from famar.panel.form import rivals_of
from famar.panel.meaning import own_unit
from famar.panel.preparation import Data
from famar.panel.real_time import FEWEST_ORIGINS
from famar.panel.seasons import are_seasonal
from famar.panel.wording import (
    MOST_NAMES,
    country_names,
    cut_short,
    how_many,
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


def assumptions(data: Data, settings: Settings) -> tuple[Diagnostic, ...]:
    chosen = data.chosen
    return (
        assumption(
            "target",
            remedy=["target"],
            basis=chosen.basis,
            name=_target_name(data),
            reason=chosen.reason,
        ),
        _transform(data, settings),
        _frequency(data, settings),
        *_vintage(data, settings),
        *_last_actual(data),
        *_left_out(data),
        *_groups(data),
        *_seasons(data, settings),
    )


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


def _vintage(data: Data, settings: Settings) -> Iterator[Diagnostic]:
    if (vintages := data.levels.vintages) is not None:
        month = month_name(vintages.months[-1])
        yield assumption("vintage", remedy=["as_of"], month=month, as_of=settings.as_of)
    elif settings.as_of:
        yield assumption("no_vintage", remedy=["as_of"], month=settings.as_of)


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


def _transform(data: Data, settings: Settings) -> Diagnostic:
    meaning, transform = data.target_meaning, data.transforms[data.chosen.label]
    is_plain = transform == "none"
    return assumption(
        "no_transform" if is_plain else "transform",
        remedy=["target_form", "transforms"],
        basis=_basis_of_form(data, settings),
        transform=TRANSFORMS[transform].lower(),
        form=_FORMS[meaning.form],
        unit=own_unit(meaning, data.panel.frequency)
        if is_plain
        else data.unit_of(data.chosen.label),
    )


def _frequency(data: Data, settings: Settings) -> Diagnostic:
    periods, is_spaced = data.levels.periods, data.levels.facts_of(data.chosen.label).dated_by
    return assumption(
        "frequency",
        remedy=["frequency"],
        basis=Basis.CHOSEN if settings.frequency else Basis.SHOWN if is_spaced else Basis.STATED,
        frequency=FREQUENCY_ADJECTIVES[data.panel.frequency],
        first=str(periods[0]),
        last=str(periods[-1]),
    )


def _usual_end(data: Data) -> str:
    ends = Counter(sorted(data.last_actual[data.current], reverse=True)).most_common(1)
    return str(data.panel.periods[ends[0][0] if ends else -1])


def _last_actual(data: Data) -> Iterator[Diagnostic]:
    panel, last = data.panel, data.last_actual
    ends = {
        str(panel.periods[e]): country_names(panel, last == e)
        for e in np.unique(last[data.current])
    }
    stale = ~data.current & (last >= 0)
    ended = zip(country_names(panel, stale), panel.periods[last[stale]], strict=True)
    dated = [f"{name} ({period})" for name, period in ended]
    yield from last_actual(ends, {"too long ago": dated}, "forecast")


def last_actual(
    ends: Mapping[str, list[str]], unused: Mapping[str, list[str]], verb: str
) -> Iterator[Diagnostic]:
    unused = {why: names for why, names in unused.items() if names}
    if ends or unused:
        remedy = ["end", "include_projections"]
        yield assumption("last_actual", remedy=remedy, ends=ends, unused=unused, verb=verb)


def _left_out(data: Data) -> Iterator[Diagnostic]:
    alike = defaultdict(list)
    for omission in data.omissions:
        alike[omission.kind, omission.reason].append(omission.name)
    if alike:
        yield assumption("left_out", remedy=["block"], omitted=dict(alike))


def _groups(data: Data) -> Iterator[Diagnostic]:
    if names := country_names(data.panel, ~data.members):
        yield assumption("groups_apart", remedy=["aggregates"], names=names)


def _seasons(data: Data, settings: Settings) -> Iterator[Diagnostic]:
    if (seasonal := seasonal_in_latest_window(data, settings)).any():
        yield assumption(
            "seasons",
            remedy=["seasons"],
            basis=Basis.SHOWN if settings.removes_seasons else Basis.CHOSEN,
            fate="removed in each window from" if settings.removes_seasons else "left in",
            which=series_in_words(data, seasonal),
        )
