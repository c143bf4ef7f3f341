"""A panel and settings in; backtests, forecasts and their explanations out."""

from famar.forecast.backtest import PANDEMIC_YEARS, Backtest
from famar.forecast.plan import Plan, default_rank, make_plan, with_request
from famar.forecast.workload import each_backtest, estimated_seconds

__all__ = [
    "PANDEMIC_YEARS",
    "Backtest",
    "Plan",
    "backtest",
    "default_rank",
    "each_backtest",
    "estimated_seconds",
    "explanation",
    "factor_names",
    "make_plan",
    "treatments",
    "windows",
    "with_request",
]
