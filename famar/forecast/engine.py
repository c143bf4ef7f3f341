"""The rolling loop: every model's forecast from every origin."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from famar.forecast.benchmarks import BENCHMARKS
from famar.forecast.fitting import MATRIX_MODELS, Factors, fit_factors, fit_model
from famar.forecast.plan import Plan
from famar.forecast.window import Window, build_window, history
from famar.model.arrays import Array, Indices, Mask
from famar.model.threads import blas_threads_for

Progress = Callable[[int, int], None]

RATIOS = (1.0, 0.7, 0.4, 0.2, 0.1)
_FEWEST_ERRORS = 8
# Standard errors by which a smaller λ must have done better, for FAMAR's first step and otherwise.
_FIRST_STEP_EVIDENCE, _EVIDENCE = 2.0, 1.0
_ERROR_CLIP = 3.0
_KEPT_CELLS = 5_000_000


@dataclass(frozen=True)
class Track:
    """One model's forecasts and λ/λmax, as (origins, countries); NaN where there is none."""

    forecast: Array
    ratio: Array
    failures: dict[tuple[int, int], str] = field(default_factory=dict)


@dataclass(frozen=True)
class Run:
    """Arrays are (origins, countries). `scale` is the target's spread in each window."""

    tracks: dict[str, Track]
    actual: Array
    scale: Array
    usable: Mask


class _Windows:
    """Builds each window and its factors once, as far as a fixed amount of memory allows."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._kept: dict[int, tuple[Window, Factors]] = {}
        self._cells = 0

    def at(self, row: int) -> tuple[Window, Factors]:
        if row in self._kept:
            return self._kept[row]
        window = build_window(self._plan, history(self._plan, self._plan.origins[row]))
        built = window, fit_factors(self._plan, window)
        self._cells += window.z.size
        if self._cells <= _KEPT_CELLS:
            self._kept[row] = built
        return built


def run_models(plan: Plan, models: Sequence[str], progress: Progress | None = None) -> Run:
    shape = len(plan.origins), len(plan.panel.countries)
    actual = np.full(shape, np.nan)
    actual[: -plan.horizon] = plan.target_values[plan.origins.start + plan.horizon :]
    scale, usable = np.zeros(shape), np.zeros(shape, bool)
    windows, tracks = _Windows(plan), {}
    steps, expected = 0, shape[0]

    def extend(wanted: dict[tuple[str, float | None], int]) -> None:
        """Fit each (model, ratio) in its first so many windows."""
        nonlocal steps
        for key in wanted:
            tracks[key] = Track(np.full(shape, np.nan), np.ones(shape))
        for row in range(max(wanted.values())):
            window, factors = windows.at(row)
            scale[row], usable[row] = window.y_scale, window.usable
            for key in (key for key, rows in wanted.items() if row < rows):
                _record(plan, window, factors, *key, tracks[key], row)
            steps += 1
            if progress:
                progress(steps, expected)

    searched = [model for model in models if _searches(plan, model)]
    fixed = [(model, plan.settings.lambda_ratio) for model in models if model not in searched]
    first = [(model, ratio) for model in searched for ratio in RATIOS[:2]]
    with blas_threads_for(plan.window * plan.panel.values[0].size):
        extend(dict.fromkeys(fixed + first, shape[0]))
        # A smaller λ is fitted only once some origin has reached the one above it.
        depth = {model: np.zeros(shape[0], int) for model in searched}
        for level in range(1, len(RATIOS)):
            deeper: dict[tuple[str, float | None], int] = {}
            for model in searched:
                if (model, RATIOS[level]) not in tracks:
                    continue
                evidence = _FIRST_STEP_EVIDENCE if (model, level) == ("famar", 1) else _EVIDENCE
                above, below = (
                    tracks[model, ratio].forecast for ratio in RATIOS[level - 1 : level + 1]
                )
                better = _did_better(above, below, actual, scale, plan.horizon, evidence)
                depth[model] += better & (depth[model] == level - 1)
                reached = np.flatnonzero(depth[model] == level)
                if len(reached) and level + 1 < len(RATIOS):
                    deeper[model, RATIOS[level + 1]] = int(reached[-1]) + 1
            if deeper:
                expected += max(deeper.values())
                extend(deeper)

    chosen = {model: tracks[model, ratio] for model, ratio in fixed}
    for model in searched:
        chosen[model] = _pick(
            [tracks[model, r] for r in RATIOS[: depth[model].max() + 1]], depth[model]
        )
    return Run({model: chosen[model] for model in models}, actual, scale, usable)


def _searches(plan: Plan, model: str) -> bool:
    """Whether the model's λ comes from earlier out-of-sample errors."""
    has_b = model in MATRIX_MODELS and MATRIX_MODELS[model][1] is not None
    return has_b and plan.settings.lambda_ratio is None and not plan.preset.cross_validates


def _record(
    plan: Plan,
    window: Window,
    factors: Factors,
    model: str,
    ratio: float | None,
    track: Track,
    row: int,
) -> None:
    if model in MATRIX_MODELS:
        fit = fit_model(plan, window, factors, model, ratio)
        track.forecast[row], track.ratio[row], failures = fit.forecast, fit.ratio, fit.failures
    else:
        try:
            forecast = BENCHMARKS[model](window, plan.target)
            track.forecast[row] = np.where(window.usable, forecast, np.nan)
            unsound, reason = ~np.isfinite(forecast), "The forecast was not a finite number."
        except (ValueError, np.linalg.LinAlgError) as error:
            unsound, reason = window.usable, f"The cause: {error}."
        track.forecast[row, unsound] = np.nan
        failures = dict.fromkeys(np.flatnonzero(unsound & window.usable).tolist(), reason)
    track.failures.update({(row, country): text for country, text in failures.items()})


def _did_better(
    above: Array, below: Array, actual: Array, scale: Array, horizon: int, evidence: float
) -> Mask:
    """For each origin: did `below` clearly beat `above` on the outcomes known by then?"""
    unit = np.where(scale > 0, scale, np.nan)
    # The outcome is clipped, so that one crisis does not decide λ for years.
    error = np.clip((actual - above) / unit, -_ERROR_CLIP, _ERROR_CLIP)
    gains = error**2 - (error + (above - below) / unit) ** 2
    scored = (~np.isnan(gains)).sum(axis=1)
    gain = np.nansum(gains, axis=1) / np.maximum(scored, 1)
    count, total, squares = (known_by_then(part, horizon) for part in (scored > 0, gain, gain**2))
    mean = total / np.maximum(count, 1)
    variance = np.maximum(squares - total * mean, 0) / np.maximum(count - 1, 1)
    # Errors overlap at longer horizons, which leaves fewer independent ones.
    margin = evidence * np.sqrt(horizon * variance / np.maximum(count, 1))
    return (count >= _FEWEST_ERRORS) & (mean > margin + 1e-9)


def known_by_then(values: Array | Mask, horizon: int) -> Array:
    """For each origin, the sum over the earlier origins whose outcome has arrived."""
    totals = np.zeros(values.shape)
    totals[horizon:] = np.cumsum(values, axis=0)[:-horizon]
    return totals


def _pick(levels: Sequence[Track], depth: Indices) -> Track:
    rows = np.arange(len(depth))
    return Track(
        np.array([track.forecast for track in levels])[depth, rows],
        np.array([track.ratio for track in levels])[depth, rows],
        {
            cell: reason
            for level, track in enumerate(levels)
            for cell, reason in track.failures.items()
            if depth[cell[0]] == level
        },
    )


def part_of(progress: Progress | None, index: int, count: int) -> Progress | None:
    """Reports one of `count` equal parts as progress on the whole."""
    if progress is None:
        return None
    return lambda done, total: progress(index * total + done, count * total)
