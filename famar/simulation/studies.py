"""The studies, each at the paper's size and at a quick one."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from famar.errors import FamarError
from famar.simulation import designs, experiments
from famar.simulation.designs import Design, Shape
from famar.simulation.experiments import Measured, Trial


@dataclass(frozen=True)
class Size:
    """`shapes` is the grid, keyed by the value that varies. One fold holds out the last fifth."""

    shapes: Mapping[int, Shape]
    replications: int
    folds: int


@dataclass(frozen=True)
class Study:
    """`varies` is "p" (p1 = p2) or "n". `browser_limit` bounds the quick size's replications."""

    title: str
    question: str
    experiment: Callable[[Trial], Measured]
    varies: str
    paper: Size
    quick: Size
    browser_limit: int

    def size(self, name: str) -> Size:
        if name not in ("paper", "quick"):
            raise FamarError(f"The size must be paper or quick, not {name!r}.")
        return self.paper if name == "paper" else self.quick


def _wider(shape: Shape, widths: Iterable[int]) -> dict[int, Shape]:
    return {p: replace(shape, p1=p, p2=p) for p in widths}


def _longer(shape: Shape, lengths: Iterable[int]) -> dict[int, Shape]:
    return {n: replace(shape, n=n) for n in lengths}


_SETTING_1 = _wider(Shape(1000, 20, 20, 2, 2), range(20, 101, 10))
_SETTING_2 = _longer(Shape(500, 80, 50, 2, 4), range(500, 5001, 500))
_APPENDIX_2 = _longer(Shape(500, 70, 50, 2, 4), range(500, 4001, 500))
_QUICK_1 = _wider(Shape(300, 10, 10, 2, 2, pretraining=100, new=300), (10, 14, 18, 22))
_QUICK_2 = _longer(Shape(100, 16, 12, 2, 4, pretraining=100, new=300), (150, 300, 600, 1200))
_GRIDS = {"p": (_SETTING_1, _QUICK_1), "n": (_SETTING_2, _QUICK_2)}


def _factor_study(title: str, question: str, varies: str) -> Study:
    paper, quick = _GRIDS[varies]
    sizes = Size(paper, 100, 1), Size(quick, 30, 1)
    return Study(title, question, experiments.factor_errors, varies, *sizes, browser_limit=200)


def _regression_study(
    title: str, question: str, design: Design, varies: str, grid: dict[int, Shape] | None = None
) -> Study:
    paper, quick = _GRIDS[varies]
    sizes = Size(grid or paper, 100, 5), Size(quick, 5, 1)
    experiment = partial(experiments.low_rank_errors, design)
    return Study(title, question, experiment, varies, *sizes, browser_limit=30)


STUDIES: Mapping[str, Study] = {
    "setting-1": _regression_study(
        "Setting I: a growing panel",
        "As countries and indicators are added, does FAMAR forecast as well as an oracle that "
        "sees the true factors, and better than a regression that ignores them?",
        designs.related,
        "p",
    ),
    "setting-2": _regression_study(
        "Setting II: a growing sample",
        "As the sample gets longer, does FAMAR forecast as well as an oracle that sees the true "
        "factors, and better than a regression that ignores them?",
        designs.related,
        "n",
    ),
    "factors-1": _factor_study(
        "Factors in a growing panel",
        "Do more countries and indicators help to separate common movements from each series' "
        "own, and does averaging the loadings help?",
        "p",
    ),
    "factors-2": _factor_study(
        "Factors in a growing sample",
        "Does a longer sample help to separate common movements from each series' own, and does "
        "averaging the loadings help?",
        "n",
    ),
    "normality": Study(
        "Are the loadings' errors Gaussian?",
        "Do the errors in the estimated loadings follow a bell curve around zero, as ordinary "
        "confidence intervals assume?",
        experiments.loading_errors,
        "n",
        paper=Size({1000: Shape(1000, 20, 30, 3, 2)}, 10_000, 1),
        quick=Size({200: Shape(200, 12, 16, 3, 2, pretraining=100)}, 1000, 1),
        browser_limit=5000,
    ),
    "unrelated-1": _regression_study(
        "Unrelated factor effects, growing panel",
        "Does FAMAR keep up when the factors move the target in a way that has nothing to do "
        "with the effects of the single series?",
        designs.unrelated,
        "p",
    ),
    "unrelated-2": _regression_study(
        "Unrelated factor effects that grow with the panel",
        "Does FAMAR keep up when the factors' effects are unrelated to those of the single "
        "series, and grow with the panel?",
        designs.unrelated_growing,
        "p",
    ),
    "unrelated-3": _regression_study(
        "Unrelated factor effects, growing sample",
        "Does a longer sample help FAMAR when the factors' effects are unrelated to those of "
        "the single series?",
        designs.unrelated,
        "n",
        _APPENDIX_2,
    ),
    "sparse": Study(
        "Finding the few series that matter",
        f"When only {designs.SPARSE_CELLS} series matter beyond the common factors, does FAMAR "
        "find them, and how many others does it pick by mistake?",
        experiments.sparse_errors,
        "n",
        paper=Size(_longer(Shape(100, 20, 20, 2, 2), (100, 200, 400, 800, 1600)), 100, 5),
        quick=Size(_longer(Shape(100, 12, 12, 2, 2, 100, 300), (100, 200, 400, 800)), 8, 1),
        browser_limit=40,
    ),
}


def study_named(name: str) -> Study:
    if name not in STUDIES:
        raise FamarError(f"The study must be one of {', '.join(STUDIES)}, not {name!r}.")
    return STUDIES[name]
