"""FAMAR in one window, as arrays in the rotated basis that people read."""

from dataclasses import replace

from famar.forecast.factors import FactorRules, Factors, window_factors
from famar.forecast.fitting import Fit, FitRules, fit_window
from famar.forecast.windows.moments import scaled
from famar.forecast.windows.window import Window
from famar.model import Array, Rotated, blas_threads_for, rotate


class RotatedFit:
    """`A` and `B` are in the target's units, per standard deviation of a factor or a series."""

    def __init__(
        self,
        factor_rules: FactorRules,
        fit_rules: FitRules,
        window: Window,
        ratio: Array,
        reference: Rotated | None,
        kept: float = 1.0,
    ) -> None:
        self.kept = kept
        self.factor_rules, self.fit_rules, self.window = factor_rules, fit_rules, window
        with blas_threads_for(window.z.size):
            self.factors = window_factors(factor_rules, window)
            self.fit = _shrunk(fit_window(fit_rules, window, self.factors, ratio), window, kept)
        self.rotated = rotated_loadings(self.factors, window.pretrain, reference)
        self.F = self.rotated.factors(self.factors.F)
        self.factor_sd = self.F[window.pretrain : -1].std(axis=0)
        scale = window.y_scale[:, None, None]
        self._A = self.fit.A.reshape(-1, *self.factors.parts.rank)
        self._B = self.fit.B.reshape(-1, *window.z.shape[1:])
        self.A = self.rotated.coefficients(self._A) * self.factor_sd * scale
        self.B = self._B * scale


def _shrunk(fit: Fit, window: Window, kept: float) -> Fit:
    """The fit whose forecast keeps this share of its distance from the window's mean."""
    if kept == 1:
        return fit
    mean = scaled(window.mean - window.y_season - window.y_centre, window.y_scale)
    return replace(
        fit,
        intercept=mean + kept * (fit.intercept - mean),
        A=kept * fit.A,
        own=kept * fit.own,
        B=kept * fit.B,
        forecast=window.mean + kept * (fit.forecast - window.mean),
    )


def rotated_loadings(factors: Factors, pretrain: int, reference: Rotated | None) -> Rotated:
    rotated = rotate(factors.parts.R, factors.parts.C, factors.F[pretrain:-1])
    return rotated.aligned_to(reference) if reference else rotated
