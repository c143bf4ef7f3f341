"""Gathers every doubt about prepared data, and words those about transforms and breaks."""

from collections.abc import Iterator

import numpy as np

from famar.errors import listed
from famar.panel.doubts import target
from famar.panel.doubts.breaks import level_breaks
from famar.panel.preparation import Data
from famar.panel.transforms import TRANSFORMS


def doubts(data: Data) -> tuple[str, ...]:
    summed = tuple(target.year_to_date(data))
    return (
        *data.chosen.warnings,
        *target.projections(data),
        *target.unlike_forms(data),
        *_unsuited(data),
        *target.disguises(data),
        *(summed or _breaks(data)),
        *target.filler(data),
        *target.held_elsewhere(data),
        *_without_logarithm(data),
    )


def _unsuited(data: Data) -> Iterator[str]:
    form, name = data.target_meaning.form, data.transforms[data.chosen.label]
    if form == "log" and data.target_meaning.guessed and name == "diff":
        yield (
            "The target is small and moves so slowly that it is taken for a logarithm. If it is "
            "a level, say so (--target-form level)."
        )
    if data.target_meaning.published:
        yield (
            "The target is growth over shorter periods than those of the run, and aggregating it "
            "does not give their growth. Use the level of GDP, or the target's own frequency "
            f"(--frequency {data.target_meaning.published[0]})."
        )
    if TRANSFORMS[name].logs and form in ("growth", "log"):
        yield (
            f"The target is already a {'growth rate' if form == 'growth' else 'logarithm'}, so "
            f"the transform {name} does not give its growth. Leave the transform on auto, or say "
            "that the target is a level (--target-form level)."
        )


def _breaks(data: Data) -> Iterator[str]:
    levels, meaning = data.levels, data.target_meaning
    values = levels.values[:, :, data.target]
    if meaning.form == "log":
        logs = values * meaning.to_percent / 100
    elif meaning.form == "level" or TRANSFORMS[data.transforms[data.chosen.label]].logs:
        logs = np.log(np.where(values > 0, values, np.nan))
    else:
        return
    jumps = [
        f"{levels.country_name(levels.countries[jump.country])} in {levels.periods[jump.row]} "
        f"({_size(jump.ratio)})"
        for jump in level_breaks(logs, data.per_year)
    ]
    if jumps:
        yield (
            f"The target's level has a break: it jumps and stays there for {listed(jumps, 4)}. If "
            "that is a change of base, unit or territory, link the two parts or begin after it "
            "(--start)."
        )


def _size(ratio: float) -> str:
    return f"{ratio - 1:+.0%}".replace("-", "−") if 0.1 < ratio < 3 else f"× {ratio:,.4g}"


def _without_logarithm(data: Data) -> Iterator[str]:
    levels = data.levels
    counts = {
        levels.indicator_name(label): count
        for j, label in enumerate(levels.indicators)
        if TRANSFORMS[data.transforms[label]].logs
        and (count := (levels.values[:, :, j] <= 0).sum())
    }
    if counts:
        yield (
            f"{listed(list(counts), 4)} {'has' if len(counts) == 1 else 'have'} "
            f"{sum(counts.values())} values of zero or less, which have no logarithm and count as "
            "gaps. Choose the transform 'diff' or 'none' to keep them."
        )
