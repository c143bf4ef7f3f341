"""GDP forecasts across countries by Factor-Augmented Matrix Regression.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "FAMAR",
    "FamarError",
    "FamarWarning",
    "MatrixFactorModel",
    "Panel",
    "Settings",
    "backtest",
    "bundled_panel",
    "explain",
    "nowcast",
    "outlook",
    "read_panel",
    "solve_path",
    "varimax",
]

if TYPE_CHECKING:
    from famar.errors import FamarError, FamarWarning
    from famar.forecast.backtest import backtest
    from famar.forecast.explanation import explain
    from famar.model.estimators import FAMAR, MatrixFactorModel
    from famar.model.path import solve_path
    from famar.model.rotation import varimax
    from famar.nowcasting.nowcast import nowcast
    from famar.panel.assembly import read_panel
    from famar.panel.bundled import bundled_panel
    from famar.panel.panel import Panel
    from famar.projection.running import outlook
    from famar.settings.settings import Settings
else:
    # Loaded on first use, so that reading a file does not wait for numba or scikit-learn.
    _HOMES = {
        "FAMAR": "model.estimators",
        "FamarError": "errors",
        "FamarWarning": "errors",
        "MatrixFactorModel": "model.estimators",
        "Panel": "panel.panel",
        "Settings": "settings.settings",
        "backtest": "forecast.backtest",
        "bundled_panel": "panel.bundled",
        "explain": "forecast.explanation",
        "nowcast": "nowcasting.nowcast",
        "outlook": "projection.running",
        "read_panel": "panel.assembly",
        "solve_path": "model.path",
        "varimax": "model.rotation",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'famar' has no attribute {name!r}")
        return getattr(import_module(f"famar.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
