"""Whether the target may be in another form than it was taken for: level, logarithm or growth."""

from dataclasses import dataclass

import pandas as pd

from famar.diagnostics import Diagnostic, warning
from famar.panel.meaning import Meaning
from famar.panel.panel import Panel
from famar.panel.plausibility import Growth, typical_readings, usual_growth, yearly_growth
from famar.panel.transforms import TRANSFORMS
from famar.reading import names_a_component
from famar.settings import Answer, Question, Settings, labels_of

_ALIKE = 1.25  # readings whose growth differs by a smaller factor give the same forecast


def may_be_gdp(panel: Panel, label: str) -> bool:
    """A target is taken for GDP unless it is known to be something else."""
    facts = panel.facts_of(label)
    if facts.concept or panel.simulated:
        return facts.concept in ("gdp", "gdp_per_head") and not panel.simulated
    return facts.form != "rate" and not names_a_component(panel.indicator_name(label))


def reading_of(meaning: Meaning, transform: str) -> str:
    """A series of unknown form is read as a level if its logarithm is taken."""
    return meaning.reading if meaning.form or not TRANSFORMS[transform].logs else "level"


@dataclass(frozen=True)
class Rivals:
    """The reading in use, which may be none, and the others under which it behaves like GDP."""

    reading: str
    growth: Growth | None
    answers: tuple[Answer, ...]  # the others

    @property
    def taken_for(self) -> str:
        return f"{labels_of('target_form')[self.reading].lower()}, with {self.growth}"

    def doubt(self) -> Diagnostic:
        if self.growth is None:
            return warning("form_open", answers=self.answers)
        return warning("rival_forms", answers=self.answers, taken_for=self.taken_for)


def rivals_of(levels: Panel, label: str, meaning: Meaning, transform: str) -> Rivals | None:
    """None where the reading in use is the only plausible one, or is stated and typical."""
    if not may_be_gdp(levels, label) or meaning.published or meaning.form in ("rate", "relative"):
        return None
    values, reading = levels.series(label), reading_of(meaning, transform)
    growth = usual_growth(values, reading, levels.per_year, meaning.to_percent) if reading else None
    if growth and meaning.form and not meaning.from_values and growth.is_typical:
        return None
    others = typical_readings(values, levels.per_year)
    if reading == "log" and meaning.from_values:  # a slow level, such as a population, looks alike
        others.setdefault("level", usual_growth(values, "level", levels.per_year))
    elif meaning.form == "growth" and not reading:
        others = {r: g for r, g in others.items() if r in ("growth", "annualised", "yoy")}
    answers = [
        form_answer(levels, label, other, its)
        for other, its in others.items()
        if other != reading and not (growth and 1 / _ALIKE < growth.size / its.size < _ALIKE)
    ]
    return Rivals(reading, growth, tuple(answers)) if answers else None


def require_form(
    levels: Panel, label: str, meaning: Meaning, transform: str, settings: Settings
) -> None:
    """Asks where the reading in use cannot be right, and wherever the user has just picked GDP.

    Any other run with a rival reading goes on, with a warning that gives both numbers.
    """
    is_told = settings.target_form != "auto" or settings.transform != "auto"
    if is_told or label in settings.transforms or not levels.facts_of(label).concept:
        return
    rivals = rivals_of(levels, label, meaning, transform)
    if rivals is None:
        return
    growth, answers = rivals.growth, list(rivals.answers)
    text = f"What are the numbers of {levels.indicator_name(label)}?"
    if growth and growth.is_absurd:
        text += f" They cannot well be {rivals.taken_for}."
        answers.append(form_answer(levels, label, rivals.reading, growth))
    elif not settings.target_is_gdp:
        return
    elif growth:
        answers.insert(0, form_answer(levels, label, rivals.reading, growth))
    raise Question(text, answers, "target_form")


def form_answer(levels: Panel, label: str, reading: str, growth: Growth) -> Answer:
    shown = levels.example(label)
    path = yearly_growth(shown.to_numpy()[:, None], reading, levels.per_year)[:, 0]
    chart = pd.Series(path, shown.index, name="% on a year earlier")
    return Answer(labels_of("target_form")[reading], {"target_form": reading}, str(growth), chart)
