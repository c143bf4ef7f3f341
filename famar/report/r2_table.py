"""The table of out-of-sample R², which a page, a CSV, LaTeX and the report all print from."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from famar.forecast import Backtest
from famar.model import Mask
from famar.periods import PERIOD_NOUNS
from famar.report.tables import to_html, to_latex, with_names
from famar.report.verdict import counted, describe

AVERAGE = "Average"


@dataclass(frozen=True, eq=False)
class R2Table:
    """A backtest and the choice of what to score. `of_nowcast`: FAMAR's column is the nowcast's."""

    result: Backtest
    start: str | None = None
    end: str | None = None
    without_2020_21: bool = False
    of_nowcast: bool = False

    @property
    def dates(self) -> Mask:
        return self.result.dates(self.start, self.end, self.without_2020_21)

    @property
    def has_average(self) -> bool:
        return len(self.result.plan.averaged) > 1

    @cached_property
    def rows(self) -> pd.DataFrame:
        """Countries down and models across, then FAMAR under the other choice about 2020–21.

        The last row is the average, which leaves out groups such as World.
        """
        plan, r2 = self.result.plan, self.result.r2_table(self.dates)
        other = self.result.dates(self.start, self.end, not self.without_2020_21)
        if "famar" in r2 and other.any() and (other != self.dates).any():
            name = "famar_in_full" if self.without_2020_21 else "famar_without_2020_21"
            r2[name] = self.result.r2_table(other, ("famar",))["famar"]
        if not self.has_average:
            return r2.reset_index()
        average = r2.loc[[plan.panel.countries[c] for c in plan.averaged]].mean()
        last = pd.DataFrame([{"country": AVERAGE, **average}])
        return pd.concat([r2.reset_index(), last], ignore_index=True)

    @property
    def title(self) -> str:
        return "Out-of-sample R²" + ", without 2020–21" * (self._pandemic == "left out")

    @property
    def caption(self) -> str:
        covers = self.covers
        pandemic = {
            "left out": "leaving out 2020–21",
            "included": "including 2020–21",
            "not in the sample": "none of them in 2020–21",
        }[self._pandemic]
        model = f"FAMAR's column scores the {covers['scores']}"
        if self.of_nowcast:
            model += ", made as far into each quarter as today's; the others see no monthly data"
        elif self.result.plan.levels.monthly:
            model += ", not the nowcast"
        return (
            f"{describe(self.result)}. Scored over {counted(self.dates.sum(), self.result)} from "
            f"{covers['scored_from']} to {covers['scored_to']}, {pandemic}. {model}."
        )

    @property
    def covers(self) -> dict[str, object]:
        """Columns that tell the reader of a CSV what was scored."""
        plan, periods = self.result.plan, self.result.periods
        span = periods[self.result.dates(self.start, self.end)].astype(str)
        model = f"{PERIOD_NOUNS[plan.panel.frequency]}ly model"
        return {
            "target": plan.settings.target,
            "horizon": plan.horizon,
            "window": plan.window,
            "scored_from": span[0] if len(span) else "",
            "scored_to": span[-1] if len(span) else "",
            "years_2020_21": self._pandemic,
            "scores": "nowcast" if self.of_nowcast else model,
        }

    @property
    def _pandemic(self) -> str:
        in_full, calm = (self.result.dates(self.start, self.end, cut) for cut in (False, True))
        if (in_full == calm).all():
            return "not in the sample"
        return "left out" if self.without_2020_21 else "included"

    def for_csv(self) -> pd.DataFrame:
        return self.rows.assign(**self.covers)

    def scores(self) -> pd.DataFrame:
        """Every score of each country and model, on the same dates."""
        scores = self.result.score(self.start, self.end, without_2020_21=self.without_2020_21)
        return scores.assign(**self.covers)

    def html(self) -> str:
        named = with_names(self.rows, self.result.plan.panel)
        return to_html(named, mark_best=True, whole=True, total=self.has_average)

    def latex(self) -> bytes:
        named = with_names(self.rows, self.result.plan.panel)
        return to_latex(named, self.caption, total=self.has_average).encode()
