"""Compiles the solvers ahead of use: `python -m famar.model.solvers.warm_up`."""

from pathlib import Path

import numpy as np

from famar.model.many import solve_many
from famar.model.solvers.batch import admm_batch
from famar.model.solvers.compiled import FINGERPRINT


def needs_compiling() -> bool:
    """Whether the main solver is neither in memory nor on disk."""
    if getattr(admm_batch, "signatures", True):  # a plain function where numba is switched off
        return False
    folder = admm_batch.stats.cache_path  # type: ignore[attr-defined]
    return folder is None or not any(Path(folder).glob(f"batch.admm_batch_{FINGERPRINT}-*.nbc"))


def warm_up(penalties: tuple[str, ...] = ("nuclear", "lasso")) -> None:
    rng = np.random.default_rng(0)
    G, U, y = np.ones((1, 1, 6, 1)), rng.normal(size=(1, 6, 2, 3)), rng.normal(size=(1, 1, 6))
    weights, half, cell = np.full(y.shape, 1 / 6), np.full((1, 1), 0.5), np.zeros((1, 2), np.intp)
    for penalty in penalties:
        solve_many(G, U, y, weights, half, half, cell, penalty, "fast")


if __name__ == "__main__":
    warm_up()
