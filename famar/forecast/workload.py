"""A rough cost of a run, so that a shared server can refuse what belongs on the command line."""

from famar.forecast.fitting import MATRIX_MODELS
from famar.forecast.plan import Plan


def estimated_seconds(plan: Plan, windows: int | None = None) -> float:
    """Good to a factor of about three on one ordinary core."""
    settings, series = plan.settings, plan.panel.values[0].size
    n = plan.window if settings.window_type == "rolling" else len(plan.panel.periods)
    cells, side = n * series, min(n, series)
    fit = 2e-4 + 2e-8 * cells + 1e-10 * cells * side
    if settings.lambda_ratio is None and plan.preset.cross_validates:
        fit *= 30
    if settings.solver == "reference":
        fit *= 300
    penalised = sum(MATRIX_MODELS.get(model, (0, None))[1] is not None for model in settings.models)
    penalised -= plan.factors_alone and "famar" in settings.models
    window = 3e-3 + 2e-7 * cells + 5e-10 * cells * side + penalised * len(plan.fitted) * fit
    window += 3e-10 * sum(size**3 for size in plan.panel.values.shape[1:])
    if "dfm" in settings.models:
        window += 0.4 + 1e-4 * cells + 1e-8 * n * series**3
    return window * (windows or len(plan.origins))
