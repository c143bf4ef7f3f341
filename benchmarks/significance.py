"""How often the tests of equal accuracy reject at 5%, on simulated forecast errors."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from scipy.signal import lfilter

from benchmarks.common import table
from famar.evaluation.significance import clark_west, diebold_mariano
from famar.forecast.backtest import backtest
from famar.model.arrays import Array
from famar.panel.panel import Panel
from famar.settings.settings import Settings

# The model's errors and the rival's, each (draws, forecasts).
Errors = tuple[Array, Array]

LEVEL = 0.05
_DRAWS = 10_000
_PANELS = 150
_HORIZONS = range(1, 9)
_WINDOW = 40
_BURN_IN = 30


def _sums(values: Array, length: int) -> Array:
    return sliding_window_view(values, length, axis=-1).sum(axis=-1)


def _autoregression(rng: Generator, shape: tuple[int, ...], persistence: float) -> Array:
    shocks = rng.normal(size=(*shape[:-1], _BURN_IN + shape[-1]))
    return lfilter([1], [1, -persistence], shocks)[..., _BURN_IN:]


def overlapping(rng: Generator, draws: int, n: int, horizon: int) -> Errors:
    """Each error is the sum of the `horizon` shocks that followed its origin."""
    return tuple(_sums(rng.normal(size=(2, draws, n + horizon - 1)), horizon))


def persistent(rng: Generator, draws: int, n: int, horizon: int) -> Errors:
    """Both models miss some dynamics, so their errors are related beyond the overlap."""
    return tuple(_sums(_autoregression(rng, (2, draws, n + horizon - 1), 0.5), horizon))


def heavy_tailed(rng: Generator, draws: int, n: int, horizon: int) -> Errors:
    """As in practice, most of the error is shared, and some shocks are very large."""
    shared, ours, theirs = _sums(rng.standard_t(4, size=(3, draws, n + horizon - 1)), horizon)
    return shared + ours / 2, shared + theirs / 2


def less_accurate_rival(rng: Generator, draws: int, n: int, horizon: int) -> Errors:
    ours, theirs = overlapping(rng, draws, n, horizon)
    return ours, 1.4 * theirs


def nested(rng: Generator, draws: int, n: int, horizon: int, slope: float = 0.0) -> Errors:
    """A rolling regression on a persistent predictor, against the rolling mean.

    Clark and West's null is a slope of zero, where the regression is the less accurate.
    """
    pairs = _WINDOW + horizon - 1 + n
    x = _autoregression(rng, (draws, pairs), 0.5)
    y = slope * x + _sums(rng.normal(size=(draws, pairs + horizon - 1)), horizon) / horizon**0.5
    x_mean, y_mean, xy, xx = (_sums(v, _WINDOW)[:, :n] / _WINDOW for v in (x, y, x * y, x * x))
    estimate = (xy - x_mean * y_mean) / (xx - x_mean**2)
    mean_errors = y[:, -n:] - y_mean
    return mean_errors - estimate * (x[:, -n:] - x_mean), mean_errors


def rejections(test: Callable[[Array, Array, int], float], errors: Errors, horizon: int) -> float:
    return float(np.mean([test(*pair, horizon) < LEVEL for pair in zip(*errors, strict=True)]))


def _in_backtests(horizon: int) -> list[float]:
    """FAMAR on panels whose target is white noise, against the truth and the fitted rivals."""
    rng, rates = np.random.default_rng(0), []
    periods = pd.period_range("1980Q1", periods=68 + 2 * horizon + 47, freq="Q")
    settings = Settings(window=68, horizon=horizon, transform="none", models=("famar",))
    for _ in range(_PANELS):
        values = _autoregression(rng, (8, 6, len(periods)), 0.5).transpose(2, 0, 1)
        values[:, :, 0] = rng.normal(size=(len(periods), 8))
        panel = Panel(values, tuple("ABCDEFGH"), ("gdp", *"vwxyz"), periods, simulated=True)
        result = backtest(panel, settings)
        errors = result.errors("famar").T
        best_errors = result.first_releases.T  # the best forecast is zero
        fitted = (result.scores[["cw_p_mean", "cw_p_ar1"]] < LEVEL).mean()
        rates.append([rejections(clark_west, (errors, best_errors), horizon), *fitted])
    return np.mean(rates, axis=0).tolist()


_CASES: dict[str, tuple[Callable[..., float], Callable[..., Errors]]] = {
    "DM size, overlapping errors": (diebold_mariano, overlapping),
    "DM size, persistent errors": (diebold_mariano, persistent),
    "DM size, heavy tails": (diebold_mariano, heavy_tailed),
    "CW size, slope 0": (clark_west, nested),
    "DM power, rival's RMSE 40% higher": (diebold_mariano, less_accurate_rival),
    "CW power, slope 0.4": (clark_west, partial(nested, slope=0.4)),
}


def run() -> list[str]:
    rng, rows = np.random.default_rng(0), []
    for name, (test, design) in _CASES.items():
        for n in (36, 48, 60, 150):
            rates = (rejections(test, design(rng, _DRAWS, n, h), h) for h in _HORIZONS)
            rows.append([name, n, *(f"{rate:.1%}" for rate in rates)])
    backtests = ([h, *(f"{rate:.1%}" for rate in _in_backtests(h))] for h in (1, 4, 8))
    return [
        *table(["case", "forecasts", *(f"h = {h}" for h in _HORIZONS)], rows),
        "",
        *table(["horizon", "CW, FAMAR against the truth", "the mean", "AR(1)"], backtests),
    ]
