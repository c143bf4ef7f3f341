"""Verdicts on the paper's claims, from the errors that a study measured."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from famar.simulation.designs import SPARSE_CELLS, TRUE_RANK

_LEVEL = 0.05
# An error at most this many times the oracle's counts as tracking it.
_TRACKING = 1.25
_SLOPE_SLACK = 0.1
_RELIABLY = 0.9
_RIVAL = "matrix_regression"
# The power of p or n in the slowest term of the paper's bound on each error.
_RATES = {
    ("famar", "error_F"): ("the factors", {"p": -1.0, "n": 0.0}),
    ("weighted_average", "error_U"): ("the idiosyncratic parts", {"p": -0.5, "n": 0.0}),
    ("famar", "error_A"): ("the factor effects A", {"p": -1.0, "n": -0.5}),
}


def findings(table: pd.DataFrame, varies: str) -> list[str]:
    wide = table.pivot(
        index=["point", "replication"], columns=["method", "measure"], values="value"
    )
    measures, found = set(table["measure"]), []
    if "cells_found" in measures:
        found += _support(wide)
    if "rmse_y" in measures:
        found += _contest(wide)
    if "rank" in measures:
        found.append(_rank(wide))
    if "error_U" in measures:
        found += [_averaging(wide), *_rates(wide, varies)]
    if "converged" in measures:
        found += _cautions(table)
    return found


def verdict(holds: bool) -> str:
    return "holds" if holds else "does not hold"


@dataclass(frozen=True)
class _Comparison:
    """At each point, the ratio of two means and whether a paired t test tells them apart."""

    ratio: pd.Series
    lower: pd.Series
    higher: pd.Series

    @classmethod
    def of(cls, ours: pd.Series, theirs: pd.Series) -> "_Comparison":
        gaps = (ours - theirs).groupby("point")
        margin = gaps.sem() * stats.t.isf(_LEVEL / 2, gaps.count() - 1)
        ratio = ours.groupby("point").mean() / theirs.groupby("point").mean()
        return cls(ratio, gaps.mean() < -margin, gaps.mean() > margin)

    def verdict(self) -> str:
        """On the claim that ours is the lower."""
        if self.lower.all():
            return "holds"
        if self.lower.any():
            return f"holds at {self.lower.sum()} of {len(self.lower)} sizes"
        return "does not hold" if self.higher.any() else "no clear difference"

    def times(self) -> str:
        higher = f", and clearly higher at {self.higher.sum()} of {len(self.higher)} sizes"
        return f"{_span(self.ratio)} times as large{higher if self.higher.any() else ''}"


def _span(values: pd.Series, spec: str = ".2f") -> str:
    return " to ".join(dict.fromkeys(format(value, spec) for value in (values.min(), values.max())))


def _contest(wide: pd.DataFrame) -> list[str]:
    def against(rival: str, measure: str) -> _Comparison:
        return _Comparison.of(wide["famar", measure], wide[rival, measure])

    forecast, B = against("oracle", "rmse_y").ratio, against("oracle", "error_B").ratio
    identified = against("oracle", "error_B_identified").ratio
    return [
        f"FAMAR forecasts about as well as the oracle: {_tracks(forecast)}. Its forecast error "
        f"is {_span(forecast)} times the oracle's.",
        f"FAMAR estimates the effects B about as well as the oracle: {_tracks(B)}. Its error is "
        f"{_span(B)} times the oracle's, or {_span(identified)} times without the part of B that "
        "FAMAR cannot tell from the factors' effects.",
        *(
            f"FAMAR {task} better than plain matrix regression: {comparison.verdict()}. "
            f"Its error is {comparison.times()}."
            for task, comparison in (
                ("forecasts", against(_RIVAL, "rmse_y")),
                ("estimates B", against(_RIVAL, "error_B")),
            )
        ),
    ]


def _tracks(ratio: pd.Series) -> str:
    close = ratio <= _TRACKING
    if close.any() and not close.all():
        return f"holds at {close.sum()} of {len(close)} sizes"
    return verdict(close.all())


def _rank(wide: pd.DataFrame) -> str:
    ranks = wide.xs("rank", axis=1, level="measure")
    means = ranks.groupby("point").mean()
    return (
        "FAMAR finds a B of lower rank than plain matrix regression: "
        f"{_Comparison.of(ranks['famar'], ranks[_RIVAL]).verdict()}. The mean rank is "
        f"{_span(means['famar'], '.1f')} against {_span(means[_RIVAL], '.1f')}; the true rank "
        f"is {TRUE_RANK}."
    )


def _averaging(wide: pd.DataFrame) -> str:
    weighted, plain = (
        _Comparison.of(wide[method, "error_U"], wide["no_average", "error_U"])
        for method in ("weighted_average", "plain_average")
    )
    return (
        f"Averaging the loadings helps: {weighted.verdict()}. With FAMAR's weighted average, the "
        f"error in the idiosyncratic parts is {weighted.times()}. For the paper's plain average: "
        f"{plain.verdict()}, with an error {plain.times()}."
    )


def _rates(wide: pd.DataFrame, varies: str) -> list[str]:
    points = wide.index.get_level_values("point")
    if points.nunique() < 2 or len(points) < 3:
        return []
    doubling = "countries and indicators" if varies == "p" else "periods"
    found = []
    for column, (subject, powers) in _RATES.items():
        if column in wide:
            line = stats.linregress(np.log(points), np.log(wide[column]))
            margin = line.stderr * stats.t.isf(_LEVEL / 2, len(points) - 2)
            holds = line.slope - margin <= powers[varies] + _SLOPE_SLACK
            low, high = 2 ** (line.slope - margin), 2 ** (line.slope + margin)
            found.append(
                f"The error in {subject} keeps to the paper's rate: "
                f"{verdict(holds)}. Twice as many {doubling} multiply it "
                f"by {2**line.slope:.2f} (95% interval {low:.2f} to {high:.2f}); the theory "
                f"allows {2 ** powers[varies]:.2f}."
            )
    return found


def _support(wide: pd.DataFrame) -> list[str]:
    longest = wide.index.get_level_values("point").max()
    means = wide.loc[longest].mean()
    possible = means["famar_any_lambda", "exact_support"]
    return [
        f"With a suitable penalty, FAMAR's lasso selects exactly the {SPARSE_CELLS} series that "
        f"matter: {verdict(possible >= _RELIABLY)}. With {longest:,} periods such a penalty exists "
        f"in {possible:.0%} of the replications, but it takes the truth to know which it is."
    ] + [
        f"{name} selects exactly those series when the data choose the penalty: "
        f"{verdict(means[method, 'exact_support'] >= _RELIABLY)}. With "
        f"{longest:,} periods it finds {means[method, 'cells_found']:.0%} of them, adds "
        f"{means[method, 'false_cells']:.1f} others on average, and is exactly right in "
        f"{means[method, 'exact_support']:.0%} of the replications."
        for method, name in (("famar", "FAMAR with the lasso"), ("famar_scad", "FAMAR with SCAD"))
    ]


def _cautions(table: pd.DataFrame) -> list[str]:
    problems = {
        "lambda_interior": "chose the weakest or strongest penalty that was tried",
        "converged": "stopped short of the solver's tolerance",
    }
    flags = {measure: table.loc[table["measure"] == measure, "value"] for measure in problems}
    return [
        f"Caution: {(flag == 0).sum()} of {len(flag)} fits {problems[measure]}."
        for measure, flag in flags.items()
        if not flag.all()
    ]
