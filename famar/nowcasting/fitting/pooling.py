"""Ridge regressions whose slopes are a shared part plus each country's deviation from it."""

import numpy as np

from famar.model import Array, Mask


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
