"""How often two standard errors around the displayed loadings and impacts hold their target."""

import numpy as np
import pandas as pd

from benchmarks.common import table
from famar.forecast.explanation import Explanation
from famar.forecast.plan import make_plan
from famar.model.rotation import Rotated
from famar.panel.panel import Panel
from famar.report.figures.heatmaps import NOISE
from famar.settings.settings import Settings

_LONG_SAMPLE = 20_000


def _fit(window: int, seed: int, reference: Rotated | None) -> Explanation:
    """Simulated: 8 countries in two groups, 6 indicators in two, and persistent factors."""
    rng = np.random.default_rng(seed)
    R, C = np.repeat(np.eye(2), [5, 3], axis=0), np.repeat(np.eye(2), [4, 2], axis=0)
    F = rng.normal(size=(window + 21, 2, 2))
    for t in range(1, len(F)):
        F[t] += 0.5 * F[t - 1]
    X = R @ F[20:] @ C.T + rng.normal(size=(window + 1, 8, 6))
    periods = pd.period_range("2000-01", periods=len(X), freq="M")
    panel = Panel(X, tuple("ABCDEFGH"), ("gdp", *"vwxyz"), periods, simulated=True)
    settings = Settings(window=window, rank=(2, 2), transform="none")
    plan = make_plan(panel, settings, scored=False)
    return Explanation(plan, plan.window_at(window), np.ones(8), window, reference)


def coverage(replications: int, draws: int, window: int) -> dict[str, float]:
    """The target is what the same estimator gives on a very long sample, shrinkage included."""
    limit = _fit(_LONG_SAMPLE, 0, None)
    inside: dict[str, list[float]] = {"country loadings": [], "indicator loadings": [], "A": []}
    for seed in range(1, replications + 1):
        fit = _fit(window, seed, limit.rotated)
        errors = fit.bootstrap(draws)
        misses = fit.rotated.R - limit.rotated.R, fit.rotated.C - limit.rotated.C, fit.A - limit.A
        for name, miss, error in zip(inside, misses, vars(errors).values(), strict=True):
            inside[name].append(float((np.abs(miss) <= NOISE * error).mean()))
    return {name: float(np.mean(shares)) for name, shares in inside.items()}


def run() -> list[str]:
    shares = {n: coverage(replications=100, draws=100, window=n) for n in (36, 68, 200)}
    rows = ([n, *(f"{share:.1%}" for share in row.values())] for n, row in shares.items())
    return table(["window", *shares[68]], rows)
