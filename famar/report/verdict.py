"""The backtest in words."""

from dataclasses import dataclass

import numpy as np

from famar.evaluation import mean_above_zero
from famar.forecast import Backtest, Plan
from famar.model import Mask
from famar.panel import Panel, kind_of_test
from famar.periods import PERIOD_NOUNS
from famar.report.tables import number
from famar.settings import DECLARED, MODELS, Choice, Section, Settings, labels_of
from famar.tuning import Comparison

FEWEST_DATES = 20
_SIGNIFICANT = 0.05
_LEVEL = 0.01  # a smaller difference in R² is no lead
_MANY_COUNTRIES = 20
_RIVALS = ("diffusion", "ridge", "dfm")


@dataclass(frozen=True)
class Verdict:
    """`outcome` is `better`, `unclear`, `level`, `worse` or `short`."""

    outcome: str
    headline: str
    details: str


def counted(count: int, result: Backtest) -> str:
    return f"{count} {PERIOD_NOUNS[result.plan.panel.frequency]}{'' if count == 1 else 's'}"


def describe(result: Backtest) -> str:
    plan, settings = result.plan, result.settings
    return (
        f"{'simulated ' * plan.panel.simulated}{plan.panel.indicator_name(settings.target)} "
        f"({plan.unit}), {counted(plan.horizon, result)} ahead, {settings.window_type} window of "
        f"{counted(plan.window, result)}, preset “{labels_of('preset')[settings.preset]}”"
    )


def common_ground(compared: Comparison) -> str:
    periods = compared.periods
    return (
        f"All are scored on the same {len(periods)} dates, {periods[0]} to {periods[-1]}, and "
        f"against the same baseline, {compared.baseline}."
    )


def run_name(plan: Plan) -> str:
    """The window and the rank, then whatever else differs from the defaults."""
    settings, defaults = plan.settings, Settings()
    rank = (
        settings.rank if isinstance(settings.rank, str) else "×".join(map(str, settings.rank or ()))
    )
    parts = [f"Window {plan.window}", f"rank {rank}"]
    parts += [f"pre-training {plan.pretrain}"] * (plan.pretrain > 0)
    parts += [f"λ {settings.lambda_ratio}"] * (settings.lambda_ratio is not None)
    parts += [f"α {settings.alpha:g}"] * (settings.alpha != defaults.alpha)
    parts += ["own weights"] * bool(settings.country_weights or settings.indicator_weights)
    choices = (name for name, d in DECLARED.items() if isinstance(d.kind, Choice))
    for name in (name for name in choices if DECLARED[name].section == Section.MODEL):
        if (value := getattr(settings, name)) != getattr(defaults, name):
            parts.append(f"{value} {name.removesuffix('_type')}")
    return ", ".join(parts)


def spans_the_pandemic(result: Backtest) -> bool:
    """Whether there are scored dates both inside and outside 2020–21."""
    return bool(0 < result.dates(without_2020_21=True).sum() < result.dates().sum())


def verdict(result: Backtest, without_2020_21: bool = False) -> Verdict:
    dates = result.dates(without_2020_21=without_2020_21)
    r2 = result.r2_table(dates, result.fitted, groups=False)
    gains = _gains_over_ar1(result, dates)
    count, average = len(gains), r2.mean()
    if count == 0 or np.isnan(average["famar"]):
        return Verdict(
            "short",
            "There is nothing to score.",
            "No forecast has an outcome that differs from the mean, so R² is undefined.",
        )
    p = mean_above_zero(gains, result.plan.horizon)
    details = [
        f"Over {counted(count, result)}{', leaving out 2020–21' * without_2020_21}, its average "
        f"out-of-sample R² is {number(average['famar'], 3)}, against {number(average['ar1'], 3)} "
        "for AR(1), a forecast from the last value alone."
    ]
    if len(r2) > 1:
        details.append(f"It is ahead in {(r2['famar'] > r2['ar1']).sum()} of {len(r2)} countries.")
    rivals = average[[model for model in _RIVALS if model in average]].dropna()
    if len(rivals) and rivals.max() > average["famar"] + _LEVEL:
        details.append(f"{MODELS[rivals.idxmax()]} does better, with {number(rivals.max(), 3)}.")
    other_dates = result.dates(without_2020_21=not without_2020_21)
    if other_dates.any() and (other_dates != dates).any():
        other = result.r2_table(other_dates, ("famar", "ar1"), groups=False).mean()
        details.append(
            f"{'With' if without_2020_21 else 'Without'} 2020–21, FAMAR has "
            f"{number(other['famar'], 3)} and AR(1) {number(other['ar1'], 3)}."
        )
    details += filter(None, [kind_of_test(result.plan, result.settings)])

    odds = "p < 0.001" if p < 0.001 else f"p = {number(p, 3)}"
    lead = average["famar"] - average["ar1"]
    if count < FEWEST_DATES * result.plan.horizon**0.5:
        outcome, headline = "short", "The sample is too short to tell whether FAMAR beats AR(1)."
    elif abs(lead) < _LEVEL and average["famar"] < _LEVEL:
        outcome, headline = "worse", "FAMAR is level with AR(1), and no better than the plain mean."
    elif abs(lead) < _LEVEL:
        outcome, headline = "level", "FAMAR is level with AR(1)."
    elif lead < 0:
        outcome, headline = "worse", "FAMAR does not beat AR(1) here."
    elif average["famar"] < _LEVEL:
        outcome, headline = "worse", "FAMAR is ahead of AR(1), but no better than the plain mean."
    elif p < _SIGNIFICANT:
        outcome, headline = (
            "better",
            f"FAMAR beats AR(1), by more than luck explains ({odds}).",
        )
    else:
        outcome = "unclear"
        headline = f"FAMAR is ahead of AR(1), but the lead could be luck ({odds})."
    if outcome != "short" and average["famar"] < _LEVEL:
        details.append(what_would_help(result.plan.panel))
    return Verdict(outcome, headline, " ".join(details))


def what_would_help(panel: Panel, is_nowcast: bool = False) -> str:
    """For a forecast that is no better than the mean."""
    if is_nowcast or panel.frequency == "M":
        series = "More monthly series"
    else:
        series = f"A nowcast{' of quarterly GDP' * (panel.per_year == 1)} from monthly series"
    more = ", and so may more countries" * (len(panel.countries) < _MANY_COUNTRIES)
    return f"{series}, such as surveys and orders, may help{more}."


def _gains_over_ar1(result: Backtest, dates: Mask) -> np.ndarray:
    """One number per date, since countries err together. Each counts as it does in R²."""
    ours, theirs, mean = (
        np.ma.masked_invalid(result.errors(model)[np.ix_(dates, result.plan.averaged)]) ** 2
        for model in ("famar", "ar1", "mean")
    )
    return (
        ((theirs - ours) / mean.mean(axis=0)).mean(axis=1).compressed()
        if dates.any()
        else np.zeros(0)
    )
