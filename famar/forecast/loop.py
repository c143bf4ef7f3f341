"""The rolling loop: every model's forecast from every origin."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from famar.evaluation.arrivals import known_by_then
from famar.forecast.benchmarks import BENCHMARKS
from famar.forecast.fitting import MATRIX_MODELS, Factors, factor_batches, fit_model
from famar.forecast.plan import Plan
from famar.forecast.windows.window import Window, build_windows, history
from famar.model.arrays import Array, Indices, Mask
from famar.model.threads import blas_threads_for
from famar.progress import Progress

RATIOS = (1.0, 0.7, 0.4, 0.2, 0.1)
_FEWEST_ERRORS = 8
# Standard errors by which a smaller λ must have done better, for FAMAR's first step and otherwise.
_FIRST_STEP_EVIDENCE, _EVIDENCE = 2.0, 1.0
_ERROR_CLIP = 3.0
_TOO_FEW_PAIRS = (
    "Gaps in the target left too few training pairs for this rank. Lower the rank or lengthen "
    "the window."
)
_UNCONVERGED = "The solver did not reach its tolerance. Raise λ or change the penalty."
_BATCH_CELLS, _KEPT_CELLS, _USUAL_REGRESSORS = 150_000, 5_000_000, 20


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


Batch = tuple[Indices, Window, Factors]


class _Batches:
    """Builds each batch of windows once, as far as a fixed amount of memory allows."""

    def __init__(self, plan: Plan, models: Sequence[str]) -> None:
        self._plan = plan
        self._kept: dict[int, list[Batch]] = {}
        settings, (countries, indicators) = plan.settings, plan.panel.values.shape[1:]
        self._cells = plan.window * countries * max(indicators, _USUAL_REGRESSORS)
        # Slow fits go one window at a time, so that progress moves and can be interrupted.
        slow = "dfm" in models or settings.solver != "fast"
        slow |= plan.preset.cross_validates and settings.lambda_ratio is None
        unequal = settings.window_type != "rolling"
        self.size = 1 if slow or unequal else max(1, _BATCH_CELLS // self._cells)

    def starting_at(self, first: int) -> list[Batch]:
        """Rows of origins with their windows and factors, one entry for each rank met."""
        if first in self._kept:
            return self._kept[first]
        plan = self._plan
        blocks = [history(plan, origin) for origin in plan.origins[first : first + self.size]]
        found = factor_batches(plan, build_windows(plan, blocks))
        built = [(first + members, windows, factors) for members, windows, factors in found]
        if (first + self.size) * self._cells * len(blocks[0]) / plan.window <= _KEPT_CELLS:
            self._kept[first] = built
        return built


def run_models(plan: Plan, models: Sequence[str], progress: Progress | None = None) -> Run:
    shape = len(plan.origins), len(plan.panel.countries)
    actual = np.full(shape, np.nan)
    actual[: -plan.horizon] = plan.target_values[plan.origins.start + plan.horizon :]
    scale, usable = np.zeros(shape), np.zeros(shape, bool)
    batches, tracks = _Batches(plan, models), {}
    steps, expected = 0, shape[0]

    def extend(wanted: dict[tuple[str, float | None], int]) -> None:
        """Fit each (model, ratio) in its first so many windows."""
        nonlocal steps
        for key in wanted:
            tracks[key] = Track(np.full(shape, np.nan), np.ones(shape))
        count = max(wanted.values())
        for first in range(0, count, batches.size):
            for rows, windows, factors in batches.starting_at(first):
                scale[rows], usable[rows] = windows.y_scale, windows.usable
                for key in (key for key, needed in wanted.items() if first < needed):
                    _record(plan, (rows, windows, factors), *key, tracks[key])
            steps += min(batches.size, count - first)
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


def _record(plan: Plan, batch: Batch, model: str, ratio: float | None, track: Track) -> None:
    rows, windows, factors = batch
    try:
        if model in MATRIX_MODELS:
            fit = fit_model(plan, windows, factors.F, factors.U, model, ratio)
            forecast, track.ratio[rows] = fit.forecast, fit.ratio
            failed = {_TOO_FEW_PAIRS: fit.too_few_pairs, _UNCONVERGED: fit.unconverged}
        else:
            forecast = BENCHMARKS[model](windows, plan.target)
            failed = {"The forecast was not a finite number.": ~np.isfinite(forecast)}
        track.forecast[rows] = np.where(windows.usable & np.isfinite(forecast), forecast, np.nan)
    except (ValueError, np.linalg.LinAlgError) as error:
        failed = {f"The cause: {error}.": windows.usable}
    for reason, cells in failed.items():
        track.failures.update(
            {(rows[w], c): reason for w, c in np.argwhere(cells & windows.usable)}
        )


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
