"""How often two standard errors around the displayed loadings and impacts hold their target."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks.common import table
from famar.forecast.explanation import NOISE, Explanation
from famar.forecast.plan import make_plan
from famar.model.arrays import Array
from famar.model.rotation import Rotated
from famar.panel.panel import Panel
from famar.settings.settings import Settings

_LONG_SAMPLE = 20_000
_BURN_IN = 20
_REPLICATIONS = 200


@dataclass(frozen=True)
class Design:
    """A simulated panel X = R F C' + U, whose factors are AR(1)."""

    R: Array
    C: Array
    persistence: Array | float
    shocks: Callable[[Generator, tuple[int, ...]], Array]
    horizon: int = 1


def _groups(*sizes: int) -> Array:
    return np.repeat(np.eye(len(sizes)), sizes, axis=0)


_PLAIN = Design(_groups(5, 3), _groups(4, 2), 0.5, lambda rng, size: rng.normal(size=size))
DESIGNS = {
    "plain": _PLAIN,
    "uneven, heavy tails": Design(
        _groups(5, 4, 3) * np.linspace(1.3, 0.7, 12)[:, None] + 0.15,
        _groups(4, 3) + 0.2,
        np.array([[0.8, 0.3], [0.6, 0], [0.4, 0.7]]),
        lambda rng, size: rng.standard_t(5, size),
    ),
    "persistent, h = 4": replace(_PLAIN, persistence=0.7, horizon=4),
}


def _fit(design: Design, window: int, seed: int, reference: Rotated | None) -> Explanation:
    rng, n = np.random.default_rng(seed), window + design.horizon
    (p1, k1), (p2, k2) = design.R.shape, design.C.shape
    F = design.shocks(rng, (_BURN_IN + n, k1, k2))
    for t in range(1, len(F)):
        F[t] += design.persistence * F[t - 1]
    X = design.R @ F[_BURN_IN:] @ design.C.T + design.shocks(rng, (n, p1, p2))
    countries = tuple(f"Simulated {i}" for i in range(p1))
    indicators = ("gdp", *(f"x{j}" for j in range(1, p2)))
    periods = pd.period_range("2000-01", periods=n, freq="M")
    panel = Panel(X, countries, indicators, periods, simulated=True)
    settings = Settings(window=window, horizon=design.horizon, rank=(k1, k2), transform="none")
    plan = make_plan(panel, settings, scored=False)
    return Explanation(plan, plan.window_at(n - 1), np.ones(p1), n - 1, reference)


def coverage(design: Design, window: int, replications: int) -> dict[str, float]:
    """The target is what the same estimator gives on a very long sample, shrinkage included."""
    limit = _fit(design, _LONG_SAMPLE, 0, None)
    inside: dict[str, list[float]] = {"country loadings": [], "indicator loadings": [], "A": []}
    for seed in range(1, replications + 1):
        fit = _fit(design, window, seed, limit.rotated)
        errors = fit.standard_errors()
        misses = fit.rotated.R - limit.rotated.R, fit.rotated.C - limit.rotated.C, fit.A - limit.A
        for name, miss, error in zip(inside, misses, vars(errors).values(), strict=True):
            inside[name].append(float((np.abs(miss) <= NOISE * error).mean()))
    return {name: float(np.mean(shares)) for name, shares in inside.items()}


def run() -> list[str]:
    rows = [
        [name, n, *(f"{share:.1%}" for share in coverage(design, n, _REPLICATIONS).values())]
        for name, design in DESIGNS.items()
        for n in (36, 68, 200)
    ]
    return table(["design", "window", "country loadings", "indicator loadings", "A"], rows)
