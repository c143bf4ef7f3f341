"""Whatever is known or supposed about the coming periods, as linear conditions on one forecast."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from famar.errors import FamarError
from famar.forecast.treatments import scaled
from famar.model import Array, Indices, Mask
from famar.projection.aggregates import Aggregate
from famar.projection.comovement import Terms
from famar.projection.prior import Prior

Expected = Callable[[int, int], Array]  # (rows, countries), from an origin's row and an indicator
# One published value counts up to the larger of these: in standard deviations, and in times the
# middle surprise. Beyond that it is an accident of its own series.
_OUTLIER, _SHARED_OUTLIER = 4.0, 3.0
LARGEST_SURPRISE = 6.0  # of another series, in standard deviations, unless its past holds more
_CONTRADICTION = 1e-3  # in standard deviations


@dataclass(frozen=True, eq=False)
class Condition:
    """A weighted sum of one indicator's modelled values equals `value`.

    One that is `exact` holds in every draw. Any other moves the centre, and the bands stay as wide.
    """

    indicator: int
    countries: Indices
    weights: Array  # (countries, rows)
    value: float
    exact: bool = True

    @property
    def cells(self) -> tuple[int, bytes, bytes]:
        return self.indicator, self.countries.tobytes(), self.weights.tobytes()


def on_cell(prior: Prior, row: int, country: int, indicator: int, value: float) -> Condition:
    weights = np.zeros((1, len(prior.periods)))
    weights[0, row] = 1
    return Condition(int(indicator), np.array([country], np.intp), weights, value)


@dataclass(frozen=True, eq=False)
class JointForecast:
    """The prior, and how conditions have moved it. Arrays are by the prior's rows."""

    prior: Prior
    aggregates: tuple[Aggregate, ...] = ()
    moves: Mapping[str, Array] = field(default_factory=dict)  # by cause, of every series
    spread: Array | None = None  # (rows, countries): the share of the target's errors that is left
    held: tuple[Condition, ...] = ()  # every condition so far
    fixed: Mask | bool = False  # (countries, indicators): the series that no condition moves

    @property
    def shift(self) -> Array:
        return sum(self.moves.values(), np.zeros(self.prior.published.shape))

    def mean(self, indicator: int) -> Array:
        return self.prior.mean(indicator) + self.shift[..., indicator]

    def errors(self) -> Array:
        """Draws of the target's errors, as (steps, countries, draws), that meet the conditions."""
        prior = self.prior
        errors = prior.estimates.drawn_errors()
        if self.spread is not None:
            spread = self.spread[prior.around_origins(prior.now + 1 + len(errors))][prior.now + 1 :]
            weights, steps, countries = self._on_errors(len(errors))
            spread[steps, countries] = 1  # the regression below narrows these
            errors *= spread[..., None]
            sums = weights @ errors[steps, countries]
            slopes = np.linalg.lstsq(sums.T, errors[steps, countries].T, rcond=1e-9)[0]
            errors[steps, countries] -= slopes.T @ sums
        for aggregate in self.aggregates:
            errors[:, aggregate.country] = aggregate.of_errors(errors, prior.starts)
        return errors

    def _on_errors(self, count: int) -> tuple[Array, Indices, Indices]:
        """The exact conditions as weights on the errors, with the errors' steps and countries."""
        prior = self.prior
        steps = np.arange(len(prior.periods))[:, None] - prior.starts - 1
        drawn = np.zeros(prior.published.shape, bool)
        drawn[..., prior.target] = (steps >= 0) & (steps < count)
        weights, (rows, countries, _) = _as_matrix(
            _terms([each for each in self.held if each.exact]), drawn
        )
        return weights[weights.any(axis=1)], steps[rows, countries], countries


def conditioned(
    joint: JointForecast,
    conditions: Sequence[Condition],
    cause: str,
    expected: Expected | None = None,
) -> JointForecast:
    """Each country's forecast moves with the surprises that came after its own origin.

    They are measured against the joint forecast itself, unless `expected` says what was expected.
    A condition on a published value revises it. Earlier conditions go on holding.
    """
    if not conditions:
        return joint
    prior, new = joint.prior, [_on_members(joint, condition) for condition in conditions]
    conditions = list({condition.cells: condition for condition in (*joint.held, *new)}.values())
    terms, values = _terms(conditions), np.array([condition.value for condition in conditions])
    mean, is_out = _mean_under(joint, terms), ~np.isnan(prior.published)
    least = _least_change(prior, terms, values - terms.of(mean))

    move, spread = _by_origin(prior, terms, values, mean, least, expected)
    move = np.where(is_out, least, move * ~np.asarray(joint.fixed))
    move += _least_change(prior, terms, values - terms.of(mean + move))
    _require_met(prior, terms, values - terms.of(mean + move))
    for aggregate in joint.aggregates:
        aggregate.follow(move[..., prior.target], is_out[..., prior.target])
    moves = {**joint.moves, cause: move + joint.moves.get(cause, 0)}
    joint = replace(joint, moves=moves, held=tuple(conditions))
    if not any(condition.exact for condition in new):
        return joint
    if len(exact := [condition for condition in conditions if condition.exact]) < len(conditions):
        terms = _terms(exact)
        spread = _by_origin(prior, terms, terms.of(mean), mean, 0 * least, None)[1]
    return replace(joint, spread=spread)


def _by_origin(
    prior: Prior, terms: Terms, values: Array, mean: Array, least: Array, expected: Expected | None
) -> tuple[Array, Array]:
    """The shift of every cell and the target's spread, as each country's origin sees them."""
    move, spread = np.zeros(mean.shape), np.ones(mean.shape[:2])
    for origin in np.unique(prior.starts):
        countries, seen = np.flatnonzero(prior.starts == origin), mean.copy()
        if expected:
            for indicator in np.unique(terms.indicator):
                from_origin = expected(origin, indicator)
                np.copyto(seen[..., indicator], from_origin, where=~np.isnan(from_origin))
        shift, left = _update(prior, origin, countries, terms, values - terms.of(seen), least)
        move[:, countries], spread[origin + 1 :, countries] = shift[:, countries], left
    return move, spread


def _update(
    prior: Prior, origin: int, countries: Indices, terms: Terms, surprises: Array, least: Array
) -> tuple[Array, Array]:
    """Seen from one origin: the shift of every cell, and the spread of these countries' target."""
    shift, steps = least.copy(), len(least) - origin - 1
    shift[origin + 1 :] = (
        prior.var.response(scaled(least[origin], prior.scale), steps) * prior.scale
    )
    surprises = surprises - terms.of(shift)

    weights = terms.weights[:, origin + 1 :] * prior.scale[terms.country, terms.indicator, None]
    sizes = np.sqrt(terms.totals((weights**2).sum(axis=1)))
    later, left = sizes > 0, np.ones((steps, len(countries)))
    if not later.any():
        return shift, left
    surprises = scaled(surprises, sizes)
    published = later & _are_published(prior, terms)
    if published.any():
        limit = max(_OUTLIER, _SHARED_OUTLIER * float(np.median(np.abs(surprises[published]))))
        surprises[published] = surprises[published].clip(-limit, limit)
    limits = _largest_surprises(prior, terms)
    surprises = surprises.clip(-limits, limits)
    kept = later[terms.owner]
    owner, weights = (later.cumsum() - 1)[terms.owner], scaled(weights, sizes[terms.owner, None])
    given = Terms(owner[kept], terms.country[kept], terms.indicator[kept], weights[kept])

    drawn = prior.estimates.steps
    step, column = np.indices((drawn, len(countries))).reshape(2, -1)
    target = np.full(len(step), prior.target)
    wanted = Terms(np.arange(len(step)), countries[column], target, np.eye(steps)[step])
    moved, left[step, column] = prior.var.update(
        given, surprises[later], wanted, prior.shared[origin + 1 :]
    )
    shift[origin + 1 :] += moved * prior.scale
    return shift, left


def _largest_surprises(prior: Prior, terms: Terms) -> Array:
    """A series that has hardly varied says little about a move far beyond any that it has made."""
    own = np.maximum(prior.largest_moves[terms.country, terms.indicator], LARGEST_SURPRISE)
    own[terms.indicator == prior.target] = np.inf
    is_published = _are_published(prior, terms)  # such a move has been made, and is in the data
    return np.where(is_published, np.inf, terms.totals(own) / terms.totals(np.ones(len(own))))


def _terms(conditions: Sequence[Condition]) -> Terms:
    counts = [len(condition.countries) for condition in conditions]
    return Terms(
        np.repeat(np.arange(len(conditions)), counts),
        np.concatenate([condition.countries for condition in conditions]),
        np.repeat([condition.indicator for condition in conditions], counts),
        np.concatenate([condition.weights for condition in conditions]),
    )


def _are_published(prior: Prior, terms: Terms) -> Mask:
    """The conditions that weigh published values alone."""
    return np.asarray(
        replace(terms, weights=np.abs(terms.weights)).of(np.isnan(prior.published)) == 0
    )


def _mean_under(joint: JointForecast, terms: Terms) -> Array:
    """Of every series that the terms weigh. Published values need no fit."""
    mean, open_ = joint.prior.published.copy(), ~_are_published(joint.prior, terms)
    for indicator in np.unique(terms.indicator[open_[terms.owner]]):
        mean[..., indicator] = joint.prior.mean(indicator)
    return np.nan_to_num(mean) + joint.shift


def _least_change(prior: Prior, terms: Terms, misses: Array) -> Array:
    """The smallest change of the cells, in standard deviations, that makes up these misses."""
    change, revises = np.zeros(prior.published.shape), _are_published(prior, terms)
    own = revises[terms.owner]  # each of these conditions is on one cell
    cells = terms.weights[own].argmax(axis=1), terms.country[own], terms.indicator[own]
    change[cells] = misses[revises]
    weights, cells = _as_matrix(terms, np.isnan(prior.published))
    scale, left = prior.scale[cells[1:]], (misses - terms.of(change))[~revises]
    change[cells] = scale * np.linalg.lstsq(weights[~revises] * scale, left, rcond=1e-9)[0]
    return change


def _as_matrix(terms: Terms, free: Mask) -> tuple[Array, tuple[Indices, Indices, Indices]]:
    """The conditions' weights on the `free` cells that they touch, and those cells."""
    term, row = np.nonzero(terms.weights * free[:, terms.country, terms.indicator].T)
    places = np.ravel_multi_index((row, terms.country[term], terms.indicator[term]), free.shape)
    touched, column = np.unique(places, return_inverse=True)
    matrix = np.zeros((terms.owner[-1] + 1, len(touched)))
    np.add.at(matrix, (terms.owner[term], column), terms.weights[term, row])
    rows, countries, indicators = np.unravel_index(touched, free.shape)
    return matrix, (rows, countries, indicators)


def _require_met(prior: Prior, terms: Terms, misses: Array) -> None:
    scale = np.broadcast_to(prior.scale, prior.published.shape)
    if (
        np.abs(misses)
        > _CONTRADICTION * replace(terms, weights=np.abs(terms.weights)).of(scale) + 1e-9
    ).any():
        raise FamarError(
            "These paths contradict each other: a group follows from its members, and a year from "
            "its periods.",
            "Leave one of them free.",
        )


def _on_members(joint: JointForecast, condition: Condition) -> Condition:
    """An aggregate's coming values are those of its members, added up."""
    prior = joint.prior
    for aggregate in joint.aggregates if condition.indicator == prior.target else ():
        coming = np.isnan(prior.published[:, aggregate.country, prior.target])
        for k in np.flatnonzero(condition.countries == aggregate.country):
            if (later := condition.weights[k] * coming).any():
                weights = np.r_[condition.weights, np.outer(aggregate.weights, later)]
                weights[k] -= later
                countries = np.r_[condition.countries, aggregate.members]
                condition = replace(condition, countries=countries, weights=weights)
    return condition
