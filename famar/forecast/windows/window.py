"""A training window, ready for any model.

Every array may have a leading axis of windows, which are then treated together but separately.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from famar.forecast.windows.moments import mean_and_sd, scaled
from famar.model import Array, Indices, Mask, flat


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
