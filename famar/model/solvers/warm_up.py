"""Compiles the solvers ahead of use: `python -m famar.model.solvers.warm_up`."""

from pathlib import Path

import numpy as np

from famar.model.many_targets import solve_many
from famar.model.solvers.admm import balance
from famar.model.solvers.batch import admm_batch
from famar.model.solvers.compiled import FINGERPRINT
from famar.model.solvers.joint_admm import admm_shared


def needs_compiling() -> bool:
    """Whether the main solver is neither in memory nor on disk."""
    if getattr(admm_batch, "signatures", True):  # a plain function where numba is switched off
        return False
    folder = admm_batch.stats.cache_path  # type: ignore[attr-defined]
    return folder is None or not any(Path(folder).glob(f"batch.admm_batch_{FINGERPRINT}-*.nbc"))


def warm_up(penalties: tuple[str, ...] = ("nuclear", "lasso"), wide: bool = False) -> None:
    """`wide` adds the few seconds' worth that only panels of many series need."""
    rng = np.random.default_rng(0)
    G, U, y = np.ones((1, 1, 6, 1)), rng.normal(size=(1, 6, 2, 3)), rng.normal(size=(1, 1, 6))
    weights, half, cell = np.full(y.shape, 1 / 6), np.full((1, 1), 0.5), np.zeros((1, 2), np.intp)
    for penalty in penalties:
        solve_many(G, U, y, weights, half, half, cell, penalty, "fast")
    if wide:
        admm_shared(G[0], U.reshape(6, 6), y[0], weights[0], half[0], half[0], 2, True, 1e-4)
        balance(y.ravel(), 1.0, 1.0)


if __name__ == "__main__":
    warm_up(wide=True)
