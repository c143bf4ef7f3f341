"""The rough cost of a run, by which a server refuses it and brief horizons share the cores."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from famar.cache import NO_CACHE, Cache
from famar.forecast.backtest import Backtest, run_backtest
from famar.forecast.fitting import MATRIX_MODELS
from famar.forecast.lambda_search import TRIAL_COUNTRIES
from famar.forecast.loop import gains_from_threads, samples_countries
from famar.forecast.plan import Plan
from famar.parallel import results_in_turn
from famar.progress import Progress, part_of
from famar.settings import Settings, for_fit

# In fits at the first λ below λmax. FAMAR's search seldom goes further, but the others' often do.
_SEARCH, _FAMARS_SEARCH, _CROSS_VALIDATION, _SMALLEST_LAMBDA = 3, 1.2, 25, 10
_REFERENCE_SOLVER = 1000
# A backtest in another thread can neither report its progress nor be interrupted.
_BRIEF_SECONDS = 0.5


def estimated_seconds(plan: Plan, windows: int | None = None) -> float:
    """Good to a factor of about two on one ordinary core."""
    settings, (countries, indicators) = plan.settings, plan.panel.values.shape[1:]
    n = plan.window if settings.window_type == "rolling" else len(plan.panel.periods)
    series = countries * indicators
    cells = n * series

    window = 4e-4 + 5e-8 * cells + 6e-7 * countries * n + 1e-10 * cells * min(n, series)
    window *= 1 + len(settings.models) / 10
    # The factors come from the shorter side of the countries' table, and of the indicators'.
    window += 3e-10 * (min(countries, n * indicators) ** 3 + min(indicators, n * countries) ** 3)

    fit = 1e-4 + 8e-9 * cells * min(1, countries / 15, indicators / 15)
    if settings.solver == "reference":
        fit *= _REFERENCE_SOLVER
    window += len(plan.fitted) * fit * sum(_fits(plan, model) for model in settings.models)
    if "dfm" in settings.models:
        window += 0.4 + 1e-4 * cells + 1e-8 * n * series**3
    return window * (windows or len(plan.origins))


def _fits(plan: Plan, model: str) -> float:
    """What a model's B costs for one country in one window."""
    ratio = plan.settings.lambda_ratio
    if model not in MATRIX_MODELS or MATRIX_MODELS[model][1] is None or ratio == 1:
        return 0
    if model == "famar" and plan.factors_alone:
        return 0
    if ratio is not None:
        return min(ratio**-0.5, _SMALLEST_LAMBDA)
    if plan.preset.cross_validates:
        return _CROSS_VALIDATION
    search = _FAMARS_SEARCH if model == "famar" else _SEARCH
    if not samples_countries(plan):
        return search
    # The trials, and then one fit for all where λ fell, which for FAMAR it seldom does.
    return search * TRIAL_COUNTRIES / len(plan.fitted) + min(1, search - 1)


def each_backtest(
    plans: Sequence[Plan], progress: Progress | None = None, cache: Cache = NO_CACHE
) -> list[Backtest]:
    """A model that the cache has from a run beside other models is not fitted again."""
    keyed = {(*_family(plan), plan.settings): plan for plan in plans}
    sizes = {key: backtest_bytes(plan) for key, plan in keyed.items()}
    return cache.get_all(sizes, lambda keys: _in_turn([keyed[k] for k in keys], progress, cache))


def backtest_bytes(plan: Plan) -> int:
    """Two copies of the panel, and each model's arrays and table."""
    forecasts = len(plan.origins) * len(plan.panel.countries) * (len(plan.settings.models) + 2)
    return 2 * plan.levels.values.nbytes + 120 * forecasts


def _family(plan: Plan) -> tuple[str, str, Settings]:
    """A plan leaves nothing open, so its fits are the same whatever was asked for."""
    fitted = replace(Settings.of(for_fit(plan.settings)), models=("famar",))
    return "backtest", plan.levels.digest, fitted


def _in_turn(plans: Sequence[Plan], progress: Progress | None, cache: Cache) -> Iterator[Backtest]:
    together = all(gains_from_threads(p) and estimated_seconds(p) < _BRIEF_SECONDS for p in plans)

    def run(k: int) -> Backtest:
        report = None if together else part_of(progress, k, len(plans))
        return run_backtest(plans[k], report, cache.starting_with(_family(plans[k])))

    with results_in_turn(run, range(len(plans)), together) as finished:
        for done, result in enumerate(finished, start=1):
            if progress and together:
                progress(done, len(plans))
            yield result
