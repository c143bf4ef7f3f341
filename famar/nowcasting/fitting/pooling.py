"""Ridge regressions whose slopes are a shared part plus each country's deviation from it."""

import numpy as np

from famar.model import Array, Mask


def pooled_slopes(
    X: Array, y: Array, weights: Array, shared: Array, deviation: Array, members: Mask
) -> Array:
    """Each country's slopes, (countries, k), from X (countries, n, k) and y (countries, n).

    They minimise Σ weight · error² + Σ slope² / `shared` + Σ deviation² / `deviation`, so those
    two are prior variances. Only `members` inform the shared part.
    """
    root = np.sqrt(weights)[..., None]
    table = np.concatenate([X, y[..., None]], axis=-1) * root
    free = deviation > 0
    Z = table[..., :-1][..., free] * np.sqrt(deviation[free])
    # How each country's deviation would answer every column, by the smaller of two systems.
    n, k = Z.shape[1:]
    cross = Z.mT @ table
    if k <= n:
        answers = np.linalg.inv(Z.mT @ Z + np.eye(k)) @ cross
    else:
        answers = Z.mT @ (np.linalg.inv(Z @ Z.mT + np.eye(n)) @ table)

    pooled = slice(None) if members.all() else members
    rows, explained, taken = (
        part[pooled].reshape(-1, table.shape[-1]) for part in (table, cross, answers)
    )
    moments, spread = rows.T @ rows - explained.T @ taken, np.sqrt(shared)
    gram = moments[:-1, :-1] * np.outer(spread, spread) + np.eye(len(spread))
    common = spread * np.linalg.solve(gram, spread * moments[:-1, -1])
    slopes = np.tile(common, (len(X), 1))
    slopes[:, free] += (answers[..., -1] - answers[..., :-1] @ common) * np.sqrt(deviation[free])
    return slopes
