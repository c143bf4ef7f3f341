"""What words and pictures need to know of an outlook, beyond its tables."""

import numpy as np

from famar.forecast import Backtest
from famar.forecast.explanation import Explanation
from famar.model import Array
from famar.panel import find_countries
from famar.projection import checks, contributions, typed_paths
from famar.projection.causes import multipliers_of
from famar.projection.levels import in_percent
from famar.projection.outlook import Outlook
from famar.projection.own_trend import trends_in
from famar.projection.paths import HISTORY
from famar.projection.scenarios import Series
from famar.projection.trend import growth_unit


def first_backtest(ahead: Outlook) -> Backtest:
    """That of the regression one step ahead."""
    return ahead.estimates.backtests[0]


def explanation(ahead: Outlook, country: int | None = None) -> Explanation:
    """The fit behind a country's next forecast, or else the latest one."""
    estimates = ahead.estimates
    return estimates.explanation(1, None if country is None else estimates.starts[country])


def nowcast_month(ahead: Outlook, country: int | None = None) -> str:
    """The last month that the nowcast has seen, if the outlook or this country's starts from it."""
    months = ahead.estimates.months
    return months.last if months and (country is None or months.counts[country]) else ""


def additions(ahead: Outlook, country: int) -> dict[str, float]:
    """What comes on top of the regression's next forecast, by cause and as modelled."""
    return {
        cause: sizes[0, country] for cause, sizes in contributions.additions(ahead.joint).items()
    }


def history(ahead: Outlook, country: int, view: str) -> tuple[Array, Array]:
    """Up to the origin: as observed, and with the gaps filled."""
    chosen, paths = ahead.views[view], ahead.estimates.paths
    ends, cell = range(paths.now + 2 - HISTORY, paths.now + 2), (paths.start[country], country)
    observed, completed = (
        chosen.display(np.array([chosen.measure(forms[chosen.form][:end, *cell]) for end in ends]))
        for forms in (paths.actual, paths.forecast)
    )
    return observed, completed


def constant_targets(ahead: Outlook) -> tuple[str, ...]:
    return checks.constant_targets(ahead.estimates, ahead.groups)


def open_series(ahead: Outlook, series: Series, in_levels: bool = False) -> typed_paths.OpenSeries:
    """Its baseline over the periods that a path can set."""
    typed: typed_paths.Typed = "in_levels" if in_levels else "usually"
    return typed_paths.open_series(ahead.baseline.joint, ahead.groups, series, typed)


def trend(ahead: Outlook, country: int, view: str = "yoy") -> Array | None:
    """For each period of the outlook, in a view of growth: unless told, in per cent a year."""
    trends, unit = (
        trends_in(ahead.estimates, ahead.settings.trend),
        growth_unit(ahead.estimates.plan),
    )
    if trends is None or unit is None or np.isnan(trends[0, country]) or view == "level":
        return None
    own = trends[: ahead.settings.horizon, country]
    if view == "modelled":
        return unit.modelled(own)
    return in_percent(own / (ahead.panel.per_year if view == "growth" else 1))


def has_own_trend(ahead: Outlook, country: int) -> bool:
    return ahead.panel.countries[country] in find_countries(ahead.panel, list(ahead.settings.trend))


def multiplier(ahead: Outlook, indicator: str) -> float | None:
    """None where the indicator's path acts by association."""
    sizes = multipliers_of(ahead.joint.prior, ahead.settings.multipliers)
    return sizes.get(ahead.panel.indicators.index(indicator))
