"""From the periods that an origin may see to its training window. Nothing else reads the panel.

Every array may have a leading axis of windows, which are then treated together but separately.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from famar.forecast import treatments
from famar.forecast.treatments import FEWEST_VALUES, Scaled, mean_and_sd, scaled
from famar.model import Array, Indices, Mask, flat


@dataclass(frozen=True, eq=False)
class WindowRules:
    length: int  # training pairs; an expanding window starts at this many
    horizon: int
    target: int  # the position of the indicator that is forecast
    pretrain: int = 0
    expanding: bool = False
    robust: bool = False  # outliers are clipped, and extraordinary periods fade
    half_life: float | None = None  # of a pair's weight, in windows
    seasons: int = 1  # periods in a year, or 1 to leave seasonal patterns in
    robust_seasons: bool = True  # the test for them looks past a crash
    members: Mask | None = None  # the countries that inform the others, unless all do

    def first_row(self, origin: int) -> int:
        return 0 if self.expanding else origin + 1 - self.length - self.horizon

    def history(self, values: Array, origin: int) -> Array:
        """The periods that a forecast from `origin` may see."""
        return values[self.first_row(origin) : origin + 1]


@dataclass(frozen=True)
class Window:
    """n training pairs. `z` and `own` have one row more: the origin, which is forecast from.

    Everything is standardised: a target is `y_centre + y_scale · y` in the panel's units, and a
    predictor `x_centre + x_scale · z`, both less their seasonal part. Groups are zero in `z`.
    """

    z: Array  # (n + 1, p1, p2)
    own: Array  # (p1, n + 1, 2): the target's last value, and its smoothed history
    y: Array  # (p1, n)
    weights: Array  # (p1, n): zero for gaps and pre-training, reduced for extraordinary periods
    discount: Array  # (n,)
    pretrain: int
    usable: Mask  # (p1,): countries with enough targets
    mean: Array  # (p1,): the plain mean of the training targets, and the season ahead
    y_centre: Array
    y_scale: Array
    x_centre: Array
    x_scale: Array
    filled: Mask  # (p1, p2): gaps at the origin
    limited: Mask  # (p1, p2): values at the origin that the outlier treatment pulled in
    consecutive: Array  # (n + horizon, p1, p2): z up to the origin, with the groups too
    seasonal: Mask  # (p1, p2): the series that had a seasonal pattern removed
    origin_season: Array  # (p1, p2): the seasonal part at the origin
    target_season: Array  # (n + 2 · horizon, p1): the target's, up to the period that is forecast

    def __getitem__(self, index: int | Indices | None) -> "Window":
        arrays = (field.name for field in fields(self) if field.name != "pretrain")
        return replace(self, **{name: getattr(self, name)[index] for name in arrays})

    @property
    def training(self) -> Array:
        return self.z[..., self.pretrain : -1, :, :]

    @property
    def y_season(self) -> Array:
        return self.target_season[..., -1, :]

    @property
    def normal(self) -> Array:
        """The target's weighted mean without its outliers and seasons, on which a fit centres."""
        return self.y_centre + self.y_scale * (self.discounted * self.y).sum(axis=-1)

    @property
    def estimates(self) -> Array:
        """The origin's values in the panel's units, with its gaps filled."""
        return self.x_centre + self.x_scale * self.consecutive[..., -1, :, :] + self.origin_season

    def in_units(self, forecast: Array) -> Array:
        """A standardised forecast as the panel would show it, with its season put back."""
        return self.y_centre + self.y_scale * forecast + self.y_season

    @cached_property
    def discounted(self) -> Array:
        """Weights that add up to one for each usable country."""
        return normalised(self.weights * self.discount[..., None, :])

    @cached_property
    def components(self) -> Array:
        """Scores on the principal components of the training rows, largest first."""
        table, training = flat(self.z), flat(self.training)
        tall = training.shape[-2] > training.shape[-1]
        values, vectors = np.linalg.eigh(training.mT @ training if tall else training @ training.mT)
        real = (values > 1e-10 * values[..., -1:])[..., None, :]
        if tall:
            return (table @ (vectors * real))[..., ::-1]
        lengths = np.sqrt(np.where(real, values[..., None, :], np.inf))
        return (table @ training.mT @ (vectors / lengths))[..., ::-1]

    def resampled(self, rows: Indices) -> "Window":
        """One window of these training pairs, with its predictors standardised afresh."""
        with_origin = np.r_[rows, -1]
        z = self.z[with_origin]
        training = z[self.pretrain : -1]
        mean, sd = mean_and_sd(training, np.zeros(training.shape, bool))
        return replace(
            self,
            z=scaled(z - mean, sd),
            own=self.own[:, with_origin],
            y=self.y[:, rows],
            weights=self.weights[:, rows],
            discount=self.discount[rows],
        )


def normalised(weights: Array) -> Array:
    return weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-300)


def build_window(rules: WindowRules, history: Array) -> Window:
    return build_windows(rules, [history])[0]


def build_windows(rules: WindowRules, histories: Sequence[Array]) -> Window:
    """From histories of equal length. Arrays are (periods, windows, …) until they are stored."""
    values = np.stack(histories, axis=1)
    gaps = np.isnan(values)
    horizon, target = rules.horizon, rules.target
    pairs = len(values) - horizon
    training = slice(rules.pretrain, pairs)

    seasonal, pattern = treatments.remove_seasons(
        values, rules.seasons, horizon, rules.robust_seasons
    )
    distances = treatments.standardise(values, gaps, training, rules.robust)
    period_weights, winsorised = _treat_outliers(distances, gaps, rules)
    predictors, consecutive = _fill_gaps(
        treatments.standardise(winsorised, gaps, training), gaps, rules
    )

    own_series = predictors.column(target)
    limit = treatments.TARGET_CLIP if rules.robust else np.inf
    clipped = np.clip(own_series.restored(), -limit, limit)
    own = treatments.own_history(own_series, clipped, training)

    raw, unseen = values[horizon:, ..., target], gaps[horizon:, ..., target].copy()
    unseen[: rules.pretrain] = True
    outcomes = _outcomes(raw, clipped[horizon:], distances.column(target), unseen)
    weights = treatments.pair_weights(period_weights, unseen, horizon)
    discount = treatments.discount(pairs, rules.length, rules.half_life)

    pairs_and_origin = np.r_[:pairs, -1]
    z = consecutive if horizon == 1 else consecutive[:, pairs_and_origin]
    return Window(
        z=z if rules.members is None else z * rules.members[:, None],
        own=_by_country(own[pairs_and_origin]),
        y=_by_country(outcomes.values),
        weights=_by_country(weights),
        discount=np.tile(discount, (len(histories), 1)),
        pretrain=rules.pretrain,
        usable=(~unseen).sum(axis=0) >= max(FEWEST_VALUES, (rules.length - rules.pretrain) // 3),
        mean=mean_and_sd(raw, unseen)[0] + pattern[-1, ..., target],
        y_centre=outcomes.centre,
        y_scale=outcomes.scale,
        x_centre=distances.centre + distances.scale * predictors.centre,
        x_scale=distances.scale * predictors.scale,
        filled=gaps[-1],
        limited=winsorised[-1] != distances.values[-1],
        consecutive=consecutive,
        seasonal=seasonal,
        origin_season=pattern[-1 - horizon].copy(),
        target_season=pattern[..., target].swapaxes(0, 1).copy(),
    )


def _treat_outliers(distances: Scaled, gaps: Mask, rules: WindowRules) -> tuple[Array, Array]:
    """How ordinary each period is, and the distances with that taken into account."""
    if not rules.robust:
        return np.ones(gaps.shape[:2]), distances.values
    target = distances.column(rules.target)
    ignored = gaps[..., rules.target] | (target.scale == 0)
    if rules.members is not None:
        ignored |= ~rules.members
    period_weights = treatments.outlier_weights(target.values, ignored)
    return period_weights, treatments.winsorise(distances.values, period_weights)


def _fill_gaps(predictors: Scaled, gaps: Mask, rules: WindowRules) -> tuple[Scaled, Array]:
    """The filled predictors, and the same values with the windows first."""
    by_window = np.ascontiguousarray(predictors.values.swapaxes(0, 1))
    informing = None if rules.members is None else np.repeat(rules.members, gaps.shape[-1])
    for window in np.flatnonzero(gaps.any(axis=(0, 2, 3))):
        treatments.fill_gaps(
            flat(by_window[window]), gaps[:, window].reshape(len(gaps), -1), informing
        )
    return Scaled(by_window.swapaxes(0, 1), predictors.centre, predictors.scale), by_window


def _outcomes(raw: Array, clipped: Array, distances: Scaled, unseen: Mask) -> Scaled:
    # A target that stood still among the predictors has no scale to be clipped by.
    values = np.where(distances.scale > 0, distances.centre + distances.scale * clipped, raw)
    return treatments.standardise(values, unseen, slice(None))


def _by_country(values: Array) -> Array:
    """(periods, windows, countries, …) → (windows, countries, periods, …)."""
    return np.moveaxis(values, 0, 2).copy()
