"""The answers follow the numbers, whichever way those fall."""

import numpy as np
import pytest

from famar.simulation.checkpoint import Identity
from famar.simulation.result import StudyResult


def answer_to(question, study, points, replications, measure):
    rng = np.random.default_rng(0)
    finished = {(p, r): measure(p, rng) for p in points for r in range(replications)}
    found = StudyResult.gathered(Identity(study, "quick", 0, 1), finished).findings()
    (finding,) = [finding for finding in found if question in str(finding)]
    return finding.answer


def contest(famar_errors, converged=1.0):
    def measure(point, rng):
        sizes = {"oracle": 1, "famar": famar_errors[point], "matrix_regression": 1.5}
        names = ("rmse_y", "error_B", "error_B_identified")
        return {
            method: dict.fromkeys(names, size + rng.normal(0, 0.01))
            | {"converged": converged, "lambda_interior": 1.0}
            for method, size in sizes.items()
        }

    return "setting-1", list(famar_errors), 20, measure


@pytest.mark.parametrize(
    ("errors", "oracle", "rival"),
    [
        ({10: 1.1, 22: 1.1}, "Yes.", "Yes."),
        ({10: 1.5, 22: 1.5}, "No.", "There is no clear difference."),
        ({10: 2.0, 22: 2.0}, "No.", "No, it does clearly worse."),
        ({10: 1.1, 22: 2.0}, "At 1 of 2 sizes.", "At 1 of 2 sizes, it does clearly worse at 1 of"),
    ],
)
def test_comparisons(errors, oracle, rival):
    assert answer_to("forecast about as well", *contest(errors)).startswith(oracle)
    assert answer_to("forecast better", *contest(errors)).startswith(rival)


def test_fits_that_did_not_converge_are_counted():
    assert "60 of 60 fits stopped short" in answer_to("Caution", *contest({10: 1}, converged=0.0))


@pytest.mark.parametrize(
    ("power", "noise", "expected"), [(-1, 0.01, "Yes"), (-0.5, 0.01, "No"), (-1.2, 1, "Too few")]
)
def test_rates(power, noise, expected):
    def measure(p, rng):
        averages = ("weighted_average", "plain_average", "no_average")
        return {"famar": {"error_F": p**power * rng.lognormal(0, noise)}} | {
            method: {"error_U": rng.uniform(1, 2)} for method in averages
        }

    assert answer_to("the factors keep", "factors-1", [10, 22], 10, measure).startswith(expected)


@pytest.mark.parametrize(
    ("draw", "gaussian", "centred"),
    [
        (lambda rng: rng.normal(0, 3), "Yes", "Yes"),
        (lambda rng: rng.normal(1, 3), "No", "No"),
        (lambda rng: rng.standard_t(2.5), "No", "Yes"),
    ],
)
def test_normality(draw, gaussian, centred):
    setup = "normality", [200], 2000, lambda _, rng: {"plain_average": {"R[1,1]": draw(rng)}}
    assert answer_to("close to Gaussian", *setup).startswith(gaussian)
    assert answer_to("centred", *setup).startswith(centred)
