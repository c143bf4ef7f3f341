"""Chooses what to forecast: real, seasonally adjusted GDP, unless the user names something else."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from famar.diagnostics import Diagnostic, warning
from famar.errors import FamarError, listed
from famar.model import Array
from famar.panel.form import may_be_gdp
from famar.panel.meaning import is_level_with_zeros, meaning_of
from famar.panel.panel import Panel
from famar.panel.plausibility import (
    READINGS,
    Growth,
    typical,
    typical_readings,
    usual_growth,
    yearly_growth,
)
from famar.panel.selection import find_indicators, last_observed
from famar.reading import Facts, facts_of_label, likeliest_gdp, mentions_gdp, split_areas
from famar.settings import AUTOMATIC, Answer, Basis, Question, labels_of

_ADJUSTMENTS = (True, None, False)
# The level gives every other figure, and year-on-year growth the fewest.
_FORMS = ("level", "log", "", "growth period", "growth annualised", "growth year", "growth")
_YEARS_BEHIND = 2  # a series that ended so long before another was discontinued
_MOST_ANSWERS, _MOST_TESTED = 6, 100
_SAME_GROWTH = 0.5  # points a year; less is rounding, or a change of base
_LIKE_NOMINAL = 4.5  # per cent a year


@dataclass(frozen=True)
class Target:
    label: str
    reason: str
    basis: Basis
    doubts: tuple[Diagnostic, ...] = ()


def choose_target(panel: Panel, name: str) -> Target:
    if name.lower() != AUTOMATIC or (name != AUTOMATIC and name in panel.indicators):
        return Target(_named(panel, name), "as you chose", Basis.CHOSEN)
    if AUTOMATIC in panel.indicators:
        doubts = _real_one_beside(panel) or _if_nominal(panel, AUTOMATIC)
        if _basis(panel, AUTOMATIC) is Basis.GUESSED:
            return Target(AUTOMATIC, "because it is named gdp", Basis.GUESSED, doubts)
        return Target(AUTOMATIC, _reason(panel, AUTOMATIC, 1), Basis.STATED, doubts)
    ranked = _not_overruled(panel, ranked_gdp(panel))
    if not ranked and (label := _only_one_starting_with_gdp(panel)):
        return Target(label, "by its name", Basis.GUESSED, _taken_by_its_start(panel, label))
    if not ranked:
        raise _which_one(panel, "No series is clearly GDP.", _like_gdp(panel))
    label, rivals = ranked[0], _disagreeing(panel, ranked)
    best = panel.facts_of(label)
    if not best.prices and any(_kind(panel.facts_of(other)) == _kind(best) for other in rivals):
        raise _which_one(panel, "Several series could be real GDP, and they differ.", ranked)
    overlooked = _overlooked(panel, label)
    ranked, rivals = ranked + overlooked, rivals + overlooked
    doubts = _if_rivalled(panel, label, rivals) or _if_nominal(panel, label)
    basis = Basis.GUESSED if rivals else _basis(panel, label)
    return Target(label, _reason(panel, label, len(ranked)), basis, doubts)


def find_target(panel: Panel, name: str) -> str:
    return choose_target(panel, name).label


def ranked_gdp(panel: Panel) -> list[str]:
    """The series that could be the target, the best first."""
    candidates = likeliest_gdp(panel.indicators, panel.facts_of)
    return _ranked(panel, candidates) if candidates else []


def target_answer(panel: Panel, label: str) -> Answer:
    """With the growth that the series would have as GDP."""
    changes: dict[str, object] = {"target": label}
    readings = _readings(panel, label)
    if readings and not panel.facts_of(label).concept:
        changes["target_is_gdp"] = True
    implies = "does not behave like GDP" if _growth(panel, label) else "too short to judge"
    for reading, growth in islice(readings.items(), 1):
        implies = f"as {labels_of('target_form')[reading].lower()}, {growth}"
    name = panel.indicator_name(label)
    return Answer(
        name if name == label else f"{name} [{label}]", changes, implies, panel.example(label)
    )


def _reading(panel: Panel, label: str) -> str:
    """What the series would be taken for as GDP. Growth of unknown span counts as yearly."""
    facts = replace(panel.facts_of(label), concept="gdp")
    values = panel.series(label)
    if is_level_with_zeros(facts, others := np.where(values == 0, np.nan, values), panel.per_year):
        values = others
    meaning = meaning_of(facts, values, panel.per_year, as_gdp=True)
    return meaning.reading if meaning.reading in READINGS else "yoy"


def _growth(panel: Panel, label: str) -> Growth | None:
    growth = usual_growth(panel.series(label), _reading(panel, label), panel.per_year)
    return None if np.isnan(growth.size) else growth


def _readings(panel: Panel, label: str) -> dict[str, Growth]:
    """Those that suit GDP, the likeliest first. For a series named GDP, possible is enough."""
    reading, growth = _reading(panel, label), _growth(panel, label)
    suitable = typical_readings(panel.series(label), panel.per_year)
    is_named = panel.facts_of(label).concept and not suitable
    if growth and (reading in suitable or (is_named and not growth.is_impossible)):
        return {reading: growth} | suitable
    return suitable


def _like_gdp(panel: Panel) -> list[str]:
    """Those that grow as GDP does and may be it. Any that mention it come first.

    Of those, the shortest name leads, since a part of GDP has to say which part it is.
    """

    def order(label: str) -> float:
        name = panel.indicator_name(label)
        return len(name) if mentions_gdp(name) else np.inf

    unknown = sorted((label for label in panel.indicators if may_be_gdp(panel, label)), key=order)
    like = (label for label in islice(unknown, _MOST_TESTED) if _readings(panel, label))
    return list(islice(like, _MOST_ANSWERS))


def _not_overruled(panel: Panel, ranked: list[str]) -> list[str]:
    """Less those that only a name calls GDP and whose values deny it, if another series fits."""
    if panel.simulated:
        return ranked
    named = [label for label in ranked[:_MOST_TESTED] if _basis(panel, label) is Basis.GUESSED]
    denied = [label for label in named if _growth(panel, label) and not _readings(panel, label)]
    kept = [label for label in ranked if label not in denied]
    return kept if kept or not denied or _like_gdp(panel) else ranked


def _basis(panel: Panel, label: str) -> Basis:
    """A description, a unit or a publisher's code says more than a short name."""
    is_described = " " in panel.indicator_name(label) or panel.facts_of(label).unit
    return Basis.STATED if is_described else Basis.GUESSED


def _disagreeing(panel: Panel, ranked: Sequence[str]) -> list[str]:
    """Of the series that have as good a claim as the first, those that tell another story."""

    def claim(label: str) -> tuple[object, ...]:
        return panel.facts_of(label).adjusted, "PPP" in panel.indicator_name(label)

    def path(label: str, reading: str) -> Array:
        return yearly_growth(panel.series(label), reading, panel.per_year)

    def disagrees(label: str) -> bool:
        readings = dict.fromkeys([_reading(panel, label), *_readings(panel, label)])
        gaps = [typical(path(label, reading) - best) for reading in readings]
        return all(gap > _SAME_GROWTH for gap in gaps) or (
            np.isnan(gaps[0]) and not panel.facts_of(label).prices
        )

    alike = [label for label in ranked[1:] if claim(label) == claim(ranked[0])][:_MOST_ANSWERS]
    if not alike:
        return []
    best = path(ranked[0], _reading(panel, ranked[0]))
    return list(filter(disagrees, alike))


def _overlooked(panel: Panel, target: str) -> list[str]:
    """Series with unclear names that may well be the GDP that is wanted.

    Beside `us_gdp`, `sg_gdp` is another country's. One that runs on for years is on a newer base.
    """
    name = panel.indicator_name
    labels = [label for label in panel.indicators if mentions_gdp(name(label))][:_MOST_TESTED]
    splits = split_areas(labels) or [("", "")] * len(labels)
    late = last_observed(panel.series(target)).max() + _YEARS_BEHIND * panel.per_year
    return [
        label
        for label, (_, rest) in zip(labels, splits, strict=True)
        if not panel.facts_of(label).concept
        if facts_of_label(rest).concept == "gdp" or last_observed(panel.series(label)).max() > late
        if _readings(panel, label)
    ]


def _only_one_starting_with_gdp(panel: Panel) -> str:
    """Such as `gdp_new`, whose ending says nothing that is known."""
    found = [label for label in panel.indicators if label.lower().startswith(AUTOMATIC)]
    return found[0] if len(found) == 1 and not panel.facts_of(found[0]).concept else ""


def _taken_by_its_start(panel: Panel, label: str) -> tuple[Diagnostic, ...]:
    is_nominal = panel.facts_of(label).prices == "nominal"
    kind = "GDP" if is_nominal else "real GDP"
    doubt = warning("target_by_its_start", remedy=["target"], label=label, kind=kind)
    return (doubt, *(_if_nominal(panel, label) if is_nominal else ()))


def _named(panel: Panel, name: str) -> str:
    try:
        return find_indicators(panel, [name])[0]
    except FamarError:
        candidates = ranked_gdp(panel) or _like_gdp(panel)
        raise _which_one(panel, f"The data have no series named {name}.", candidates) from None


def _which_one(panel: Panel, problem: str, candidates: Sequence[str]) -> Question:
    offered = candidates[:_MOST_ANSWERS]
    rest = [label for label in panel.indicators if label not in offered]
    ask = "Is it one of these?" if offered else "Add GDP, or choose something else to forecast."
    others = f"{'Or choose' if offered else 'Choose'} from {listed(rest)}" if rest else ""
    answers = [target_answer(panel, label) for label in offered]
    return Question(f"{problem} {ask}", answers, "target", others)


def _ranked(panel: Panel, candidates: Sequence[str]) -> list[str]:
    """The best first. One that is discontinued or that few countries have comes last."""
    observed = ~np.isnan(panel.take(indicators=candidates).values)
    counts, countries = observed.sum(axis=(0, 1)), observed.any(axis=0).sum(axis=0)
    periods_behind = observed[::-1].any(axis=1).argmax(axis=0)
    behind = (periods_behind - periods_behind.min()) / panel.per_year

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


def _reason(panel: Panel, label: str, candidates: int) -> str:
    facts = panel.facts_of(label)
    words = ", ".join(filter(None, [facts.prices, "seasonally adjusted" * bool(facts.adjusted)]))
    what = f"{words} GDP".strip()
    unsaid = "" if facts.prices else "; the file does not say whether it is real"
    if candidates == 1:
        return f"as the only series of {what}{unsaid}"
    return f"as {what}, the most complete and direct of {candidates} such series{unsaid}"


def _if_rivalled(panel: Panel, label: str, rivals: Sequence[str]) -> tuple[Diagnostic, ...]:
    if not rivals:
        return ()
    name, growth = panel.indicator_name(label), str(_growth(panel, label) or "few values")
    answers = [target_answer(panel, rival) for rival in rivals[:3]]
    return (warning("rival_targets", answers=answers, name=name, growth=growth),)


def _if_nominal(panel: Panel, label: str) -> tuple[Diagnostic, ...]:
    name, prices = panel.indicator_name(label), panel.facts_of(label).prices
    if prices == "nominal":
        return (warning("nominal_target", name=name),)
    if not prices and not panel.simulated and (growth := _growth_like_nominal(panel, label)):
        return (warning("growth_like_nominal", name=name, growth=growth),)
    return ()


def _growth_like_nominal(panel: Panel, label: str) -> str:
    """In words, or empty. A few years are too short for the test of GDP, but not for this."""
    if growth := _growth(panel, label):
        return str(growth) if growth.size > _LIKE_NOMINAL and not growth.is_impossible else ""
    yearly = yearly_growth(panel.series(label), _reading(panel, label), panel.per_year)
    size = np.nan if np.isnan(yearly).all() else np.nanmedian(yearly)
    return f"growth of {size:.1f}% a year" if size > _LIKE_NOMINAL else ""


def _real_one_beside(panel: Panel) -> tuple[Diagnostic, ...]:
    """Of GDP, or else of GDP per head, where plain `gdp` does not say that it is real."""
    if panel.facts_of(AUTOMATIC).prices == "real":
        return ()
    for concept in ("gdp", "gdp_per_head"):
        kinds = {label: panel.facts_of(label) for label in panel.indicators}
        if real := [
            k for k, its in kinds.items() if (its.concept, its.prices) == (concept, "real")
        ]:
            label = _ranked(panel, real)[0]
            kind, answers = "GDP" + " per head" * (concept != "gdp"), [target_answer(panel, label)]
            return (warning("real_one_beside", answers=answers, label=label, kind=kind),)
    return ()
