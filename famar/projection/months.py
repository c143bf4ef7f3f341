"""What the months that are out say of the coming quarters: nowcasts, and their echo."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from famar.diagnostics import Diagnostic
from famar.evaluation import Predictive, fast_share
from famar.forecast import Plan
from famar.forecast.treatments import remove_seasons
from famar.model import Array, Indices, median_of_known
from famar.nowcasting import (
    Nowcast,
    Stage,
    has_monthly_data,
    last_dates,
    make_nowcast_plan,
    month_name,
)
from famar.panel import Panel, Transform, last_observed
from famar.progress import Progress
from famar.projection.forecasts import Forecast, can_start, starts_of

_WHOLE_AND_NOW: dict[str, Any] = {"countries": None, "as_of": None, "since": None}
_ECHO = 0.5  # the share of a surprise in growth that each later quarter keeps
_OWN_SHARE = 0.5  # of that surprise; the rest is the median country's
# In standard deviations. A collapse is followed by a rebound, so its echo fades out.
_WINSORISED, _FADED = 3.0, 6.0
_SEASON_MONTHS, _DRIFT_MONTHS = 120, 12


@dataclass(frozen=True, eq=False)
class Months:
    """Each past origin of `nowcasts` has the one that was as far into its quarter as today's is.

    The errors of any sum of steps are then those of the same mixture of models.
    """

    nowcasts: Forecast
    bands: Predictive  # (steps, countries): of each country's nowcasts today
    reach: Indices  # how many steps of each country the monthly data reach into
    last: str  # the last month that they reach
    panel: Panel  # the monthly series, which a stored run needs too
    # By the origin of a late country: today's nowcasts, had no country published a later target.
    hindcasts: Mapping[int, Array]
    diagnostics: tuple[Diagnostic, ...]

    @property
    def counts(self) -> Indices:
        """How many steps each country's outlook takes from the nowcast."""
        return np.asarray((~np.isnan(self.bands.forecast)).sum(axis=0))


def months_of(panel: Panel, plan: Plan, progress: Progress | None = None) -> Months | None:
    """None where no nowcast is wanted, or none has anything to add. `plan` is one step ahead."""
    settings, starts, quarters = plan.settings, starts_of(plan), plan.panel.periods.asi8
    wanted = settings.monthly_data, settings.preset, settings.start_from
    if wanted != ("nowcast", "recommended", "last_actual") or not has_monthly_data(panel):
        return None
    monthly_plan = make_nowcast_plan(panel, replace(settings, **_WHOLE_AND_NOW))
    reached = int(min(np.nanmax(last_dates(monthly_plan.monthly)), monthly_plan.as_of))
    reach = np.where(can_start(plan), reached // 3 - quarters[starts], 0)
    if reach.max() < 1:
        return None
    nowcast = Nowcast(monthly_plan, progress)
    nowcasts, bands = _by_origin(plan, nowcast.stages, quarters[starts], reach)
    if np.isnan(bands.forecast).all():
        return None
    hindcasts = {int(row): nowcast.hindcasts(quarters[row]) for row in np.unique(starts)[:-1]}
    return Months(
        nowcasts, bands, reach, month_name(reached), monthly_plan.monthly, hindcasts, nowcast.doubts
    )


def _by_origin(
    plan: Plan, stages: Sequence[Stage], origins: Indices, reach: Indices
) -> tuple[Forecast, Predictive]:
    """For its first steps, each country takes the stages of its next quarters."""
    by_quarter = {stage.first + len(stage.forecast) - 1: stage for stage in stages}
    points, season = np.full((2, reach.max(), len(plan.origins), len(origins)), np.nan)
    latest, spread, known = np.full((3, reach.max(), len(origins)), np.nan)
    horizon = np.ones(latest.shape)
    for c, origin in enumerate(origins):
        for step in range(reach[c]):
            stage = by_quarter.get(origin + 1 + step)
            if stage is None or np.isnan(stage.forecast[-1, c]):
                break
            rows = plan.origin_periods.asi8 + 1 + step - stage.first
            made = (rows >= 0) & (rows < len(stage.forecast))
            points[step, made, c] = stage.forecast[rows[made], c]
            season[step, made, c] = stage.season[rows[made], c]
            own = stage.bands[-1, c]
            latest[step, c], spread[step, c] = own.forecast, own.spread
            known[step, c], horizon[step, c] = own.errors_known, own.horizon
    return (
        Forecast(
            "nowcast",
            plan.settings.target,
            plan.origins,
            points,
            season,
            np.full_like(points, np.nan),
        ),
        Predictive(latest, spread, known, plan.is_output, horizon),
    )


def combined(
    regression: Forecast, months: Months, plan: Plan, scale: Array
) -> tuple[Forecast, Array]:
    """The nowcasts take the first steps, and the later ones see their news.

    It shifts the level for good, which a yearly rate shows for a year. It echoes in the growth of
    the quarters that follow, and opens their bands as a known error of that size would. The array
    is the least spread that this gives their errors.
    """
    nowcast, own_season = np.full((2, *regression.points.shape), np.nan)
    steps, lags, reached = len(nowcast), _lags_to_the_level(plan), len(months.nowcasts.points)
    nowcast[:reached] = months.nowcasts.points[:steps]
    own_season[:reached] = months.nowcasts.season[:steps]
    news = (nowcast - own_season) - (regression.points - regression.season)

    def remembered(level: Array, step: int) -> Array | int:
        return sum(weight * level[step - lag] for lag, weight in lags.items() if lag <= step)

    level = np.zeros(nowcast.shape)
    for step in range(steps):
        held = level[step - 1] if step else 0
        level[step] = np.where(np.isnan(news[step]), held, news[step] + remembered(level, step))

    growth = np.where(np.isnan(news), np.nan, np.diff(level, axis=0, prepend=0))
    later = np.arange(1, steps + 1)[:, None] - months.reach
    is_later = (later > 0) & (months.reach > 0)
    home, abroad = _surprises(plan, growth, months.reach, scale)
    shares = np.where(is_later, _ECHO ** later.clip(0), 0).cumsum(axis=0)
    level += shares[:, None] * _lasting(home, abroad) * scale
    size = np.abs(_OWN_SHARE * home + (1 - _OWN_SHARE) * abroad) * scale

    carried = np.array([level[step] - remembered(level, step) for step in range(steps)])
    made = ~np.isnan(nowcast)
    forecast = replace(
        regression,
        source="nowcast and regression",
        points=np.where(made, nowcast, regression.points + carried),
        season=np.where(made, own_season, regression.season),
    )
    return forecast, np.where(is_later, fast_share(later), 0)[:, None] * size


def _lags_to_the_level(plan: Plan) -> dict[int, int]:
    """The transform's differences, with the one that a growth rate is published with."""
    meaning, lags = plan.target_meaning, plan.target_transform.lags(plan.per_year)
    if meaning.form not in ("growth", "relative") and (lags or meaning.form):
        return lags
    span = plan.per_year if meaning.span == "year" else 1
    both = Counter(lags)
    both.update({span: 1})
    both.subtract({span + lag: weight for lag, weight in lags.items()})
    return dict(both)


def _surprises(plan: Plan, growth: Array, reach: Indices, scale: Array) -> tuple[Array, Array]:
    """The last nowcast's news in standard deviations: each country's, and the median country's."""
    origins, countries = np.indices(scale.shape)
    last = growth[(reach - 1).clip(0, len(growth) - 1), origins, countries]
    own = last / np.where((scale > 0) & (reach <= len(growth)), scale, np.nan)
    by_quarter = np.full((len(own) + reach.max(), own.shape[1]), np.nan)
    quarters = origins + reach.clip(0)
    by_quarter[quarters, countries] = own
    median = np.nan_to_num(median_of_known(by_quarter[:, plan.members]))[quarters]
    return np.nan_to_num(own), median


def _lasting(home: Array, abroad: Array) -> Array:
    fade = ((_FADED - np.abs(abroad)) / (_FADED - _WINSORISED)).clip(0, 1)
    home, abroad = (surprise.clip(-_WINSORISED, _WINSORISED) for surprise in (home, abroad))
    return np.asarray(fade * (_OWN_SHARE * home + (1 - _OWN_SHARE) * abroad))


def completed_quarters(levels: Array, transform: Transform, aggregate: str) -> Array:
    """Modelled (quarters, countries), from months that start with a quarter.

    A quarter that has begun is completed at its series' recent pace, with its seasons.
    """
    level = np.pad(levels, ((0, -len(levels) % 3), (0, 0)), constant_values=np.nan)
    level, countries = transform.working_level(level), np.arange(levels.shape[1])
    changes, season = np.diff(level, axis=0, prepend=np.nan), np.zeros(level.shape)
    season[-_SEASON_MONTHS:] = remove_seasons(changes[-_SEASON_MONTHS:], 12, 0)[1]
    last = last_observed(level)
    recent = changes[(last - np.arange(_DRIFT_MONTHS)[:, None]).clip(0), countries]
    drift = np.nan_to_num(median_of_known(recent.T.copy()))
    for later in (1, 2):
        open_ = np.flatnonzero(last % 3 + later < 3)
        rows = last[open_] + later
        level[rows, open_] = level[rows - 1, open_] + drift[open_] + season[rows, open_]
    months = (np.exp(level / 100) if transform.logs else level).reshape(-1, 3, len(countries))
    weights = {"mean": [1 / 3] * 3, "sum": [1, 1, 1], "last": [0, 0, 1]}[aggregate]
    return transform.apply(np.array(weights) @ months, 4)
