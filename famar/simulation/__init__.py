"""The paper's simulation studies: designs with a known truth, run many times and summarised."""

from famar.simulation.designs import SPARSE_CELLS, TRUE_RANK
from famar.simulation.result import StudyResult
from famar.simulation.runner import run_study
from famar.simulation.studies import STUDIES

__all__ = ["SPARSE_CELLS", "STUDIES", "TRUE_RANK", "StudyResult", "normality", "run_study"]
