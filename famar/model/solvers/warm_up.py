"""Compiles the solvers ahead of use: `python -m famar.model.solvers.warm_up`."""

from pathlib import Path

import numpy as np

from famar.model.regression import Regression
from famar.model.solvers.admm import admm_path


def needs_compiling() -> bool:
    """Whether the main solver is neither in memory nor on disk."""
    if admm_path.signatures:  # type: ignore[attr-defined]
        return False
    folder = admm_path.stats.cache_path  # type: ignore[attr-defined]
    return folder is None or not any(Path(folder).glob("admm.admm_path-*.nbc"))


def warm_up() -> None:
    rng = np.random.default_rng(0)
    for penalty in ("nuclear", "lasso"):
        problem = Regression(
            np.ones((6, 1)), rng.normal(size=(6, 2, 3)), rng.normal(size=6), penalty
        )
        problem.solve(np.array([problem.lam_max / 2]))


if __name__ == "__main__":
    warm_up()
