"""The names that settings accept, with the words that a reader sees, and the presets' constants."""

from dataclasses import dataclass

AUTOMATIC = "gdp"  # as the target, this leaves the choice to the data
MODELS = {
    "famar": "FAMAR",
    "factors_only": "Factors only",
    "idiosyncratic_only": "Idiosyncratic only",
    "matrix_regression": "Matrix regression",
    "mean": "Mean",
    "ar1": "AR(1)",
    "diffusion": "Diffusion index",
    "ridge": "Ridge",
    "dfm": "Dynamic factor model",
}
DEFAULT_MODELS = tuple(model for model in MODELS if model != "dfm")
REPLAY_MODELS = {
    **{model: MODELS[model] for model in ("famar", "mean", "ar1")},
    "bridge": "Bridge equation",
    "dfm": MODELS["dfm"],
}
DEFAULT_REPLAY_MODELS = tuple(model for model in REPLAY_MODELS if model != "dfm")
MAX_HORIZON = 8
TRANSFORMS = {
    "none": "As it is",
    "diff": "Difference",
    "log_diff": "Log difference",
    "log_diff2": "Second log difference",
    "yoy": "Year on year",
    "log": "Logarithm",
    "diff2": "Second difference",
    "yoy_diff": "Difference over a year",
}

SWEEPS = {
    "rank,window": "Window × rank",
    "lambda_ratio,window": "Window × λ",
    "k1,k2": "Country factors × indicator factors",
    "window": "Window alone",
    "rank": "Rank alone",
    "lambda_ratio": "λ alone",
}
SHORTEST_WINDOW, WINDOW = 8, 68
RANK = 4


@dataclass(frozen=True)
class Preset:
    """Clipping is in robust standard deviations, and the half-life in windows."""

    fits_short_samples: bool = False  # the default window shrinks even where 68 would just fit
    pretrain_share: float = 0.0
    removes_seasons: bool = False
    robust: bool = False
    half_life: float | None = None
    factor_ridge: float = 0.0
    own_ridge: float | None = None  # None: the target's own history is no regressor
    pooling: float = 0.0
    cross_validates: bool = True  # otherwise λ comes from earlier out-of-sample errors


PRESETS = {
    "paper": Preset(pretrain_share=32 / 68),
    "recommended": Preset(
        fits_short_samples=True,
        removes_seasons=True,
        robust=True,
        half_life=0.7,
        factor_ridge=1.0,
        own_ridge=0.1,
        pooling=0.5,
        cross_validates=False,
    ),
}


def window_within(periods: int) -> int:
    return max(SHORTEST_WINDOW, min(WINDOW, periods // 2))


def default_window(periods: int, preset: str) -> int:
    return window_within(periods) if PRESETS[preset].fits_short_samples else WINDOW


def default_pretrain(window: int, preset: str) -> int:
    return round(window * PRESETS[preset].pretrain_share)
