"""What sets the presets apart. docs/method.md gives the reason for each constant."""

from dataclasses import dataclass

SHORTEST_WINDOW, WINDOW = 8, 68
RANK = 4


@dataclass(frozen=True)
class Preset:
    """Clipping is in robust standard deviations, and the half-life in windows."""

    fits_short_samples: bool = False  # the default window and rank shrink to fit
    pretrain_share: float = 0.0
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
        robust=True,
        half_life=0.7,
        factor_ridge=1.0,
        own_ridge=0.1,
        pooling=0.5,
        cross_validates=False,
    ),
}


def default_window(periods: int, preset: str) -> int:
    if PRESETS[preset].fits_short_samples:
        return max(SHORTEST_WINDOW, min(WINDOW, periods // 2))
    return WINDOW


def default_pretrain(window: int, preset: str) -> int:
    return round(window * PRESETS[preset].pretrain_share)
