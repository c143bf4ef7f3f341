"""A file's own sums of countries, such as its G7, whose forecast must be that of their members."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from famar.model import Array, Indices, Mask
from famar.projection.estimates import Estimates
from famar.reading import iso3, members_of

_FEWEST_PERIODS, _PERIODS_A_MEMBER = 20, 3  # the latest ones, since the members' shares drift
_LARGEST_MISS = 0.15  # of the aggregate's typical move; more means that a member is lacking


@dataclass(frozen=True, eq=False)
class Aggregate:
    """Its modelled target is this weighted sum of its members'."""

    country: int
    members: Indices
    weights: Array

    def follow(self, move: Array, is_published: Mask) -> None:
        """In place, for a move of (rows, countries). Its past follows only revised members."""
        own, of_members = move[:, self.country], move[:, self.members]
        revised = (of_members * is_published[:, self.members]) @ self.weights
        own[:] = np.where(is_published[:, self.country], own + revised, of_members @ self.weights)

    def of_errors(self, errors: Array, starts: Indices) -> Array:
        """From (steps, countries, draws). A member has no error in what it has published."""
        steps = np.arange(len(errors))[:, None] + starts[self.country] - starts[self.members]
        aligned = errors[steps.clip(0, len(errors) - 1), self.members]
        return np.asarray(np.einsum("smd,sm->sd", aligned, self.weights * (steps >= 0)))


def aggregates_of(estimates: Estimates) -> Iterator[Aggregate]:
    """Those whose members have forecasts, and add up to them in the past."""
    plan, panel = estimates.plan, estimates.plan.panel
    named = [(label, panel.country_name(label)) for label in panel.countries]
    for country in np.flatnonzero(~plan.members & estimates.is_forecast):
        known, forecast = members_of(*named[country]), plan.members & estimates.is_forecast
        members = np.flatnonzero(forecast & [known is None or iso3(*n) in known for n in named])
        weights = _weights(plan.target_values[:, country], plan.target_values[:, members])
        if weights is not None:
            weights = weights / weights.sum() if plan.target_transform.logs else weights
            yield Aggregate(int(country), members, weights)


def _weights(total: Array, members: Array) -> Array | None:
    """By least squares, which needs no common currency. None where they do not add up."""
    periods = max(_FEWEST_PERIODS, _PERIODS_A_MEMBER * members.shape[1])
    rows = np.flatnonzero(~np.isnan(total + members.sum(axis=1)))[-periods:]
    if members.size == 0 or len(rows) < periods:
        return None
    from scipy.optimize import nnls  # slow to load

    weights = nnls(members[rows], total[rows])[0]
    misses, moves = total[rows] - members[rows] @ weights, total[rows] - np.median(total[rows])
    return weights if np.median(np.abs(misses)) < _LARGEST_MISS * np.median(np.abs(moves)) else None
