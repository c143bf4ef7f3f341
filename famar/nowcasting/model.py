"""A pooled ridge regression on the quarter's indicators, part published and part filled in.

Arrays are (quarters, dates, countries, …). docs/nowcast-method.md gives each constant's reason.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from famar.forecast import treatments
from famar.forecast.treatments import scaled
from famar.model import Array, Mask, Spectrum, alpha_pca, flat, project
from famar.nowcasting.design import CLIP, DesignMatrix, robustly_standardised
from famar.nowcasting.monthly_target import continued_levels
from famar.nowcasting.plan import RANK, NowcastPlan
from famar.nowcasting.ragged_end import (
    Dynamics,
    fit_dynamics,
    lagged,
    panel_mean,
    smoothed_now,
    to_quarters,
)

# The prior variance of each block's slopes together, against a noise of 1: shared, and a country's
# deviation. The target and the regressors are standardised.
PRIORS = {
    "own row": (0.1, 0.05),
    "panel's row": (0.2, 0.0),
    "own past": (0.2, 0.02),
    "panel's past": (0.2, 0.0),
    "factors": (0.05, 0.005),
    "composite": (0.3, 0.0),
    "target's past": (0.2, 0.1),
    "constant": (0.0, 0.2),
}
_DECAY = 0.8  # what a quarter leaves of an indicator's past
_HALF_LIFE = 3.0  # windows
_PAST_CLIP = 2.0  # a collapse says much about its own quarter, and little about later ones


@dataclass(frozen=True)
class Regressors:
    """Turns quarters of the indicators into the blocks of `PRIORS` that they make."""

    centre: Array
    scale: Array
    past_scale: Array
    W1: Array  # (dates, countries, k1), with columns of zeros where a date has fewer factors
    W2: Array
    factor_scale: Array
    composite: Array  # (dates, indicators): the weights of one index of them all
    informing: Mask

    @property
    def in_use(self) -> Mask:
        """(dates, factors)."""
        return _factors_in_use(self.W1, self.W2)

    def blocks(self, quarters: Array, start: int = 0) -> list[Array]:
        x = scaled(quarters - self.centre, self.scale)
        past, x = scaled(_exponentially_weighted(x, start), self.past_scale), x[start:]
        F = flat(project((x * self.informing).swapaxes(0, 1), self.W1, self.W2)).swapaxes(0, 1)
        F = (F / self.factor_scale[:, None])[:, :, None]
        factors = np.broadcast_to(F, (*x.shape[:-1], F.shape[-1]))
        means = panel_mean(x, self.informing), panel_mean(past, self.informing)
        return [x, means[0], past, means[1], factors, x @ self.composite[..., None]]


@dataclass(frozen=True)
class Model:
    plan: NowcastPlan
    design: DesignMatrix
    dynamics: Dynamics
    regressors: Regressors
    slopes: Array  # (dates, countries, regressors), in the order of `PRIORS`
    past_targets: Array  # standardised and winsorised, and NaN where unpublished
    centre: Array
    scale: Array
    error_scale: Array  # the typical miss, larger after large moves
    quarters: Array  # what `to_quarters` makes of its months

    def to_quarters(self, months: Array, seen: Mask) -> Array:
        return _filled_quarters(self.plan, self.dynamics, months, seen)

    def nowcasts(self, quarters: Array | None = None, targets: Array | None = None) -> Array:
        """From the model's own `quarters` and `past_targets` unless told.

        With a single date, `quarters` may hold alternatives on the axis of dates.
        """
        quarters = self.quarters if quarters is None else quarters
        targets = self.past_targets if targets is None else targets
        unknown = np.isnan(targets)
        trailing = np.logical_and.accumulate(unknown[::-1])[::-1] & self.design.usable
        start = max(1, int(trailing.any(axis=(1, 2)).argmax()))
        history = np.where(unknown, 0, np.broadcast_to(targets, quarters.shape[:-1]))

        indicators = quarters[..., : len(self.plan.monthly.indicators)]
        X, fitted = np.concatenate(self.regressors.blocks(indicators, start), -1), history * np.nan
        from_indicators = np.vecdot(X, self.slopes[..., :-2])
        on_past, constant = self.slopes[..., -2:].transpose(2, 0, 1)
        for q in range(start, len(history)):  # an unpublished quarter is the next one's lag
            own = on_past * smoothed_now(history[:q])
            fitted[q] = from_indicators[q - start] + own + constant
            history[q] = np.where(trailing[q], _winsorised(fitted[q]), history[q])
        nowcasts = self.design.in_units(self.centre + self.scale * fitted)
        if self.plan.monthly_target is None:
            return nowcasts
        own = self.plan.monthly_target.quarters(
            self.plan.data.target_transform, self._own_levels(quarters)
        )
        return np.where(np.isnan(own + nowcasts), nowcasts, own)

    def _own_levels(self, quarters: Array) -> Array:
        """A monthly target's months, moved as far as `quarters` differ from the model's own."""
        design, transform = self.design, self.plan.data.target_transform
        ours, theirs = (
            np.concatenate(np.moveaxis(part[..., -3:], -1, 1)) * design.own_scale
            for part in (self.quarters, quarters)
        )
        start, rows = 3 * design.first_open.min(), np.arange(len(ours))[:, None, None]
        usual = design.own_usual[: len(ours)]
        levels = continued_levels(transform, design.own_levels, usual + ours, start)
        published = np.where(rows // 3 <= design.last, 0, np.nan)
        moved = continued_levels(transform, published, theirs - ours, start)
        return np.where(np.isnan(design.own_scale), np.nan, levels + moved)

    def continued(self, stop: int) -> "Model":
        """One date's fit, with empty quarters up to the one before `stop`, which it forecasts."""
        design = self.design
        more = stop - design.first.item() - len(design.published)

        def padded(values: np.ndarray, rows: int, fill: float) -> np.ndarray:
            return np.concatenate([values, np.full((rows, *values.shape[1:]), fill, values.dtype)])

        months, seen = padded(design.months, 3 * more, 0), padded(design.seen, 3 * more, 0)
        published = padded(design.published, more, np.nan)
        return replace(
            self,
            design=replace(design, months=months, seen=seen, published=published),
            past_targets=padded(self.past_targets, more, np.nan),
            quarters=self.to_quarters(months, seen),
        )


def fit_model(plan: NowcastPlan, design: DesignMatrix) -> Model:
    members, n = plan.data.members, design.training
    dynamics = fit_dynamics(design.months, design.seen, members)
    filled = _filled_quarters(plan, dynamics, design.months, design.seen)
    quarters = filled[..., : len(plan.monthly.indicators)]

    gaps = np.isnan(design.target)
    y, centre, scale = design.y.values, design.y.centre, design.y.scale
    pool = members & design.usable & (scale > 0)
    period_weights = treatments.outlier_weights(y, gaps | ~pool)
    regressors = _fit_regressors(
        quarters, y[:n] * pool, period_weights[:n], dynamics.informing, plan.settings.rank
    )
    blocks, winsorised = regressors.blocks(quarters), _winsorised(y) * period_weights[..., None]
    # The last value gets no slope of its own, since a first estimate is mostly revised.
    blocks += [treatments.smoothed(lagged(winsorised))[..., None], np.ones((*y.shape, 1))]

    moves = np.vecdot(blocks[0], blocks[0]) / np.maximum(dynamics.live.sum(axis=-1), 1)
    volatility = _volatility(moves, dynamics.informing.max(axis=-1), n)
    weights = _weights(
        period_weights[:n], gaps[:n], (moves[:n] + y[:n] ** 2) / (2 * volatility[-1])
    )
    shared, deviation = _priors(blocks, y[:n] * weights * pool, regressors.in_use)
    X = np.concatenate([block[:n] for block in blocks], axis=-1)
    by_country = X.transpose(1, 2, 0, 3), y[:n].transpose(1, 2, 0), weights.transpose(1, 2, 0)
    slopes = pooled_slopes(*by_country, shared, deviation, pool)
    misses = np.abs(y[:n] - np.vecdot(X, slopes))
    miss = (misses * weights).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-9)
    return Model(
        plan=plan,
        design=design,
        dynamics=dynamics,
        regressors=regressors,
        slopes=slopes,
        past_targets=np.where(gaps, np.nan, winsorised),
        centre=centre,
        scale=scale,
        error_scale=scale * miss * volatility**0.25,
        quarters=filled,
    )


def _filled_quarters(plan: NowcastPlan, dynamics: Dynamics, months: Array, seen: Mask) -> Array:
    """Each indicator's quarters, then a monthly target's three months. It is linear."""
    filled = dynamics.filled(months, seen)
    quarters = to_quarters(filled, plan.in_changes, plan.span(plan.data.chosen.label) == "year")
    if plan.monthly_target is None:
        return quarters
    own = filled[..., plan.monthly_target.column, None]
    return np.concatenate([quarters, own[::3], own[1::3], own[2::3]], axis=-1)


def _fit_regressors(
    quarters: Array,
    y: Array,
    period_weights: Array,
    informing: Mask,
    rank: tuple[int, int] | str | None,
) -> Regressors:
    n = len(period_weights)
    standard = robustly_standardised(quarters[:n])
    x, centre, scale = standard.values, standard.centre, standard.scale
    sample = np.ascontiguousarray(
        (treatments.winsorise(x, period_weights, CLIP) * informing).swapaxes(0, 1)
    )
    ranks = (None, None) if isinstance(rank, str) else rank or RANK
    W1, W2 = map(_projection, alpha_pca(sample), ranks)
    squares = (project(sample, W1, W2) ** 2).sum(axis=(1, 2, 3))
    factor_scale = np.sqrt(squares / (n * _factors_in_use(W1, W2).sum(axis=1)))
    factor_scale[factor_scale == 0] = 1
    past_scale = _exponentially_weighted(x).std(axis=0)
    composite = _composite(sample, np.clip(y, -CLIP, CLIP).swapaxes(0, 1), informing)
    return Regressors(centre, scale, past_scale, W1, W2, factor_scale, composite, informing)


def _composite(sample: Array, y: Array, informing: Mask) -> Array:
    """Weights by signed squared correlation with the target, scaled to a mean square of 1.

    It is held back less than single indicators, so their slopes lean to their correlations' signs.
    `sample` is (dates, quarters, countries, indicators), and both it and `y` are standardised.
    """
    products = np.einsum("dqcj,dqc->dj", sample, y) / np.maximum(informing.sum(axis=1), 1)
    weights = products * np.abs(products)
    squares = (np.vecdot(sample, weights[:, None, None]) ** 2).mean(axis=1).sum(axis=1)
    countries = np.maximum(informing.any(axis=2).sum(axis=1), 1)
    return scaled(weights, np.sqrt(squares / countries)[:, None])


def _projection(side: Spectrum, rank: int | None) -> Array:
    """Each date has its own number of columns, and zeros in the rest."""
    columns = np.minimum(rank or side.suggested_rank(), side.numerical_rank)
    kept = np.arange(columns.max()) < columns[:, None, None]
    return np.asarray(np.sqrt(side.values.shape[-1]) * side.vectors[..., : columns.max()] * kept)


def _factors_in_use(W1: Array, W2: Array) -> Mask:
    return flat(np.abs(W1).max(axis=1)[:, :, None] * np.abs(W2).max(axis=1)[:, None, :]) > 0


def _volatility(moves: Array, informing: Mask, training: int) -> Array:
    """The indicators' highest mean square since the last published quarter, and at least 1."""
    volatility = (moves * informing).sum(axis=-1) / np.maximum(informing.sum(axis=-1), 1)
    volatility[:training] = 0
    return np.maximum.accumulate(np.maximum(volatility, 1))[..., None]


def _weights(period_weights: Array, gaps: Mask, excess: Array) -> Array:
    """Inverse-variance weights: a quarter that was more volatile than now counts less."""
    n = len(gaps)
    weights = np.zeros(gaps.shape)  # the first quarter is only a lag
    weights[1:] = treatments.pair_weights(period_weights, gaps[1:], 1)
    weights *= treatments.discount(n, n, _HALF_LIFE)[:, None, None]
    return np.asarray(weights * n / np.maximum(weights.sum(axis=0), 1) / np.maximum(excess, 1))


def _priors(blocks: list[Array], weighted_target: Array, factors: Mask) -> tuple[Array, Array]:
    """A block's variance is split evenly, or among indicators as they move with the target."""
    n = len(weighted_target)

    def by_relevance(block: Array) -> Array:
        return np.abs(np.einsum("qdcj,qdc->dj", block[:n], weighted_target)) + 1e-12

    now, past = by_relevance(blocks[0]), by_relevance(blocks[2])
    even = [np.ones((len(factors), block.shape[-1])) for block in blocks[5:]]
    claims = zip(blocks, [now, now, past, past, factors, *even], PRIORS.values(), strict=True)
    variances = [
        np.multiply.outer(prior, claim / claim.sum(axis=1, keepdims=True))
        for block, claim, prior in claims
        if block.size
    ]
    shared, deviation = np.concatenate(variances, axis=-1)
    return shared, deviation


def _winsorised(values: Array) -> Array:
    return np.clip(values, -_PAST_CLIP, _PAST_CLIP)


def _exponentially_weighted(x: Array, start: int = 0) -> Array:
    """From `start` on, the weighted sum of the quarters before each: a level less its trend."""
    sums = _exponential_weights(len(x))[start:] @ _winsorised(x).reshape(len(x), -1)
    return sums.reshape(-1, *x.shape[1:])


@lru_cache(maxsize=8)
def _exponential_weights(quarters: int) -> Array:
    age = np.subtract.outer(np.arange(quarters), np.arange(quarters))
    return np.tril(_DECAY ** np.abs(age), -1)


def pooled_slopes(
    X: Array, y: Array, weights: Array, shared: Array, deviation: Array, members: Mask
) -> Array:
    """Slopes (dates, countries, k) from X (dates, countries, n, k) and y (dates, countries, n).

    They minimise Σ weight · error² + Σ slope² / `shared` + Σ deviation² / `deviation`, so those
    two are prior variances, (dates, k). Only `members` inform the shared part.
    """
    dates, countries, n, k = X.shape
    table = np.empty((dates, countries, n, k + 1))
    table[..., :-1], table[..., -1] = X, y
    table *= np.sqrt(weights)[..., None]
    if countries == 1:  # its two parts are one slope, whose variance is the sum of theirs
        return _ridge(table[:, 0].mT @ table[:, 0], shared * members + deviation)[:, None]

    free = (deviation > 0).any(axis=0)
    spread = np.sqrt(deviation[:, None, free])
    Z = table[..., :-1][..., free] * spread[:, None]
    # How each country's deviation would answer every column, by the smaller of two systems.
    cross = Z.mT @ table
    if free.sum() <= n:
        answers = np.linalg.inv(Z.mT @ Z + np.eye(free.sum())) @ cross
    else:
        answers = Z.mT @ (np.linalg.inv(Z @ Z.mT + np.eye(n)) @ table)

    table[~members], cross[~members] = 0, 0
    rows, explained, taken = (part.reshape(dates, -1, k + 1) for part in (table, cross, answers))
    common = _ridge(rows.mT @ rows - explained.mT @ taken, shared)[:, None]
    slopes = common.repeat(countries, axis=1)
    slopes[..., free] += (answers[..., -1] - np.vecdot(answers[..., :-1], common[:, None])) * spread
    return slopes


def _ridge(moments: Array, variances: Array) -> Array:
    """The last row and column of `moments` are the outcome's."""
    spread = np.sqrt(variances)[..., None]
    gram = moments[:, :-1, :-1] * spread * spread.mT + np.eye(spread.shape[1])
    return np.asarray(spread * np.linalg.solve(gram, spread * moments[:, :-1, -1:]))[..., 0]
