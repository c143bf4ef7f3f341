"""What one window's FAMAR fit says, and how sure it is."""

from famar.forecast.explanation.explanation import BREAKDOWNS, Explanation, explain, explain_row
from famar.forecast.explanation.selection import selection_shares
from famar.forecast.explanation.standard_errors import BOOTSTRAP_DRAWS

__all__ = [
    "BOOTSTRAP_DRAWS",
    "BREAKDOWNS",
    "Explanation",
    "explain",
    "explain_row",
    "selection_shares",
]
