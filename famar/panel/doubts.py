"""Prepared data → warnings, where the run goes on but its numbers may mislead.

These checks see the whole sample, and change no forecast.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

import numpy as np
import pandas as pd

from famar.diagnostics import Diagnostic, warning
from famar.model import Array, Mask
from famar.panel import plausibility
from famar.panel.assumptions import seasonal_in_latest_window
from famar.panel.block import NOT_OVER
from famar.panel.form import may_be_gdp, reading_of, rivals_of
from famar.panel.preparation import Data
from famar.panel.seasons import are_seasonal
from famar.panel.selection import last_observed
from famar.panel.target import ranked_gdp, target_answer
from famar.panel.transforms import TRANSFORMS
from famar.panel.wording import country_names
from famar.settings import (
    PRESETS,
    WINDOW,
    Answer,
    Settings,
    answers_for,
    as_asked,
)


def doubts(data: Data, settings: Settings) -> tuple[Diagnostic, ...]:
    summed = tuple(_year_to_date(data))
    is_gdp = may_be_gdp(data.levels, data.chosen.label)
    return (
        *data.chosen.doubts,
        *filter(None, [data.levels.why_no_monthly]),
        *_projections(data),
        *_unsuited(data),
        *(_unlike_gdp(data, settings) if is_gdp and not summed else ()),
        *(summed or _breaks(data)),
        *_without_logarithm(data),
        *_too_short_for_the_paper(data, settings),
    )


def _too_short_for_the_paper(data: Data, settings: Settings) -> Iterator[Diagnostic]:
    is_default = as_asked(settings).window is None
    if is_default and not PRESETS[settings.preset].fits_short_samples and data.window < WINDOW:
        yield warning(
            "too_short_for_the_paper",
            remedy=["window"],
            periods=len(data.panel.periods),
            wanted=WINDOW,
            window=data.window,
        )


def _unlike_gdp(data: Data, settings: Settings) -> Iterator[Diagnostic]:
    """Whatever is taken for GDP, however it was chosen, must behave like it in each country."""
    label, transform = data.chosen.label, data.transforms[data.chosen.label]
    rivals = rivals_of(data.levels, label, data.target_meaning, transform)
    if rivals and settings.target_form == "auto":
        yield rivals.doubt()
    else:
        yield from _impossible_growth(data, rivals.answers if rivals else ())
    copied = _where(data, lambda s: plausibility.is_copied_through_the_year(s, data.per_year))
    yield from _about(
        data, copied, "copied_through_the_year", answers=answers_for("frequency", ["A"])
    )
    if data.target_meaning.form == "growth":
        yield from _about(
            data,
            _where(data, lambda series: plausibility.is_demeaned(series, data.per_year)),
            "demeaned",
        )
    level = data.target_transform.working_level
    yield from _about(
        data,
        _where(data, lambda series: plausibility.ends_in_filler(level(series))),
        "ends_in_filler",
        "end",
    )
    yield from _seasons_left(data, settings)
    yield from _rebound_without_its_slump(data, settings)
    yield from _held_elsewhere(data)


def _impossible_growth(data: Data, answers: Sequence[Answer]) -> Iterator[Diagnostic]:
    meaning = data.target_meaning
    reading = reading_of(meaning, data.transforms[data.chosen.label])
    if meaning.form == "growth" and not reading and not meaning.published:
        reading = "growth"  # of all spans, this one allows for the smallest numbers
    if not meaning.form and not reading and data.is_output:
        yield warning("form_unknown", remedy=["target_form"])
    if reading in ("", "rate", "relative"):
        return
    values = _values(data)
    paths = plausibility.yearly_growth(values, reading, data.per_year, meaning.to_percent)
    each = [plausibility.growth_of_country(path, data.per_year) for path in paths.T]
    odd = np.array([growth.is_impossible for growth in each])
    if reading == "level":  # growth among levels has no logarithm wherever it is negative
        odd |= (values < 0).any(axis=0)
    names = country_names(data.levels, odd)
    shown = [f"{name} ({each[c]})" for name, c in zip(names, np.flatnonzero(odd), strict=True)]
    if shown:
        yield warning("unlike_gdp", series=_targets(data, odd), answers=answers, cases=shown)


def _seasons_left(data: Data, settings: Settings) -> Iterator[Diagnostic]:
    """A short window may miss a pattern that the whole sample shows."""
    if not settings.removes_seasons or not data.is_growth:
        return
    recent = data.panel.values[-2 * data.window :, :, data.target]
    removed = seasonal_in_latest_window(data, settings)[:, data.target]
    unadjusted = data.levels.facts_of(data.chosen.label).adjusted is False and data.per_year > 1
    is_yearly = data.target_transform.seasonal or data.target_meaning.span == "year"
    yield from _about(
        data,
        (are_seasonal(recent, data.per_year) | (unadjusted and not is_yearly))
        & ~removed
        & data.current,
        "seasons_left",
        "window",
        answers=_longer_window(data, settings, 5 * data.per_year, "A window of five years"),
    )


def _rebound_without_its_slump(data: Data, settings: Settings) -> Iterator[Diagnostic]:
    """Far ahead, forecasts are close to the window's mean."""
    meaning, per_year = data.target_meaning, data.per_year
    reading = reading_of(meaning, data.transforms[data.chosen.label])
    if reading in ("", "rate", "relative", "yoy") or settings.window_type != "rolling":
        return
    paths = plausibility.yearly_growth(_values(data), reading, per_year, meaning.to_percent)
    lifted = [plausibility.starts_in_a_rebound(path, data.window, per_year) for path in paths.T]
    longer = data.window + 2 * per_year
    yield from _about(
        data,
        np.array(lifted) & data.current,
        "rebound_without_slump",
        "window",
        answers=_longer_window(data, settings, longer, "A window that is two years longer"),
    )


def _longer_window(data: Data, settings: Settings, window: int, label: str) -> list[Answer]:
    """Offered only where the sample has room for it."""
    has_room = data.window < window < len(data.panel.periods) - settings.horizon - 1
    return [Answer(label, {"window": window})] if has_room else []


def _projections(data: Data) -> Iterator[Diagnostic]:
    last = data.panel.periods[max(data.last_actual.max(), 0)]
    if any(omission.reason == NOT_OVER for omission in data.omissions):
        yield warning("runs_into_the_future", remedy=["end"], last=str(last))
    elif last >= pd.Period(date.today(), last.freq) and not data.levels.simulated:
        yield warning("period_not_over", remedy=["end"], last=str(last))


def _unsuited(data: Data) -> Iterator[Diagnostic]:
    meaning, name = data.target_meaning, data.transforms[data.chosen.label]
    if meaning.published:
        yield warning("aggregated_growth", answers=answers_for("frequency", meaning.published[:1]))
    if TRANSFORMS[name].logs and meaning.form in ("growth", "log"):
        form = "logarithm" if meaning.form == "log" else "growth rate"
        answers = answers_for("target_form", ["level"])
        yield warning("already_transformed", answers=answers, form=form, transform=name)


def _year_to_date(data: Data) -> Iterator[Diagnostic]:
    if data.target_meaning.form == "level" or data.target_transform.logs:
        yield from _about(
            data,
            _where(data, lambda series: plausibility.is_year_to_date(series, data.per_year)),
            "year_to_date",
        )


def _held_elsewhere(data: Data) -> Iterator[Diagnostic]:
    """Countries that lack the target may publish their GDP in another unit or unadjusted."""
    levels, lacking = data.levels, data.last_actual < 0
    for label in ranked_gdp(levels) if lacking.any() else ():
        if (has := lacking & ~np.isnan(levels.series(label)).all(axis=0)).any():
            answers = [target_answer(levels, label)]
            yield from _about(data, has, "target_held_elsewhere", answers=answers)
            return


def _breaks(data: Data) -> Iterator[Diagnostic]:
    levels, meaning, values = data.levels, data.target_meaning, _values(data)
    if meaning.form == "log":
        logs = values * meaning.to_percent / 100
    elif meaning.form == "level" or data.target_transform.logs:
        logs = np.log(np.where(values > 0, values, np.nan))
    else:
        return
    found = [
        (row, country, ratio)
        for country, series in zip(levels.countries, logs.T, strict=True)
        for row, ratio in plausibility.level_breaks(series, data.per_year)
    ]
    last = dict(zip(levels.countries, last_observed(logs).tolist(), strict=True))
    for is_last, code, remedy in (
        (False, "level_break", "start"),
        (True, "last_value_jumps", "end"),
    ):
        alike = [jump for jump in found if (jump[0] == last[jump[1]]) == is_last]
        jumps = [
            f"{levels.country_name(country)} in {levels.periods[row]} ({_size(ratio)})"
            for row, country, ratio in sorted(alike, key=lambda jump: -jump[0])
        ]
        if jumps:
            series = dict.fromkeys((country, data.chosen.label) for _, country, _ in alike)
            yield warning(code, series=series, remedy=[remedy], jumps=jumps)


def _size(ratio: float) -> str:
    return f"{ratio - 1:+.0%}".replace("-", "−") if 0.1 < ratio < 3 else f"× {ratio:,.4g}"


def _without_logarithm(data: Data) -> Iterator[Diagnostic]:
    levels = data.levels
    logged = [label for label in levels.indicators if TRANSFORMS[data.transforms[label]].logs]
    counts = {label: (levels.series(label) <= 0).sum(axis=0) for label in logged}
    if names := [levels.indicator_name(label) for label, count in counts.items() if count.any()]:
        series = [(levels.countries[c], k) for k, n in counts.items() for c in np.flatnonzero(n)]
        verb, count = "has" if len(names) == 1 else "have", int(np.sum(list(counts.values())))
        yield warning("no_logarithm", series=series, names=names, verb=verb, count=count)


def _values(data: Data) -> Array:
    return data.levels.values[:, :, data.target]


def _where(data: Data, test: Callable[[Array], bool]) -> Mask:
    return np.array([test(series) for series in _values(data).T])


def _targets(data: Data, chosen: Mask) -> list[tuple[str, str]]:
    return [(data.levels.countries[c], data.chosen.label) for c in np.flatnonzero(chosen)]


def _about(
    data: Data, chosen: Mask, code: str, *remedy: str, answers: Sequence[Answer] = ()
) -> Iterator[Diagnostic]:
    """A warning that names the chosen countries, if there are any."""
    if chosen.any():
        series, names = _targets(data, chosen), country_names(data.levels, chosen)
        yield warning(code, series=series, remedy=remedy, answers=answers, names=names)
