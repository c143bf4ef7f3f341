"""Why a band is empty. `constant` names those whose target does not vary."""

from collections.abc import Collection

import pandas as pd

from famar.report.tables import TOO_FEW_ERRORS

ERRORS_NEEDED = "A band is empty where earlier errors are too few: 12 are needed, and 20 for 95%."
CONSTANT = "There is no band, as the target is constant."


def lack_errors(table: pd.DataFrame, constant: Collection[str]) -> bool:
    return bool((table["lower95"].isna() & ~table["country"].isin(constant)).any())


def blank_bands(constant: Collection[str]) -> dict[str, str]:
    """What a table prints in their place. It names the cause only where there is just one."""
    return dict.fromkeys(TOO_FEW_ERRORS, "–") if constant else TOO_FEW_ERRORS
