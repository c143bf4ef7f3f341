"""Shocks, as revisions of the last published values."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from famar.diagnostics import Diagnostic, note
from famar.errors import FamarError
from famar.model import Array
from famar.panel import last_observed
from famar.projection.conditions import Condition, on_cell
from famar.projection.prior import Prior
from famar.projection.scenarios import Scenario


def revisions_by(prior: Prior, scenario: Scenario) -> Iterator[Condition]:
    if not scenario.has_shocks:
        return
    plan = prior.estimates.plan
    sizes, last = _factor_moves(prior, scenario.factor_shocks), last_observed(prior.published)
    for (country, indicator), size in scenario.shocks.items():
        cell = plan.panel.countries.index(country), plan.panel.indicators.index(indicator)
        logs = prior.plan_of(cell[1]).target_transform.logs
        if not math.isfinite(size) or (logs and size <= -100):
            wanted = "above −100%" if logs else "a finite number"
            raise FamarError(f"The shock to {indicator} of {country} must be {wanted}, not {size}.")
        sizes[cell] += 100 * math.log1p(size / 100) if logs else size
    for c, j in np.argwhere((sizes != 0) & (last >= 0)):
        yield on_cell(prior, last[c, j], c, j, prior.published[last[c, j], c, j] + sizes[c, j])


def _factor_moves(prior: Prior, shocks: Mapping[tuple[int, int], float]) -> Array:
    """(countries, indicators): how the series move with their factors."""
    if not shocks:
        return np.zeros(prior.scale.shape)
    explained = prior.estimates.explanation(1)
    sizes, (k1, k2) = np.zeros(explained.factor_sd.shape), explained.factor_sd.shape
    for (row, column), size in shocks.items():
        if not (1 <= row <= k1 and 1 <= column <= k2 and math.isfinite(size)):
            raise FamarError(
                f"A factor shock needs a pair from 1,1 to {k1},{k2} and a finite size, "
                f"not {row},{column} and {size}."
            )
        sizes[row - 1, column - 1] = size
    rotated = explained.rotated
    return np.asarray(rotated.R @ (sizes * explained.factor_sd) @ rotated.C.T * prior.scale)


def about_shocks(prior: Prior, scenario: Scenario) -> Iterator[Diagnostic]:
    if not scenario.has_shocks:
        return
    panel = prior.estimates.plan.panel
    idle = [
        f"{country}:{indicator}"
        for country, indicator in scenario.shocks
        if not prior.scale[panel.countries.index(country), panel.indicators.index(indicator)]
    ]
    yield note("shocks", shocks=scenario.shocks, factor_shocks=scenario.factor_shocks, idle=idle)
    yield note("associations")
