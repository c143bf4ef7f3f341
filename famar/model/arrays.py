"""Array types, input checks and the linear algebra that several steps share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from famar.errors import FamarError

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

# Eigenvalues below this share of the largest are rounding error.
NEGLIGIBLE = 1e-12


def checked(values: ArrayLike, name: str, *axes: str) -> Array:
    """`values` as a finite float array with one dimension for each of `axes`."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise FamarError(f"{name} must hold numbers only.") from None
    if array.ndim != len(axes):
        raise FamarError(f"{name} must have shape ({', '.join(axes)}), not {array.shape}.")
    if not np.isfinite(array).all():
        raise FamarError(f"{name} holds NaN or infinite values. Fill or remove them first.")
    return array


def require_same_length(**arrays: Array) -> None:
    lengths = {len(array) for array in arrays.values()}
    if len(lengths) > 1 or 0 in lengths:
        counts = ", ".join(f"{name} has {len(array)}" for name, array in arrays.items())
        raise FamarError(f"The same, positive number of observations is needed, but {counts}.")


def flat(stack: Array) -> Array:
    """(…, a, b) as (…, a·b)."""
    return stack.reshape(*stack.shape[:-2], stack.shape[-2] * stack.shape[-1])


def gram_inverse(gram: Array) -> Array:
    """Pseudo-inverses of Gram matrices (…, k, k), whatever the units of their columns."""
    size = np.sqrt(np.diagonal(gram, axis1=-2, axis2=-1))[..., None]
    size = np.where(size > NEGLIGIBLE * size.max(axis=-2, keepdims=True, initial=0), size, np.inf)
    values, vectors = np.linalg.eigh(gram / size / size.mT)
    values = np.where(values > NEGLIGIBLE * values[..., -1:], values, np.inf)
    vectors = vectors / size
    return (vectors / values[..., None, :]) @ vectors.mT


def weighted_slopes(G: Array, y: Array, weights: Array, ridge: Array) -> Array:
    """Slopes (…, k) of ridge regressions with a constant, whose weights each add up to one.

    G is (…, n, k), y and the weights are (…, n), and the ridge is (…, k).
    """
    centred = G - weights[..., None, :] @ G
    weighted = (centred * weights[..., None]).mT
    gram = weighted @ centred + ridge[..., None] * np.eye(G.shape[-1])
    moments = weighted @ y[..., None]
    if ridge.all():
        return np.linalg.solve(gram, moments)[..., 0].astype(float)
    return (gram_inverse(gram) @ moments)[..., 0]


def median_of_known(values: Array) -> Array:
    """Along the last axis, of the values that exist. Far quicker than nanmedian."""
    if values.shape[-1] == 0:
        return np.full(values.shape[:-1], np.nan)
    ordered, count = np.sort(values), (~np.isnan(values)).sum(axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, k, -1) for k in ((count - 1) // 2, count // 2))
    return np.asarray((low + high)[..., 0] / 2)
