"""A panel and settings in; backtests, forecasts and their explanations out."""

from famar.forecast.backtest import PANDEMIC_YEARS, Backtest, run_backtest
from famar.forecast.loop import factor_forecasts
from famar.forecast.plan import Plan, default_rank, make_plan, with_request
from famar.forecast.workload import backtest_bytes, each_backtest, estimated_seconds

__all__ = [
    "PANDEMIC_YEARS",
    "Backtest",
    "Plan",
    "backtest",
    "backtest_bytes",
    "default_rank",
    "each_backtest",
    "estimated_seconds",
    "explanation",
    "factor_forecasts",
    "factor_names",
    "make_plan",
    "run_backtest",
    "treatments",
    "windows",
    "with_request",
]
