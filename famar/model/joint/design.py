"""U as each problem sees it: weighted, and turned so that its rows are orthogonal."""

import numpy as np

from famar.model.arrays import Array, Indices, Mask
from famar.model.joint.stacks import runs, times_shared


class Design:
    """D = turn · U, with DD' = diag(`spectrum`). D is never formed, and U is read once for all.

    Problems with the same sample and weights share a turn. They must stand side by side.
    """

    def __init__(self, U: Array, samples: Indices, weights: Array) -> None:
        """U is (samples, n, p), and `weights` is (problems, n)."""
        starts = np.r_[True, (np.diff(samples) != 0) | np.diff(weights, axis=0).any(axis=1)]
        roots = np.sqrt(weights[starts])[:, None]
        spectra, vectors = np.linalg.eigh((U @ U.mT)[samples[starts]] * roots * roots.mT)
        self._U, self._turns = U, vectors.mT * roots
        self._samples, self._groups = samples, np.cumsum(starts) - 1
        self.spectrum = np.maximum(spectra, 0)[self._groups]
        self.keep(np.ones(len(samples), bool))

    def keep(self, kept: Mask) -> None:
        self._samples, self._groups = self._samples[kept], self._groups[kept]
        self.spectrum = self.spectrum[kept]
        self._by_sample, self._by_group = runs(self._samples), runs(self._groups)

    def turned(self, columns: Array) -> Array:
        """(problems, k, n) series over the sample, weighted and turned like the rows of D."""
        result = np.empty(columns.shape)
        for group, entries in self._by_group:
            np.matmul(columns[entries], self._turns[group].T, out=result[entries])
        return result

    def forward(self, b: Array) -> Array:
        """D·b."""
        fitted = times_shared(b, self._U.mT, self._by_sample)
        return times_shared(fitted, self._turns.mT, self._by_group)

    def backward(self, alpha: Array) -> Array:
        """D'α."""
        on_periods = times_shared(alpha, self._turns, self._by_group)
        return times_shared(on_periods, self._U, self._by_sample)
