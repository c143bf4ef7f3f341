"""Which countries and indicators B uses, over all windows."""

import numpy as np
import pandas as pd

from famar.forecast.backtest import Backtest
from famar.forecast.explanation.explanation import label_grid
from famar.forecast.factors import window_factors
from famar.forecast.fitting import fit_window
from famar.model import blas_threads_for
from famar.progress import Progress


def selection_shares(result: Backtest, progress: Progress | None = None) -> pd.DataFrame:
    """For each forecast country, the share of windows in which B uses a country or indicator."""
    plan, ratios = result.plan, result.run.tracks["famar"].ratio
    panel = plan.panel
    counts = np.zeros((len(plan.shown), len(panel.countries) + len(panel.indicators)))
    active = np.flatnonzero((ratios[:, plan.shown] < 1).any(axis=1))
    with blas_threads_for(plan.window * panel.values[0].size):
        for done, row in enumerate(active, start=1):
            window = plan.window_at(plan.origins[row])
            factors = window_factors(plan.factor_rules, window)
            B = fit_window(plan.fit_rules, window, factors, ratios[row]).B
            used = np.abs(B[plan.shown]).reshape(-1, *window.z.shape[1:]) > 1e-12
            counts += np.c_[used.any(axis=2), used.any(axis=1)]
            if progress:
                progress(done, len(active))
    sides = ["country"] * len(panel.countries) + ["indicator"] * len(panel.indicators)
    table = label_grid(
        country=[panel.countries[c] for c in plan.shown], name=panel.countries + panel.indicators
    )
    table.insert(1, "side", sides * len(plan.shown))
    windows = np.maximum(result.run.usable[:, plan.shown].sum(axis=0), 1)
    return table.assign(share=(counts / windows[:, None]).ravel())
