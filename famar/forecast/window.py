"""One training window, made ready for any model. It is the only place that reads the panel."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from famar.forecast.plan import Plan
from famar.model.arrays import Array, Indices, Mask, flat

PREDICTOR_CLIP = 8.0
TARGET_CLIP = 2.5
# A period fades out as the median country's target moves from the first distance to the second.
EXTRAORDINARY = (6.0, 10.0)
_SMOOTHING = 0.5 ** np.arange(1, 13)
_FEWEST_VALUES = 4


@dataclass(frozen=True)
class Window:
    """n training pairs. `z` and `own` have one row more: the origin, which is forecast from.

    Everything is standardised: a target is `y_centre + y_scale · y` in the panel's units, and a
    predictor `x_centre + x_scale · z`.
    """

    z: Array  # (n + 1, p1, p2)
    own: Array  # (n + 1, p1, 2): the target's last value, and its smoothed history
    y: Array  # (n, p1)
    weights: Array  # (n, p1): zero for gaps and pre-training, reduced for extraordinary periods
    discount: Array  # (n,)
    pretrain: int
    usable: Mask  # (p1,): countries with enough targets
    mean: Array  # (p1,): the plain mean of the training targets
    y_centre: Array
    y_scale: Array
    x_centre: Array
    x_scale: Array
    filled: Mask  # (p1, p2): gaps at the origin
    limited: Mask  # (p1, p2): values at the origin that the outlier treatment pulled in
    consecutive: Array  # (n + horizon, p1, p2): z for every period up to the origin

    @cached_property
    def discounted(self) -> Array:
        """Weights that add up to one for each usable country."""
        return normalised(self.weights * self.discount[:, None])

    def resampled(self, rows: Indices) -> "Window":
        """The window of these training pairs, with its predictors standardised afresh."""
        with_origin = np.r_[rows, -1]
        z = self.z[with_origin]
        training = z[self.pretrain : -1]
        level, size = _moments(training, np.zeros(training.shape, bool))
        return replace(
            self,
            z=_ratio(z - level, size),
            own=self.own[with_origin],
            y=self.y[rows],
            weights=self.weights[rows],
            discount=self.discount[rows],
        )


def normalised(weights: Array) -> Array:
    return weights / np.maximum(weights.sum(axis=0), 1e-300)


def history(plan: Plan, origin: int) -> Array:
    """The periods that a forecast from `origin` may see."""
    rolling = plan.settings.window_type == "rolling"
    first = origin + 1 - plan.window - plan.horizon if rolling else 0
    return plan.panel.values[first : origin + 1]


def build_window(plan: Plan, block: Array) -> Window:
    preset, h, j = plan.preset, plan.horizon, plan.target
    n = len(block) - h
    training = slice(plan.pretrain, n)
    gaps = np.isnan(block)
    centre, spread = _location(block[training], gaps[training], preset.robust)
    distance = _ratio(np.where(gaps, 0, block - centre), spread)
    kept = np.ones(len(block))
    treated = distance
    if preset.robust:
        kept = _ordinariness(distance[:, :, j], gaps[:, :, j] | (spread[:, j] == 0))
        treated = np.clip(distance * kept[:, None, None], -PREDICTOR_CLIP, PREDICTOR_CLIP)
    limited = treated[-1] != distance[-1]

    level, size = _moments(treated[training], gaps[training])
    z = _ratio(np.where(gaps, 0, treated - level), size)
    if gaps.any():
        z[gaps] = _fill(z)[gaps]
    target = level[:, j] + size[:, j] * z[:, :, j]
    if preset.robust:
        target = np.clip(target, -TARGET_CLIP, TARGET_CLIP)
    own = _ratio(target - level[:, j], target[training].std(axis=0))
    smoothed = np.zeros_like(own)
    for lag, weight in enumerate(_SMOOTHING[: len(own)]):
        smoothed[lag:] += weight * own[: len(own) - lag]

    raw, unseen = block[h:, :, j], gaps[h:, :, j].copy()
    unseen[: plan.pretrain] = True
    count = (~unseen).sum(axis=0)
    mean = _moments(raw, unseen)[0]
    # A target that stood still among the predictors has no scale to be clipped by.
    targets = np.where(spread[:, j] > 0, centre[:, j] + spread[:, j] * target[h:], raw)
    y_centre, y_scale = _moments(targets, unseen)
    x_centre, x_scale = centre + spread * level, spread * size
    rows = np.r_[:n, -1]
    age = np.arange(n)[::-1] / plan.window
    return Window(
        z=z[rows],
        own=np.stack([z[:, :, j], smoothed], axis=2)[rows],
        y=_ratio(np.where(unseen, 0, targets - y_centre), y_scale),
        weights=~unseen * np.maximum(kept[:n] * kept[h:], 1e-3)[:, None],
        discount=0.5 ** (age / preset.half_life) if preset.half_life else np.ones(n),
        pretrain=plan.pretrain,
        usable=count >= max(_FEWEST_VALUES, (plan.window - plan.pretrain) // 3),
        mean=mean,
        y_centre=y_centre,
        y_scale=y_scale,
        x_centre=x_centre,
        x_scale=x_scale,
        filled=gaps[-1],
        limited=limited,
        consecutive=z,
    )


def _ratio(values: Array, scale: Array) -> Array:
    """A series with no scale is constant or nearly empty, and drops out as zeros."""
    return values / np.where(scale > 0, scale, np.inf)


def _moments(values: Array, gaps: Mask) -> tuple[Array, Array]:
    count = (~gaps).sum(axis=0)
    mean = np.where(gaps, 0, values).sum(axis=0) / np.maximum(count, 1)
    size = np.sqrt((np.where(gaps, 0, values - mean) ** 2).sum(axis=0) / np.maximum(count, 1))
    return mean, size * ((size > 1e-9 * np.abs(mean)) & (count >= _FEWEST_VALUES))


def _median(values: Array, gaps: Mask) -> Array:
    """Along the first axis, and zero where nothing is observed. Far quicker than nanmedian."""
    ordered = np.sort(np.where(gaps, np.inf, values).reshape(len(values), -1), axis=0)
    count = (~gaps).sum(axis=0).ravel()
    columns = np.arange(len(count))
    middle = (ordered[(count - 1) // 2, columns] + ordered[count // 2, columns]) / 2
    return np.where(count > 0, middle, 0).reshape(values.shape[1:])


def _location(values: Array, gaps: Mask, robust: bool) -> tuple[Array, Array]:
    mean, size = _moments(values, gaps)
    if not robust:
        return mean, size
    centre = _median(values, gaps)
    spread = 1.4826 * _median(np.abs(values - centre), gaps)
    # A rate that stood still in most periods has no median deviation.
    return centre, np.where(spread > 1e-6 * size, spread, size) * (size > 0)


def _ordinariness(distance: Array, gaps: Mask) -> Array:
    """1 for an ordinary period, falling to 0 for one like 2020Q2."""
    start, end = EXTRAORDINARY
    return np.clip((end - _median(np.abs(distance).T, gaps.T)) / (end - start), 0, 1)


def _fill(z: Array) -> Array:
    """Each period as a ridge combination of the others; gaps enter as zeros."""
    table = flat(z)
    n, p = table.shape
    if n <= p:
        gram = table @ table.T
        hat = np.linalg.solve(gram + p * np.eye(n), gram)
        rebuilt, leverage = hat @ table, np.diag(hat)
    else:
        gram = table.T @ table
        scaled = table @ np.linalg.inv(gram + p * np.eye(p))
        rebuilt, leverage = scaled @ gram, (scaled * table).sum(axis=1)
    return (rebuilt / np.maximum(1 - leverage, 1e-9)[:, None]).reshape(z.shape)
