"""Nowcasts as they would have stood at past dates, arranged by how far the quarter had come."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from famar.evaluation import Predictive, forecast_errors, predictive
from famar.model import Array, Mask, blas_threads_for
from famar.nowcasting.fitting.model import fit_model
from famar.nowcasting.fitting.rivals import rival
from famar.nowcasting.plan import NowcastPlan
from famar.nowcasting.vintage import vintage_at
from famar.progress import Progress

_ALONE = 0.2  # how much wider one country's band is, since its own few errors must size it


@dataclass(frozen=True)
class Stage:
    """One model's nowcasts at the end of one month of each quarter, as (quarters, countries).

    The rows run from `first` to the last quarter that had reached this month.
    """

    month: int
    first: int
    forecast: Array
    actual: Array  # as the file has it, published by then or not
    errors: Array  # only those that were known at the last row's date
    season: Array  # the seasonal part of the target
    bands: Predictive


@dataclass(frozen=True)
class _Made:
    """The last rows of a vintage, which end with its date's quarter."""

    forecast: Array
    season: Array
    scale: Array


class History:
    """Each model is run once for each date, and only when that date is first needed."""

    def __init__(self, plan: NowcastPlan) -> None:
        self._plan = plan
        self._made: dict[tuple[str, int], _Made | None] = {}

    def take_over(self, other: "History") -> None:
        """From a run that differs in its window alone, the dates at which neither had filled up.

        The dynamic factor model is left out, as it carries its fit from one date to the next.
        """
        plan, made = self._plan, other._made.copy()
        cut = plan.first_quarter + min(plan.data.window, other._plan.data.window)
        dates = {date for _, date in made}
        early = {d for d in dates if plan.last_quarter(plan.calendar.reach(d)[:, 0]) < cut}
        self._made |= {(m, d): made[m, d] for m, d in made if d in early and m != "dfm"}

    def with_delays_to_the_end(self) -> "History":
        """In which the delays that were given apply in the data's last month too."""
        calendar = self._plan.calendar
        if calendar.strict or not calendar.given.any():
            return self
        strict = History(replace(self._plan, calendar=replace(calendar, strict=True)))
        strict._made = {key: made for key, made in self._made.items() if key[1] < calendar.today}
        return strict

    def dates_of(self, month: int, until: int) -> range:
        """Those at which some quarter was in its `month`."""
        first = self._plan.first_date
        return range(first + (month - 1 - first) % 3, until + 1, 3)

    def run(self, models: Sequence[str], dates: Iterable[int], progress: Progress | None) -> None:
        plan, rivals = self._plan, {name: rival(name) for name in models if name != "famar"}
        open_dates = sorted({d for d in dates for name in models if (name, d) not in self._made})
        with blas_threads_for(plan.monthly.values.size):
            for done, date in enumerate(open_dates, start=1):
                vintage = vintage_at(plan, date)
                for name in (name for name in models if (name, date) not in self._made):
                    if not vintage.possible:
                        self._made[name, date] = None
                        continue
                    if name == "famar":
                        model = fit_model(plan, vintage)
                        forecast, scale = model.nowcasts(), model.error_scale
                    else:
                        forecast = rivals[name](plan, vintage)
                        scale = np.broadcast_to(vintage.y.scale, forecast.shape)
                    rows = slice(vintage.last[vintage.usable].min() + 1, len(forecast))
                    season = vintage.season[rows] * (not vintage.differenced)
                    self._made[name, date] = _Made(
                        forecast[rows].copy(), season, scale[rows].copy()
                    )
                if progress:
                    progress(done, len(open_dates))

    def open_months(self, date: int) -> list[int]:
        """How far each unpublished quarter had come at this date, the earliest quarter first."""
        self.run(["famar"], [date], None)
        made = self._made["famar", date]
        return [date % 3 + 1 + 3 * back for back in range(len(made.forecast) if made else 0)][::-1]

    def stage(self, model: str, month: int, until: int, progress: Progress | None = None) -> Stage:
        plan, dates = self._plan, self.dates_of(month, until)
        self.run([model], dates, progress)
        back = (month - 1) // 3
        forecast, season, scale = np.full((3, len(dates), len(plan.countries)), np.nan)
        for row, date in enumerate(dates):
            made = self._made[model, date]
            if made and back < len(made.forecast):
                forecast[row], season[row] = made.forecast[-1 - back], made.season[-1 - back]
                scale[row] = made.scale[-1 - back]
        quarters = np.array(dates, dtype=np.intp) // 3 - back
        rows = quarters - plan.first_quarter
        inside: Mask = (rows >= 0) & (rows < len(plan.target))
        actual = np.where(inside[:, None], plan.target[rows * inside], np.nan)
        errors = forecast_errors(actual, forecast)
        bands = self._bands(forecast, errors, scale, month)
        out = 3 * quarters[:, None] + 2 <= plan.calendar.reach(until)[:, 0]
        first = dates.start // 3 - back
        return Stage(month, first, forecast, actual, np.where(out, errors, np.nan), season, bands)

    def _bands(self, forecast: Array, errors: Array, scale: Array, month: int) -> Predictive:
        """A country whose target comes late learns of each error, and shares it, later."""
        data = self._plan.data
        if len(forecast) == 0:
            return Predictive(forecast, forecast, forecast)
        waits = np.maximum(1, -((month - 3 - self._plan.calendar.delays[:, 0]) // 3))
        horizon = int(waits.min())
        sizes, arrived = errors / np.where(scale > 0, scale, np.nan), np.full(errors.shape, np.nan)
        for c, extra in enumerate(waits - horizon):
            arrived[extra:, c] = sizes[: max(0, len(sizes) - extra), c]
        unit = predictive(
            forecast, arrived, np.ones(scale.shape), horizon, data.members, data.is_output
        )
        sharing = np.maximum((scale[:, data.members] > 0).sum(axis=1, keepdims=True), 1)
        return replace(unit, spread=unit.spread * scale * (1 + _ALONE / sharing))


def replay_seconds(plan: NowcastPlan) -> float:
    """Roughly, on one core. The bands of a single nowcast need a third of it."""
    months, countries, indicators = plan.monthly.values.shape
    window = months if plan.settings.window_type == "expanding" else 3 * plan.data.window
    cells = min(months, window) * countries * indicators
    return (plan.as_of - plan.first_date + 1) * (0.005 + 4e-7 * cells * (1 + indicators / 50))
