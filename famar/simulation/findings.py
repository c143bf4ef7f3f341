"""The paper's claims as questions, answered from the errors that a study measured."""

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
_TOO_FEW = "Too few replications to tell"
# The power of p or n in the slowest term of the paper's bound on each error.
_RATES = {
    ("famar", "error_F"): ("the factors", {"p": -1.0, "n": 0.0}),
    ("weighted_average", "error_U"): ("the idiosyncratic parts", {"p": -0.5, "n": 0.0}),
    ("famar", "error_A"): ("the factors' effects (A)", {"p": -1.0, "n": -0.5}),
}


@dataclass(frozen=True)
class Finding:
    question: str  # a caution has none
    answer: str

    def __str__(self) -> str:
        return f"{self.question} {self.answer}".strip()


def findings(table: pd.DataFrame, varies: str) -> list[Finding]:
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
        found += [*_averaging(wide), *_rates(wide, varies)]
    if "converged" in measures:
        found += _cautions(table)
    return found


def answer(holds: bool) -> str:
    return "Yes" if holds else "No"


def _answer_by_size(holds: pd.Series) -> str:
    if holds.any() and not holds.all():
        return f"At {holds.sum()} of {len(holds)} sizes"
    return answer(holds.all())


def _span(values: pd.Series, spec: str = ".2f") -> str:
    return " to ".join(dict.fromkeys(format(value, spec) for value in (values.min(), values.max())))


@dataclass(frozen=True)
class _Comparison:
    """At each point: the ratio of two means, their gap, and the gap's margin by a paired t test."""

    ratio: pd.Series
    gap: pd.Series
    margin: pd.Series

    @classmethod
    def of(cls, ours: pd.Series, theirs: pd.Series) -> "_Comparison":
        gaps = (ours - theirs).groupby("point")
        ratio = ours.groupby("point").mean() / theirs.groupby("point").mean()
        return cls(ratio, gaps.mean(), gaps.sem() * stats.t.isf(_LEVEL / 2, gaps.count() - 1))

    def is_lower(self) -> str:
        lower, higher = self.gap < -self.margin, self.gap > self.margin
        if self.margin.isna().all():
            return _TOO_FEW
        if not higher.any():
            return _answer_by_size(lower) if lower.any() else "There is no clear difference"
        where = "" if higher.all() else f" at {higher.sum()} of {len(higher)} sizes"
        return f"{_answer_by_size(lower)}, it does clearly worse{where}"


def _contest(wide: pd.DataFrame) -> list[Finding]:
    def against(rival: str, measure: str) -> _Comparison:
        return _Comparison.of(wide["famar", measure], wide[rival, measure])

    forecast, B = against("oracle", "rmse_y").ratio, against("oracle", "error_B").ratio
    identified = against("oracle", "error_B_identified").ratio
    return [
        Finding(
            "Does FAMAR forecast about as well as the oracle?",
            f"{_answer_by_size(forecast <= _TRACKING)}. Its error is {_span(forecast)} times the "
            f"oracle's; up to {_TRACKING} counts as about as well.",
        ),
        Finding(
            "Does it estimate the single series' effects (B) about as well as the oracle?",
            f"{_answer_by_size(B <= _TRACKING)}. Its error is {_span(B)} times the oracle's, or "
            f"{_span(identified)} times without the part of B that it cannot tell from the "
            "factors.",
        ),
        *(
            Finding(
                f"Does FAMAR {task} better than plain matrix regression?",
                f"{comparison.is_lower()}. Its error is {_span(comparison.ratio)} times as large.",
            )
            for task, comparison in (
                ("forecast", against(_RIVAL, "rmse_y")),
                ("estimate B", against(_RIVAL, "error_B")),
            )
        ),
    ]


def _rank(wide: pd.DataFrame) -> Finding:
    ranks = wide.xs("rank", axis=1, level="measure")
    means = ranks.groupby("point").mean()
    return Finding(
        "Does FAMAR find a simpler B, of lower rank, than plain matrix regression?",
        f"{_Comparison.of(ranks['famar'], ranks[_RIVAL]).is_lower()}. The mean rank is "
        f"{_span(means['famar'], '.1f')} against {_span(means[_RIVAL], '.1f')}; the true rank "
        f"is {TRUE_RANK}.",
    )


def _averaging(wide: pd.DataFrame) -> list[Finding]:
    names = {"weighted_average": "FAMAR's weighted", "plain_average": "the paper's plain"}
    found = []
    for method, name in names.items():
        comparison = _Comparison.of(wide[method, "error_U"], wide["no_average", "error_U"])
        found.append(
            Finding(
                f"Does {name} average of the loadings help?",
                f"{comparison.is_lower()}. The error in the idiosyncratic parts is "
                f"{_span(comparison.ratio)} times that without averaging.",
            )
        )
    return found


def _rates(wide: pd.DataFrame, varies: str) -> list[Finding]:
    points = wide.index.get_level_values("point")
    if points.nunique() < 2 or len(points) < 3:
        return []
    doubling = "countries and indicators" if varies == "p" else "periods"
    found = []
    for column, (subject, powers) in _RATES.items():
        if column not in wide:
            continue
        line = stats.linregress(np.log(points), np.log(wide[column]))
        margin = line.stderr * stats.t.isf(_LEVEL / 2, len(points) - 2)
        excess = line.slope - powers[varies] - _SLOPE_SLACK
        found.append(
            Finding(
                f"Does the error in {subject} keep to the paper's rate?",
                f"{(_TOO_FEW if abs(excess) < margin else answer(excess <= 0))}. Twice as many "
                f"{doubling} multiply it by {2**line.slope:.2f} (95% interval "
                f"{2 ** (line.slope - margin):.2f} to {2 ** (line.slope + margin):.2f}); the "
                f"theory allows {2 ** powers[varies]:.2f}.",
            )
        )
    return found


def _support(wide: pd.DataFrame) -> list[Finding]:
    longest = wide.index.get_level_values("point").max()
    means = wide.loc[longest].mean()
    possible = means["famar_any_lambda", "exact_support"]
    return [
        Finding(
            f"With {longest:,} periods, can FAMAR's lasso select exactly the {SPARSE_CELLS} "
            "series that matter?",
            f"{answer(possible >= _RELIABLY)}. A penalty that does so exists in {possible:.0%} of "
            "the replications, though it takes the truth to know which it is.",
        ),
        *(
            Finding(
                f"Does {name} select exactly those when the data choose the penalty?",
                f"{answer(means[method, 'exact_support'] >= _RELIABLY)}. It finds "
                f"{means[method, 'cells_found']:.0%} of them, adds "
                f"{means[method, 'false_cells']:.1f} others on average, and is exactly right in "
                f"{means[method, 'exact_support']:.0%} of the replications.",
            )
            for method, name in (("famar", "the lasso"), ("famar_scad", "SCAD"))
        ),
    ]


def _cautions(table: pd.DataFrame) -> list[Finding]:
    problems = {
        "lambda_interior": "chose the weakest or strongest penalty that was tried",
        "converged": "stopped short of the solver's tolerance",
    }
    flags = {measure: table.loc[table["measure"] == measure, "value"] for measure in problems}
    return [
        Finding("", f"Caution: {(flag == 0).sum()} of {len(flag)} fits {problems[measure]}.")
        for measure, flag in flags.items()
        if not flag.all()
    ]
