"""Training windows, made ready for any model. Nothing else in a run reads the panel.

Every array may have a leading axis of windows, which are then treated together but separately.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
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
    own: Array  # (p1, n + 1, 2): the target's last value, and its smoothed history
    y: Array  # (p1, n)
    weights: Array  # (p1, n): zero for gaps and pre-training, reduced for extraordinary periods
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

    def __getitem__(self, index: int | Indices | None) -> "Window":
        arrays = (field.name for field in fields(self) if field.name != "pretrain")
        return replace(self, **{name: getattr(self, name)[index] for name in arrays})

    @property
    def training(self) -> Array:
        return self.z[..., self.pretrain : -1, :, :]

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
        level, size = _moments(training, np.zeros(training.shape, bool))
        return replace(
            self,
            z=_ratio(z - level, size),
            own=self.own[:, with_origin],
            y=self.y[:, rows],
            weights=self.weights[:, rows],
            discount=self.discount[rows],
        )


def normalised(weights: Array) -> Array:
    return weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-300)


def history(plan: Plan, origin: int) -> Array:
    """The periods that a forecast from `origin` may see."""
    rolling = plan.settings.window_type == "rolling"
    first = origin + 1 - plan.window - plan.horizon if rolling else 0
    return plan.panel.values[first : origin + 1]


def build_window(plan: Plan, block: Array) -> Window:
    return build_windows(plan, [block])[0]


def build_windows(plan: Plan, blocks: Sequence[Array]) -> Window:
    """From histories of equal length. Time is the first axis until the very end."""
    preset, h, j = plan.preset, plan.horizon, plan.target
    block = np.stack(blocks, axis=1)
    n = len(block) - h
    training = slice(plan.pretrain, n)
    gaps = np.isnan(block)
    centre, spread = _location(block[training], gaps[training], preset.robust)
    treated = distance = _ratio(_without(block - centre, gaps), spread)
    kept = np.ones(block.shape[:2])
    if preset.robust:
        kept = _ordinariness(distance[..., j], gaps[..., j] | (spread[..., j] == 0))
        treated = np.clip(distance * kept[..., None, None], -PREDICTOR_CLIP, PREDICTOR_CLIP)

    level, size = _moments(treated[training], gaps[training])
    z = np.ascontiguousarray(_ratio(_without(treated - level, gaps), size).swapaxes(0, 1))
    for k in np.flatnonzero(gaps.any(axis=(0, 2, 3))):
        _fill(flat(z[k]), gaps[:, k].reshape(len(gaps), -1))
    last = z[..., j].swapaxes(0, 1)
    target = level[..., j] + size[..., j] * last
    if preset.robust:
        target = np.clip(target, -TARGET_CLIP, TARGET_CLIP)
    own = _ratio(target - level[..., j], target[training].std(axis=0))
    smoothed = np.zeros_like(own)
    for lag, weight in enumerate(_SMOOTHING[: len(own)]):
        smoothed[lag:] += weight * own[: len(own) - lag]

    raw, unseen = block[h:, ..., j], gaps[h:, ..., j].copy()
    unseen[: plan.pretrain] = True
    # A target that stood still among the predictors has no scale to be clipped by.
    targets = np.where(spread[..., j] > 0, centre[..., j] + spread[..., j] * target[h:], raw)
    y_centre, y_scale = _moments(targets, unseen)
    weights = ~unseen * np.maximum(kept[:n] * kept[h:], 1e-3)[..., None]
    rows = np.r_[:n, -1]
    age = np.tile(np.arange(n)[::-1] / plan.window, (len(blocks), 1))
    return Window(
        z=z if h == 1 else z[:, rows],
        own=np.stack([last, smoothed], axis=-1)[rows].transpose(1, 2, 0, 3).copy(),
        y=_ratio(_without(targets - y_centre, unseen), y_scale).transpose(1, 2, 0).copy(),
        weights=weights.transpose(1, 2, 0).copy(),
        discount=0.5 ** (age / (preset.half_life or np.inf)),
        pretrain=plan.pretrain,
        usable=(~unseen).sum(axis=0) >= max(_FEWEST_VALUES, (plan.window - plan.pretrain) // 3),
        mean=_moments(raw, unseen)[0],
        y_centre=y_centre,
        y_scale=y_scale,
        x_centre=centre + spread * level,
        x_scale=spread * size,
        filled=gaps[-1],
        limited=treated[-1] != distance[-1],
        consecutive=z,
    )


def _without(fresh: Array, gaps: Mask, stand_in: float = 0.0) -> Array:
    """Overwrites the gaps in place."""
    np.copyto(fresh, stand_in, where=gaps)
    return fresh


def _ratio(values: Array, scale: Array) -> Array:
    """A series with no scale is constant or nearly empty, and drops out as zeros."""
    return values * (1 / np.where(scale > 0, scale, np.inf))


def _moments(values: Array, gaps: Mask) -> tuple[Array, Array]:
    count = len(gaps) - gaps.sum(axis=0, dtype=np.int32)
    mean = _without(values.copy(), gaps).sum(axis=0) / np.maximum(count, 1)
    centred = _without(values - mean, gaps)
    size = np.sqrt(np.einsum("t...,t...->...", centred, centred) / np.maximum(count, 1))
    return mean, size * ((size > 1e-9 * np.abs(mean)) & (count >= _FEWEST_VALUES))


def _median(values: Array, gaps: Mask) -> Array:
    """Along the first axis, and zero where nothing is observed. Far quicker than nanmedian."""
    ordered = np.where(gaps, np.inf, values).reshape(len(values), -1).T.copy()
    ordered.sort()
    count = len(gaps) - gaps.sum(axis=0, dtype=np.int32).ravel()
    series = np.arange(len(count))
    middle = (ordered[series, (count - 1) // 2] + ordered[series, count // 2]) / 2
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
    """1 for an ordinary period, falling to 0 for one like 2020Q2. Countries are the last axis."""
    start, end = EXTRAORDINARY
    return np.clip((end - _median(np.abs(distance).T, gaps.T).T) / (end - start), 0, 1)


def _fill(table: Array, gaps: Mask) -> None:
    """Rebuilds each period with gaps as a ridge combination of the others, in place."""
    (n, p), rows = table.shape, np.flatnonzero(gaps.any(axis=1))
    gram = table @ table.T if n <= p else table.T @ table
    shifted = gram + p * np.eye(len(gram))
    if n <= p:
        hat = np.linalg.solve(shifted, gram[:, rows]).T
    else:
        hat = np.linalg.solve(shifted, table[rows].T).T @ table.T
    leverage = hat[np.arange(len(rows)), rows]
    rebuilt = hat @ table / np.maximum(1 - leverage, 1e-9)[:, None]
    table[rows] = np.where(gaps[rows], rebuilt, table[rows])
