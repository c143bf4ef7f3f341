"""Chooses what to forecast: real, seasonally adjusted GDP, unless the user names something else."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from famar.errors import ChoiceNeeded, FamarError, listed
from famar.panel.panel import Panel
from famar.panel.selection import find_indicators
from famar.periods import PERIODS_PER_YEAR
from famar.reading import Facts

AUTOMATIC = "gdp"
_PRICES = ("real", "", "nominal")
_ADJUSTMENTS = (True, None, False)
# The level gives every other figure, and year-on-year growth the fewest.
_FORMS = ("level", "log", "", "growth period", "growth annualised", "growth year", "growth")
_YEARS_BEHIND = 2  # a series that ended so long before another was discontinued


@dataclass(frozen=True)
class Target:
    label: str
    reason: str
    warnings: tuple[str, ...] = ()


def choose_target(panel: Panel, name: str) -> Target:
    if name.lower() != AUTOMATIC or (name != AUTOMATIC and name in panel.indicators):
        return Target(_named(panel, name), "as you chose")
    if AUTOMATIC in panel.indicators:
        return Target(AUTOMATIC, "because it is named gdp", _real_one_beside(panel))
    ranked = ranked_gdp(panel)
    if not ranked and (label := _only_one_starting_with_gdp(panel)):
        doubt = f"{label} is taken for real GDP by the start of its name. If it is not, choose "
        return Target(label, "by its name", (doubt + "another target (--target).",))
    if not ranked or _in_doubt(panel, ranked):
        raise _no_clear_gdp(panel, ranked)
    label = ranked[0]
    return Target(label, _reason(panel, label, len(ranked)), _if_nominal(panel, label))


def find_target(panel: Panel, name: str) -> str:
    return choose_target(panel, name).label


def ranked_gdp(panel: Panel) -> list[str]:
    """The series that could be the target, the best first."""
    candidates = likeliest_gdp(panel.indicators, panel.facts_of)
    return _ranked(panel, candidates) if candidates else []


def likeliest_gdp(labels: Sequence[str], facts_of: Callable[[str], Facts]) -> list[str]:
    """The series of real GDP; failing those, of GDP at unstated prices; then of nominal GDP."""
    found = [label for label in labels if facts_of(label).concept == "gdp"]
    by_prices = ([label for label in found if facts_of(label).prices == p] for p in _PRICES)
    return next((labels for labels in by_prices if labels), [])


def _only_one_starting_with_gdp(panel: Panel) -> str:
    """Such as `gdp_new`, whose ending says nothing that is known."""
    found = [label for label in panel.indicators if label.lower().startswith(AUTOMATIC)]
    return found[0] if len(found) == 1 and panel.facts_of(found[0]) == Facts() else ""


def _named(panel: Panel, name: str) -> str:
    try:
        return find_indicators(panel, [name])[0]
    except FamarError:
        raise ChoiceNeeded(
            f"The panel has no indicator named {name} to forecast. Set the target (--target) to "
            f"one of: {listed(panel.indicators, 20)}.",
            "target",
            panel.indicators,
        ) from None


def _ranked(panel: Panel, candidates: Sequence[str]) -> list[str]:
    """The best first. One that is discontinued or that few countries have comes last."""
    observed = ~np.isnan(panel.take(indicators=candidates).values)
    counts, countries = observed.sum(axis=(0, 1)), observed.any(axis=0).sum(axis=0)
    periods_behind = observed[::-1].any(axis=1).argmax(axis=0)
    behind = (periods_behind - periods_behind.min()) / PERIODS_PER_YEAR[panel.frequency]

    def order(k: int) -> tuple[object, ...]:
        poor = behind[k] > _YEARS_BEHIND or countries[k] <= countries.max() / 2
        short = counts[k] < counts.max() / 2
        adjustment, form = _kind(panel.facts_of(candidates[k]))
        # At changing purchasing power parities, growth is not that of the national accounts.
        at_parities = "PPP" in panel.indicator_name(candidates[k])
        return poor, adjustment, short, form, at_parities, -countries[k], -counts[k]

    return [candidates[k] for k in sorted(range(len(candidates)), key=order)]


def _kind(facts: Facts) -> tuple[int, int]:
    form = f"{facts.form} {facts.span}".strip()
    return _ADJUSTMENTS.index(facts.adjusted), _FORMS.index(form) if form in _FORMS else len(_FORMS)


def _in_doubt(panel: Panel, ranked: Sequence[str]) -> bool:
    """Of two alike series at unstated prices, one may well be nominal."""
    best, *others = (panel.facts_of(label) for label in ranked)
    return not best.prices and any(_kind(other) == _kind(best) for other in others)


def _no_clear_gdp(panel: Panel, ranked: Sequence[str]) -> ChoiceNeeded:
    near = [i for i in panel.indicators if "gdp" in panel.facts_of(i).concept]
    offered = list(dict.fromkeys([*ranked, *near, *panel.indicators]))
    problem = "Several series could be real GDP" if ranked else "No series is clearly GDP"
    return ChoiceNeeded(
        f"{problem}. Choose what to forecast (--target) from: {listed(ranked or offered, 20)}.",
        "target",
        offered,
    )


def _reason(panel: Panel, label: str, candidates: int) -> str:
    facts = panel.facts_of(label)
    words = ", ".join(filter(None, [facts.prices, "seasonally adjusted" * bool(facts.adjusted)]))
    what = f"{words} GDP".strip()
    unsaid = "" if facts.prices else "; the file does not say whether it is real"
    if candidates == 1:
        return f"as the only series of {what}{unsaid}"
    return f"as {what}, the most complete and direct of {candidates} such series{unsaid}"


def _if_nominal(panel: Panel, label: str) -> tuple[str, ...]:
    if panel.facts_of(label).prices != "nominal":
        return ()
    return (
        f"The target, {panel.indicator_name(label)}, is nominal GDP, so its growth includes "
        "inflation. For real growth, add a series at constant prices.",
    )


def _real_per_head_beside(panel: Panel) -> tuple[str, ...]:
    for label in panel.indicators:
        facts = panel.facts_of(label)
        if (facts.concept, facts.prices) == ("gdp_per_head", "real"):
            return (
                f"The target is the series named gdp, which may be nominal, since only {label} "
                f"says that it is real. That is GDP per head (--target {shlex.quote(label)}).",
            )
    return ()


def _real_one_beside(panel: Panel) -> tuple[str, ...]:
    best = likeliest_gdp(panel.indicators, panel.facts_of)
    if not best or panel.facts_of(best[0]).prices != "real":
        return _if_nominal(panel, AUTOMATIC) or _real_per_head_beside(panel)
    if AUTOMATIC in best:
        return ()
    real = _ranked(panel, best)[0]
    return (
        f"The target is the series named gdp, which may be nominal, since {real} stands beside "
        f"it. To forecast real GDP, choose that as the target (--target {shlex.quote(real)}).",
    )
