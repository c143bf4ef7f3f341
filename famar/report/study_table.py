"""A simulation study's summary, with the figures' words in place of its codes."""

import pandas as pd

from famar.report.figures.simulation import MEASURES, METHODS
from famar.simulation import StudyResult

_UNDRAWN = {
    "lambda_interior": "Share of fits with λ inside its search",
    "converged": "Share of fits that converged",
}
_HEADINGS = {
    "mean": "Average",
    "sd": "Standard deviation",
    "bias": "Bias, in standard deviations",
    "coverage_95": "Inside the 95% interval",
    "distance": "Distance from the bell curve",
}
_SIZES = {"p": "Countries and indicators", "n": "Periods"}


def summary_in_words(result: StudyResult) -> pd.DataFrame:
    summary = result.summary().drop(columns="data")
    return summary.assign(
        method=[METHODS[method][0] for method in summary["method"]],
        measure=[_measure(code) for code in summary["measure"]],
    ).rename(columns=_HEADINGS | {"point": _SIZES[result.study.varies]})


def _measure(code: str) -> str:
    if code in MEASURES:
        return MEASURES[code][0]
    if code in _UNDRAWN:
        return _UNDRAWN[code]
    row, factor = code[2:-1].split(",")  # an entry of the loadings, such as R[3,1]
    side = "country" if code.startswith("R") else "indicator"
    return f"Error in the loading of {side} {row} on factor {factor}"
