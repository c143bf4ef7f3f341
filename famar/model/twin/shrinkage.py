"""The shrinking step and the stopping rule for one matrix. `directions` is updated in place."""

import numpy as np

from famar.model.arrays import Array
from famar.model.solvers.cholesky import shifted_cholesky, solved_rows
from famar.model.solvers.compiled import kernel
from famar.model.solvers.shrinkage import dual_reaches, jacobi_sweep, shrink_rows, singular_basis
from famar.model.solvers.tolerances import DAMPING, FOLLOWED

_MOST_SQUARINGS, _MOST_SWEEPS = 50, 60


@kernel
def start(gradient: Array, nuclear: bool) -> tuple[float, Array, float]:
    """The dual norm, the directions to begin with, and a factor on ρ."""
    m = len(gradient)
    if not nuclear:
        longest = 0.0
        for i in range(m):
            longest = max(longest, np.dot(gradient[i], gradient[i]))
        return np.sqrt(longest), np.zeros((0, m)), 1.0
    if m <= 2 * FOLLOWED:
        directions, largest = singular_basis(gradient)
        return largest, directions, 1.0
    gram = np.dot(gradient, gradient.T)
    square = _largest_eigenvalue(gram)
    prominence = np.sqrt(square * m / np.trace(gram)) / 2
    scale(gram.ravel(), 1 / square)
    return np.sqrt(square), _roughly_leading(gram), min(max(prominence, 1), 3)


@kernel
def shrink(
    V: Array, threshold: float, directions: Array, nuclear: bool, exactly: bool, Z: Array
) -> float:
    """Writes the shrunken matrix into Z, and gives its norm."""
    if not nuclear:
        return shrink_rows(V, Z, threshold)
    is_whole = len(directions) == len(V)
    if is_whole or not exactly:
        if not is_whole:
            _turn(directions, V, threshold)
        inner = np.dot(directions, V)
        for _ in range(_MOST_SWEEPS):
            if jacobi_sweep(inner, directions, 0.0) < 1e-6:  # it converges quadratically
                break
        if is_whole or _has_a_short_row(inner, threshold):  # or else the rank may be higher still
            norm = shrink_rows(inner, inner, threshold)
            np.dot(directions.T, inner, Z)
            return norm
    return _shrink_whole(V, threshold, directions, Z)


@kernel
def gap_is_proved(
    goal: float,
    along: float,
    length: float,
    lam: float,
    move: Array,
    directions: Array,
    nuclear: bool,
) -> bool:
    """As `dual_reaches`. Most matrices fail within the followed directions, which is cheaper."""
    if nuclear and len(directions) < len(move):
        part = np.dot(directions, move)
        square = np.dot(part, part.T)
        if not dual_reaches(goal, along, length, lam, square, square.copy(), nuclear):
            return False
    square = np.dot(move, move.T)
    return dual_reaches(goal, along, length, lam, square, square.copy(), nuclear)


@kernel
def _shrink_whole(V: Array, threshold: float, directions: Array, Z: Array) -> float:
    basis = np.linalg.eigh(np.dot(V, V.T))[1].T.copy()
    for i in range(len(directions)):
        for j in range(len(V)):
            directions[i, j] = basis[-1 - i, j]
    inner = np.dot(basis, V)
    norm = shrink_rows(inner, inner, threshold)
    np.dot(basis.T, inner, Z)
    return norm


@kernel
def _has_a_short_row(rows: Array, threshold: float) -> bool:
    shortest = np.inf
    for i in range(len(rows)):
        shortest = min(shortest, np.dot(rows[i], rows[i]))
    return shortest <= threshold**2


@kernel
def _largest_eigenvalue(gram: Array) -> float:
    """By squaring the matrix until only its leading direction is left."""
    power = gram.copy()
    scale(power.ravel(), 1 / np.trace(gram))
    for _ in range(_MOST_SQUARINGS):
        power = np.dot(power, power)
        purity = np.trace(power)
        scale(power.ravel(), 1 / purity)
        if purity > 1 - 1e-7:
            break
    return float(np.dot(power.ravel(), gram.ravel()))


@kernel
def _roughly_leading(gram: Array) -> Array:
    squared, chosen = np.dot(gram, gram), np.empty((FOLLOWED, len(gram)))
    lengths = np.empty(len(gram))
    for i in range(len(gram)):
        lengths[i] = squared[i, i]
    for i in range(FOLLOWED):
        longest = lengths.argmax()
        lengths[longest] = -1
        for j in range(len(gram)):
            chosen[i, j] = squared[longest, j]
    directions = np.dot(chosen, squared)
    _orthonormalise(directions)
    return directions


@kernel
def _turn(directions: Array, V: Array, threshold: float) -> None:
    entries = directions.ravel()
    for _ in range(2):
        moved = np.dot(np.dot(directions, V), V.T).ravel()
        for j in range(len(entries)):
            entries[j] = moved[j] / threshold**2 - DAMPING * entries[j]
    _orthonormalise(directions)


@kernel
def _orthonormalise(rows: Array) -> None:
    for i in range(len(rows)):
        scale(rows[i], 1 / np.sqrt(np.dot(rows[i], rows[i]) + 1e-300))
    entries = rows.ravel()
    solved = solved_rows(shifted_cholesky(np.dot(rows, rows.T), 1e-10), rows).ravel()
    for j in range(len(entries)):
        entries[j] = solved[j]


@kernel
def scale(values: Array, factor: float) -> None:
    for j in range(len(values)):
        values[j] *= factor
