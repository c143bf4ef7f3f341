"""The rolling loop: every model's forecast from every origin."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from famar.forecast.benchmarks import BENCHMARKS, NumericalError
from famar.forecast.factors import Factors, factor_batches
from famar.forecast.fitting import MATRIX_MODELS, fit_model
from famar.forecast.lambda_search import TRIAL_COUNTRIES, LambdaSearch, Track, trial_sample
from famar.forecast.plan import Plan
from famar.forecast.windows import Window, build_windows
from famar.model import Array, Indices, Mask, blas_threads_for, solves_jointly
from famar.parallel import results_in_turn
from famar.progress import Progress, Tally

_BATCH_CELLS, _KEPT_CELLS, _USUAL_REGRESSORS = 300_000, 5_000_000, 20
_TOO_FEW_PAIRS = (
    "Gaps in the target left too few training pairs for this rank. Lower the rank or lengthen "
    "the window."
)
_UNCONVERGED = "The solver did not reach its tolerance. Raise λ or change the penalty."


@dataclass(frozen=True)
class _Job:
    model: str
    ratio: float | None  # λ/λmax; None cross-validates
    sampled: bool = False  # for the trial sample of countries only


@dataclass(frozen=True)
class Run:
    """What the loop gives back. Every array is (origins, countries) unless it says otherwise."""

    tracks: dict[str, Track]
    actual: Array  # as first released, since λ and the bands learn from it
    scale: Array  # the target's spread in each window
    normal: Array  # and the mean on which its fits centre
    usable: Mask
    season: Array  # the seasonal part of every model's forecast
    origin_season: Array  # that of the target at the origin
    seasonal: Mask  # (countries, indicators): the series that any window treated


@dataclass(frozen=True)
class Batch:
    """Windows of one rank. `rows` are their positions among the origins."""

    rows: Indices
    windows: Window
    factors: Factors


class Batches:
    """Builds each batch once, as far as a fixed amount of memory allows."""

    def __init__(self, plan: Plan, singly: bool) -> None:
        self._plan, origins, window_rules = plan, plan.origins, plan.window_rules
        _reuse_memory()
        self._kept: dict[int, list[Batch]] = {}
        countries, indicators = plan.panel.values.shape[1:]
        self._period_cells = countries * max(indicators, _USUAL_REGRESSORS)
        most = max(1, _BATCH_CELLS // (window_rules.length * self._period_cells))
        # Spans of one length let the threads finish together.
        even = math.ceil(len(origins) / math.ceil(len(origins) / most))
        self._size = 1 if singly or window_rules.expanding else even

    def spans(self, wanted: Mask) -> list[range]:
        """The spans of origins that are built together, of those that hold a wanted one."""
        size, count = self._size, len(wanted)
        firsts = (first for first in range(0, count, size) if wanted[first : first + size].any())
        return [range(first, min(first + size, count)) for first in firsts]

    def of(self, span: range) -> list[Batch]:
        """One batch for each rank met in the span. Threads may ask for different spans at once."""
        return self._kept.get(span.start) or self._build(span.start)

    def _build(self, first: int) -> list[Batch]:
        plan, stop = self._plan, first + self._size
        histories = [plan.history(origin) for origin in plan.origins[first:stop]]
        found = factor_batches(plan.factor_rules, build_windows(plan.window_rules, histories))
        built = [Batch(first + alike, windows, factors) for alike, windows, factors in found]
        if stop * self._period_cells * len(histories[0]) <= _KEPT_CELLS:
            self._kept[first] = built
        return built


def _reuse_memory() -> None:
    """Once it has freed a block this large, glibc keeps smaller ones for reuse.

    Otherwise every temporary array is fetched from the system, which takes a tenth of a run.
    """
    np.empty(1_000_000)


def run_models(plan: Plan, models: Sequence[str], progress: Progress | None = None) -> Run:
    """Numerical failures are noted in the tracks. Any other error in a model is raised."""
    origins = len(plan.origins)
    loop = _Loop(plan, _fits_slowly(plan, models), Tally(progress))
    run, sampled = loop.run, samples_countries(plan)
    searches = {m: LambdaSearch(m, origins, plan.horizon) for m in models if _searches(plan, m)}
    fixed = [_Job(model, plan.settings.lambda_ratio) for model in models if model not in searches]
    # B = 0 is cheap and the usual choice, so fitting it now mostly saves a pass over the windows.
    first = dict.fromkeys([*fixed, *(_Job(m, 1.0) for m in searches)], np.ones(origins, bool))

    with blas_threads_for(plan.window * plan.panel.values[0].size):
        tracks = loop.fit(first | _trials(searches, origins, sampled))
        while going := {model: search for model, search in searches.items() if search.wanted}:
            for model, search in going.items():
                fitted = [tracks[_Job(model, ratio, sampled)] for ratio in search.wanted]
                search.advance(fitted, np.where(plan.members, run.actual, np.nan), run.scale)
            tracks |= loop.fit(_trials(going, origins, sampled))
        final = {
            _Job(model, ratio): rows
            for model, search in searches.items()
            for ratio, rows in search.origins_by_ratio().items()
        }
        tracks |= loop.fit({job: rows for job, rows in final.items() if job not in tracks})

    chosen = {job.model: tracks[job] for job in fixed}
    for model, search in searches.items():
        chosen[model] = search.chosen([tracks[job] for job in final if job.model == model])
    return replace(run, tracks={model: chosen[model] for model in models})


def factor_forecasts(plan: Plan, horizon: int, origins: Indices) -> Array:
    """FAMAR's forecasts with B = 0, their seasons and their normals, as (3, origins, countries)."""
    rules, made = replace(plan.window_rules, horizon=horizon), []
    for origin in origins:
        windows = build_windows(rules, [plan.known_at(origin, rules.first_row(origin))])
        with blas_threads_for(windows.z.size):
            ((_, windows, factors),) = factor_batches(plan.factor_rules, windows)
            fit = fit_model(plan.fit_rules, windows, factors.F, windows.z, "factors_only", None)
        made.append(
            [np.where(windows.usable, fit.forecast, np.nan), windows.y_season, windows.normal]
        )
    return np.concatenate(made, axis=1)


def samples_countries(plan: Plan) -> bool:
    """Whether a search tries λ on a sample, and fits all countries only where it is chosen."""
    return plan.settings.lambda_trial == "sample" and int(plan.members.sum()) > TRIAL_COUNTRIES


def _searches(plan: Plan, model: str) -> bool:
    """Whether the model's λ comes from earlier out-of-sample errors."""
    has_b = model in MATRIX_MODELS and MATRIX_MODELS[model][1] is not None
    return has_b and plan.settings.lambda_ratio is None and not plan.preset.cross_validates


def _trials(searches: Mapping[str, LambdaSearch], origins: int, sampled: bool) -> dict[_Job, Mask]:
    return {
        _Job(model, ratio, sampled): np.arange(origins) < count
        for model, search in searches.items()
        for ratio, count in search.wanted.items()
    }


def _fits_slowly(plan: Plan, models: Sequence[str]) -> bool:
    """Slow fits go one window at a time, so that progress moves and can be interrupted."""
    cross_validates = plan.preset.cross_validates and plan.settings.lambda_ratio is None
    return cross_validates or "dfm" in models or plan.settings.solver == "reference"


def gains_from_threads(plan: Plan) -> bool:
    """The joint solver spends its time in NumPy, which lets go of the interpreter's lock."""
    settings, series = plan.settings, plan.panel.values[0].size
    longest = plan.window if settings.window_type == "rolling" else len(plan.panel.periods)
    return solves_jointly(settings.penalty, settings.solver, longest, series)


def _in_order(track: Track) -> Track:
    """Threads note their failures in any order."""
    return replace(track, failures=dict(sorted(track.failures.items())))


class _Loop:
    """Passes over the windows, and notes on the way what holds for every model."""

    def __init__(self, plan: Plan, singly: bool, tally: Tally) -> None:
        self._batches = Batches(plan, singly)
        self._rules, self._target, self._tally = plan.fit_rules, plan.target, tally
        self._threaded = not singly and gains_from_threads(plan)
        shape = len(plan.origins), len(plan.panel.countries)
        self.run = Run(
            tracks={},
            actual=plan.outcomes(plan.first_releases),
            scale=np.zeros(shape),
            normal=np.zeros(shape),
            usable=np.zeros(shape, bool),
            season=np.zeros(shape),
            origin_season=np.zeros(shape),
            seasonal=np.zeros(plan.panel.values.shape[1:], bool),
        )

    def fit(self, wanted: Mapping[_Job, Mask]) -> dict[_Job, Track]:
        """Each job at the origins that its mask marks."""
        shape = self.run.actual.shape
        tracks = {job: Track(np.full(shape, np.nan), np.ones(shape)) for job in wanted}
        spans = self._batches.spans(
            reduce(np.logical_or, wanted.values(), np.zeros(shape[0], bool))
        )
        self._tally.expect(sum(map(len, spans)))

        def fit_span(span: range) -> int:
            for batch in self._batches.of(span):
                self._note(batch)
                for job, rows in wanted.items():
                    if rows[batch.rows].any():
                        self._record(batch, job, rows[batch.rows], tracks[job])
            return len(span)

        with results_in_turn(fit_span, spans, self._threaded) as finished:
            for windows in finished:
                self._tally.advance(windows)
        return {job: _in_order(track) for job, track in tracks.items()}

    def _note(self, batch: Batch) -> None:
        run, rows, windows = self.run, batch.rows, batch.windows
        run.scale[rows], run.usable[rows] = windows.y_scale, windows.usable
        run.season[rows], run.normal[rows] = windows.y_season, windows.normal
        run.origin_season[rows] = windows.origin_season[..., self._target]
        run.seasonal[windows.seasonal.any(axis=0)] = True

    def _record(self, batch: Batch, job: _Job, wanted: Mask, track: Track) -> None:
        """Fits the `wanted` windows of the batch, and writes the result into `track`."""
        rows, windows, factors, rules = batch.rows, batch.windows, batch.factors, self._rules
        countries = np.indices(windows.usable.shape)[1]
        if job.sampled:
            countries, windows = trial_sample(windows, rules.members)
            rules = replace(rules, fitted=np.arange(TRIAL_COUNTRIES), members=True)
        if not wanted.all():
            windows = replace(windows, usable=windows.usable & wanted[:, None])
        cells = rows[:, None], countries
        try:
            if job.model in MATRIX_MODELS:
                # Without a B on U, only its shape counts.
                U = factors.U if MATRIX_MODELS[job.model][1] == "U" else windows.z
                fit = fit_model(rules, windows, factors.F, U, job.model, job.ratio)
                forecast, track.ratio[cells] = fit.forecast, fit.ratio
                failed = {_TOO_FEW_PAIRS: fit.too_few_pairs, _UNCONVERGED: fit.unconverged}
            else:
                forecast = BENCHMARKS[job.model](windows, self._target)
                failed = {"The forecast was not a finite number.": ~np.isfinite(forecast)}
            track.forecast[cells] = np.where(
                windows.usable & np.isfinite(forecast), forecast, np.nan
            )
        except (np.linalg.LinAlgError, NumericalError) as error:
            failed = {f"The cause: {error}.": windows.usable}
        for reason, where in failed.items():
            track.failures.update(
                {(rows[w], countries[w, c]): reason for w, c in np.argwhere(where & windows.usable)}
            )
