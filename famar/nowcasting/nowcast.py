"""The nowcast and its labelled result."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from famar.diagnostics import Diagnostic, note, warn_of
from famar.errors import FamarError
from famar.forecast import PANDEMIC_YEARS
from famar.model import Array, blas_threads_for
from famar.nowcasting import tables
from famar.nowcasting.assumptions import assumptions, kind_of_replay
from famar.nowcasting.design import design_at
from famar.nowcasting.doubts import doubts_of, far_from_the_past, skipped
from famar.nowcasting.history import History, Stage
from famar.nowcasting.model import Model, fit_model
from famar.nowcasting.news import Fits, News, news_between
from famar.nowcasting.plan import FEWEST_MONTHS, FEWEST_QUARTERS, NowcastPlan, make_nowcast_plan
from famar.panel import Panel
from famar.panel.delays import month_name
from famar.panel.doubts import doubts as doubts_of_target
from famar.progress import Progress
from famar.settings import DEFAULT_REPLAY_MODELS, Remedy, Settings

REPLAYED_MONTHS = (1, 2, 3, 4)


class Nowcast:
    """Public: `nowcasts`, `news`, `series`, `settings`, `notes`, `assumptions`, `replay()` and
    `summary()`. The other members serve the rest of the package.
    """

    def __init__(
        self, plan: NowcastPlan, progress: Progress | None = None, history: History | None = None
    ) -> None:
        self.plan, self.settings, self.history = plan, plan.settings, history or History(plan)
        self.then = plan.downloaded_in(plan.as_of)
        self._batch = design_at(self.then, [plan.as_of])  # of one date, as a model takes it
        self.design = self._batch[0]
        self._require_enough_data()
        months = self.history.open_months(plan.as_of)
        self.history.run(["famar"], self.history.dates_of(plan.as_of % 3 + 1, plan.as_of), progress)
        # For each unpublished quarter, earliest first: its nowcast is a stage's last row.
        self.stages = [self.history.stage("famar", month, plan.as_of) for month in months]
        self._unprecedented = self._borrow_missing_bands()
        if all(np.isnan(stage.forecast[-1, plan.shown]).all() for stage in self.stages):
            raise FamarError(
                f"At the end of {month_name(plan.as_of)} the chosen countries have no "
                "unpublished quarter to nowcast: their target is up to date, stops early or is "
                "too short.",
                Remedy("Choose other countries", "countries", end=""),
                Remedy("or another month", "as_of"),
            )
        self._news: dict[tuple[int, int], News] = {}

    def _borrow_missing_bands(self) -> bool:
        """A release that is later than ever before has no errors in real time to size its band."""
        plan = self.plan
        if plan.vintages_from is None or plan.as_of <= plan.vintages_from:
            return False
        revised, is_replaced = History(self.then), False

        def has_band(stage: Stage) -> bool:
            return not np.isnan(stage.bands[-1, plan.shown].bounds(80)[0]).all()

        for k, stage in enumerate(self.stages):
            is_open = not np.isnan(stage.forecast[-1, plan.shown]).all() and not has_band(stage)
            if is_open and has_band(other := revised.stage("famar", stage.month, plan.as_of)):
                self.stages[k], is_replaced = replace(stage, stand_in=other), True
        return is_replaced

    @property
    def kind_of_test(self) -> str:
        return kind_of_replay(self.plan)

    @cached_property
    def nowcasts(self) -> pd.DataFrame:
        """One row for each country and quarter that had begun and was unpublished."""
        parts = [
            tables.stage_table(self.plan, s, "famar", np.arange(len(s.forecast))[::-1] == 0)
            for s in self.stages
        ]
        return tables.in_order(self.plan, parts).drop(columns=["model", "actual"])

    @cached_property
    def news(self) -> pd.DataFrame:
        """The impacts that add up to each nowcast's change since the month `since`."""
        if self.plan.since is None:
            raise FamarError(
                "News needs a month to compare with.", Remedy("Give one as since", "since")
            )
        return tables.news_table(self.plan, self.news_between(self.plan.since, self.plan.as_of))

    @cached_property
    def series(self) -> pd.DataFrame:
        """Each series' delay, its last published period, and whether it was used."""
        return tables.series_table(self.then, self.design)

    @cached_property
    def assumptions(self) -> tuple[str, ...]:
        return tuple(map(str, self.assumed))

    @cached_property
    def assumed(self) -> list[Diagnostic]:
        return assumptions(self.plan, self.design, self.series)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        return tuple(map(str, self.diagnostics))

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return (
            *doubts_of_target(self.then.data, self.settings),
            *self.doubts,
            *far_from_the_past(self.then, self._model),
            *skipped(self.then, self.design),
            *[note("unprecedented_delay")] * self._unprecedented,
        )

    @cached_property
    def doubts(self) -> tuple[Diagnostic, ...]:
        """The warnings that a quarterly forecast of the same target would not give."""
        return tuple(doubts_of(self.then, self._model))

    @cached_property
    def _model(self) -> Model:
        with blas_threads_for(self.plan.monthly.values.size):
            return fit_model(self.then, self._batch)

    def hindcasts(self, quarter: int) -> Array:
        """(later quarters, countries): today's fit, had no target come out after this quarter."""
        model, design = self._model, self._batch
        row = quarter - design.first.item()
        later = np.arange(len(design.published))[:, None, None] > row
        level, targets = (np.where(later, np.nan, v) for v in (design.level, model.past_targets))
        hidden = replace(design, last=np.minimum(design.last, row), level=level)
        return replace(model, design=hidden).nowcasts(targets=targets)[row + 1 :, 0]

    def replay(self, progress: Progress | None = None) -> pd.DataFrame:
        """Every model's nowcast in months 1 to 4 of each past quarter, with the outcome."""
        parts = [
            tables.stage_table(self.plan, stage, model, stage.scored)
            for stages in self._replayed(self.models, progress)
            for model, stage in stages.items()
        ]
        table = tables.in_order(self.plan, parts)
        return table[table["actual"].notna()].reset_index(drop=True)

    def summary(
        self, *, without_2020_21: bool = False, progress: Progress | None = None
    ) -> pd.DataFrame:
        """By month, the replay's R² against the mean, and the share of outcomes in the 80% band."""
        rows = []
        for stages in self._replayed(tuple(dict.fromkeys((*self.models, "mean"))), progress):
            mean = stages["mean"]
            years = 1970 + (mean.first + np.arange(len(mean.forecast))) // 4
            scored = mean.scored & ~(without_2020_21 & np.isin(years, PANDEMIC_YEARS))
            rows.append(tables.accuracy_row(self.plan, stages, scored))
        return pd.DataFrame(rows).set_index("month")

    @property
    def models(self) -> tuple[str, ...]:
        return self.settings.replay_models or DEFAULT_REPLAY_MODELS

    def news_between(self, since: int, date: int, fits: Fits | None = None) -> News:
        if (since, date) not in self._news:
            with blas_threads_for(self.plan.monthly.values.size):
                self._news[since, date] = news_between(fits or Fits(self.plan), since, date)
        return self._news[since, date]

    @cached_property
    def _replay_history(self) -> History:
        return self.history.with_delays_to_the_end()

    def _replayed(self, models: Sequence[str], progress: Progress | None) -> list[dict[str, Stage]]:
        history, until = self._replay_history, self.plan.as_of
        history.run(models, range(self.plan.first_date, until + 1), progress)
        return [
            {model: history.stage(model, month, until) for model in models}
            for month in REPLAYED_MONTHS
        ]

    def _require_enough_data(self) -> None:
        date = month_name(self.plan.as_of)
        if not self.design.usable.any():
            raise FamarError(
                f"At the end of {date} no country has the {FEWEST_QUARTERS} published quarters "
                "of the target that a nowcast needs.",
                Remedy("Choose a later month", "as_of", end=""),
                "or shorter delays.",
            )
        if not self.design.live.any():
            raise FamarError(
                f"At the end of {date} every monthly series has stopped or is too short. One "
                f"needs {FEWEST_MONTHS} values, must cover half of the window, and must be at "
                "most three months overdue.",
                Remedy("Add newer or longer series, or shorten the window", "window"),
            )


def nowcast(
    panel: Panel,
    settings: Settings | None = None,
    *,
    as_of: str | None = None,
    since: str | None = None,
    progress: Progress | None = None,
) -> Nowcast:
    """Estimate the quarters whose GDP is not yet published, from monthly series.

    Parameters
    ----------
    panel : Panel
        Quarterly GDP with monthly series, as `read_panel` makes it from mixed frequencies.
    settings : Settings, optional
        Whatever they leave open follows from the data.
    as_of : str, optional
        The month at whose end the nowcast is made, such as "2012-08". It overrules the setting.
    since : str, optional
        An earlier month, since which `news` explains the change.
    progress : callable, optional
        Called with the work done and its total.

    Returns
    -------
    Nowcast
        With the tables `nowcasts`, `news` and `series`, the methods `replay` and `summary`, and the
        run's `settings`, `notes` and `assumptions`.

    Examples
    --------
    >>> import famar
    >>> list(famar.nowcast(famar.bundled_panel("us"), as_of="2012-09").nowcasts["period"])
    ['2012Q3']
    """
    settings = settings or Settings()
    settings = replace(settings, as_of=as_of or settings.as_of, since=since or settings.since)
    result = Nowcast(make_nowcast_plan(panel, settings), progress)
    warn_of(result.diagnostics)
    return result
