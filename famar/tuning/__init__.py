"""Several backtests → a comparison on common dates, or a sweep over a grid of settings."""

from famar.tuning.comparison import Comparison, compare
from famar.tuning.sweep import Sweep, plan_sweep

__all__ = ["Comparison", "Sweep", "compare", "comparison", "plan_sweep"]
