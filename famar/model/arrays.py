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
    """(n, a, b) as (n, a·b)."""
    return stack.reshape(len(stack), stack.shape[1] * stack.shape[2])


def gram_inverse(gram: Array) -> Array:
    """Pseudo-inverse of a Gram matrix, whatever the units of its columns."""
    size = np.sqrt(np.diag(gram))
    size[size <= NEGLIGIBLE * size.max(initial=0)] = np.inf
    values, vectors = np.linalg.eigh(gram / size / size[:, None])
    kept = values > NEGLIGIBLE * values.max(initial=0)
    vectors = vectors[:, kept] / size[:, None]
    return (vectors / values[kept]) @ vectors.T


def weighted_slopes(G: Array, y: Array, weights: Array, ridge: Array) -> Array:
    """Slopes (m, k) of m ridge regressions with a constant, whose weights each add up to one.

    G is (m, n, k), and y and the weights are (m, n). The columns of G are of similar size.
    """
    centred = G - weights[:, None] @ G
    weighted = centred.transpose(0, 2, 1) * weights[:, None]
    gram, moments = weighted @ centred + np.diag(ridge), weighted @ y[..., None]
    if ridge.all():
        return np.linalg.solve(gram, moments)[..., 0].astype(float)
    return (np.linalg.pinv(gram, NEGLIGIBLE, hermitian=True) @ moments)[..., 0]
