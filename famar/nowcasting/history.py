"""Nowcasts as they would have stood at past dates, arranged by how far the quarter had come."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from famar.evaluation import Predictive, forecast_errors, predictive
from famar.model import Array, Indices, Mask, blas_threads_for
from famar.nowcasting.design import DesignMatrix, design_at, in_batches
from famar.nowcasting.model import fit_model
from famar.nowcasting.plan import NowcastPlan
from famar.nowcasting.rivals import Rival, rival
from famar.progress import Progress, Tally

_WRITING = threading.Lock()
_ALONE = 0.2  # how much wider one country's band is, since its own few errors must size it
# For a model at a date: the forecast, the season and the scale of errors, as (3, quarters,
# countries). The quarters are the unpublished ones, up to the date's own.
_Made = dict[tuple[str, int], Array | None]


@dataclass(frozen=True)
class Stage:
    """One model's nowcasts at the end of one month of each quarter, as (quarters, countries).

    The rows run from `first` to the last quarter that had reached this month.
    """

    plan: NowcastPlan
    month: int
    first: int
    forecast: Array
    season: Array  # the seasonal part of the target
    scale: Array  # of the errors
    stand_in: "Stage | None" = None  # on revised data; it gives the last row its band

    @cached_property
    def actual(self) -> Array:
        """What the nowcasts are scored against, published by then or not."""
        is_latest = self.plan.settings.scored_against == "latest"
        return self._by_row(self.plan.target if is_latest else self.plan.first_releases)

    @property
    def scored(self) -> Mask:
        """The rows that a replay lists."""
        return self._dates >= self.plan.first_scored

    @property
    def _dates(self) -> Indices:
        return 3 * (self.first + np.arange(len(self.forecast))) + self.month - 1

    def _by_row(self, values: Array) -> Array:
        rows = self.first - self.plan.first_quarter + np.arange(len(self.forecast))
        inside = (rows >= 0) & (rows < len(self.plan.target))
        return np.where(inside[:, None], values[rows * inside], np.nan)

    @cached_property
    def bands(self) -> Predictive:
        """A country whose target comes late learns of each error, and shares it, later."""
        data, forecast, scale = self.plan.data, self.forecast, self.scale
        if len(forecast) == 0:
            return Predictive(forecast, forecast, forecast)
        waits = np.maximum(1, -((self.month - 3 - self.plan.target_releases.delays[:, 0]) // 3))
        horizon = int(waits.min())
        errors = forecast_errors(self._by_row(self.plan.first_releases), forecast)
        sizes = errors / np.where(scale > 0, scale, np.nan)
        extra = np.maximum(waits, self._quarters_until_release()) - horizon
        rows = np.arange(len(sizes))[:, None] + extra
        kept, arrived = (rows < len(sizes)) & ~np.isnan(sizes), np.full(sizes.shape, np.nan)
        arrived[rows[kept], np.nonzero(kept)[1]] = sizes[kept]
        unit = predictive(
            forecast, arrived, np.ones(scale.shape), horizon, data.members, data.is_output
        )
        sharing = np.maximum((scale[:, data.members] > 0).sum(axis=1, keepdims=True), 1)
        spread, known = unit.spread * scale * (1 + _ALONE / sharing), unit.errors_known
        if self.stand_in:
            last = self.stand_in.bands[-1]
            spread[-1], known[-1] = last.spread, last.errors_known
        return replace(unit, spread=spread, errors_known=known)

    def _quarters_until_release(self) -> Indices | int:
        """Vintages show where a quarter came out later than is usual."""
        if (start := self.plan.vintages_from) is None:
            return 0
        out = self._by_row(self.plan.target_releases.first_published[..., 0])
        months = np.where(np.isfinite(out) & (out > start), out - self._dates[:, None], 0)
        return np.asarray(np.ceil(months / 3).astype(np.intp))


class History:
    """Each model is run once for each date, and only when that date is first needed.

    Visitors share it, so `_made` is replaced and never changed: a reader keeps a whole snapshot.
    """

    def __init__(self, plan: NowcastPlan) -> None:
        self._plan = plan
        self._made: _Made = {}

    def _keep(self, made: _Made) -> None:
        with _WRITING:
            self._made = self._made | made

    def take_over(self, other: "History") -> None:
        """From a run that differs in its window alone, the dates at which neither had filled up.

        The dynamic factor model is left out, as it carries its fit from one date to the next.
        """
        plan, made = self._plan, other._made
        cut = plan.first_quarter + min(plan.data.window, other._plan.data.window)
        dates = np.array(list({date for _, date in made}), dtype=np.intp)
        if (start := plan.vintages_from) is not None:
            plan, dates = plan.downloaded_in(start), dates[dates <= start]
        early = set(dates[plan.last_quarters(dates) < cut].tolist())
        self._keep({(m, d): made[m, d] for m, d in made if d in early and m != "dfm"})

    def with_delays_to_the_end(self) -> "History":
        """In which the delays that were given apply in the data's last month too."""
        plan = self._plan
        if plan.monthly_releases.strict or not plan.given.any():
            return self
        target, monthly = (replace(each, strict=True) for each in plan.releases)
        strict = History(replace(plan, target_releases=target, monthly_releases=monthly))
        strict._made = {key: made for key, made in self._made.items() if key[1] < plan.today}
        return strict

    def dates_of(self, month: int, until: int) -> range:
        """Those at which some quarter was in its `month`."""
        first = self._plan.first_date
        return range(first + (month - 1 - first) % 3, until + 1, 3)

    def run(self, models: Sequence[str], dates: Sequence[int], progress: Progress | None) -> None:
        if all((name, date) in self._made for name in models for date in dates):
            return
        plan, rivals = self._plan, {name: rival(name) for name in models if name != "famar"}
        batches, tally = list(self._open_batches(models, sorted(dates))), Tally(progress)
        tally.expect(sum(len(batch) for _, batch in batches))
        with blas_threads_for(plan.monthly.values.size):
            for names, batch in batches:
                self._keep(_made_at(plan, batch, names, rivals))
                tally.advance(len(batch))

    def _open_batches(
        self, models: Sequence[str], dates: Sequence[int]
    ) -> Iterator[tuple[Sequence[str], Indices]]:
        """The models that are yet to run, and the dates at which they can run together."""
        lacking: dict[tuple[str, ...], list[int]] = {}
        for date in dates:
            if names := tuple(m for m in models if m != "dfm" and (m, date) not in self._made):
                lacking.setdefault(names, []).append(date)
        for names, alike in lacking.items():
            yield from ((names, batch) for batch in in_batches(self._plan, alike))
        if "dfm" in models:  # it carries its fit from one date to the next
            yield from ((["dfm"], np.array([d])) for d in dates if ("dfm", d) not in self._made)

    def is_possible(self, date: int) -> bool:
        """Whether there were enough data for a nowcast."""
        if ("famar", date) in self._made:
            return self._made["famar", date] is not None
        return bool(design_at(self._plan, [date]).possible)

    def open_months(self, date: int) -> list[int]:
        """How far each unpublished quarter had come at this date, the earliest quarter first."""
        self.run(["famar"], [date], None)
        made = self._made["famar", date]
        count = 0 if made is None else made.shape[1]
        return [date % 3 + 1 + 3 * back for back in reversed(range(count))]

    def stage(self, model: str, month: int, until: int, progress: Progress | None = None) -> Stage:
        plan, dates = self._plan, self.dates_of(month, until)
        self.run([model], dates, progress)
        back = (month - 1) // 3
        rows = np.full((3, len(dates), len(plan.countries)), np.nan)
        for row, date in enumerate(dates):
            made = self._made[model, date]
            if made is not None and back < made.shape[1]:
                rows[:, row] = made[:, -1 - back]
        return Stage(plan, month, dates.start // 3 - back, *rows)


def _made_at(
    plan: NowcastPlan, dates: Indices, models: Sequence[str], rivals: dict[str, Rival]
) -> _Made:
    made: _Made = {(name, date): None for name in models for date in dates.tolist()}
    design = design_at(plan, dates)
    if not design.possible.any():
        return made
    if not design.possible.all():
        design = design[design.possible]
    season = design.season[: len(design.published)] * (not design.differenced)
    starts = list(zip(design.date.tolist(), design.first_open.tolist(), strict=True))
    for name in models:
        forecast, scale = _forecast_and_scale(plan, design, rivals.get(name))
        rows = np.stack([forecast, season, scale])
        made |= {(name, date): rows[:, start:, k].copy() for k, (date, start) in enumerate(starts)}
    return made


def _forecast_and_scale(
    plan: NowcastPlan, design: DesignMatrix, other: Rival | None
) -> tuple[Array, Array]:
    if other:
        return other(plan, design), np.broadcast_to(design.y.scale, design.published.shape)
    model = fit_model(plan, design)
    return model.nowcasts(), model.error_scale


def replay_seconds(plan: NowcastPlan) -> float:
    """Roughly, on one core. The bands of a single nowcast need a third of it."""
    months, countries, indicators = plan.monthly.values.shape
    window = months if plan.settings.window_type == "expanding" else 3 * plan.data.window
    cells = min(months, window) * countries * indicators
    return (plan.as_of - plan.first_date + 1) * (0.005 + 4e-7 * cells * (1 + indicators / 50))
