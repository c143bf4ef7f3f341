"""When the solvers stop, and how ADMM sizes its steps. Sizes may be numbers or arrays."""

from typing import Any

import numpy as np

TOLERANCE = 1e-4
# ADMM reports the bound that it proved, so it aims a little inside the tolerance.
INSIDE = 0.99
# A squared gradient below this share of its natural size is rounding error.
ROUNDING = 1e-26
MAX_ITERATIONS = 20_000
REBALANCE_AFTER = 30
RELAXATION = 1.8
# Singular directions that are followed, in a matrix with more than twice as many rows, and the
# shift that damps those below the threshold.
FOLLOWED, DAMPING = 5, 0.4


def first_rho(trace: Any, n: Any, p: int) -> Any:
    """ρ at λmax. The more unknowns there are to a row of D, the less of its curvature B meets."""
    return 1.5 * trace / np.minimum(n, p) * np.minimum(1.0, np.sqrt(3 * n / p))


def balance(squares: Any, norm: Any, threshold: Any) -> Any:
    """A factor on ρ that moves the solution's typical singular value towards the threshold."""
    change = np.sqrt(threshold * (norm + 1e-100) / (squares + 1e-300))
    return np.minimum(5.0, np.maximum(0.2, change))
