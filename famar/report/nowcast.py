"""A nowcast in words, and as files."""

from contextlib import suppress

import numpy as np
import pandas as pd

from famar.errors import FamarError
from famar.nowcasting import Nowcast, constant_targets
from famar.projection import find_series
from famar.report.exports import Tables, csv_files, record_files
from famar.report.tables import CONSTANT, digits_for, number
from famar.settings import AssumedPath, Settings


def nowcast_files(result: Nowcast, credit: str, more: Tables) -> dict[str, bytes]:
    tables = {"nowcast": result.nowcasts, "series": result.series} | more
    files = csv_files(tables, result.plan.data.levels.simulated)
    return files | record_files(result.plan.levels, result.settings, credit)


def headline(result: Nowcast, row: pd.Series) -> tuple[str, str]:
    """What one row of `nowcasts`, in the plan's unit, says, and how sure that is."""
    plan, unit = result.plan, result.plan.unit
    digits = digits_for(np.array([row["forecast"], row["lower80"], row["upper80"]]))
    value, low, high = (number(row[k], digits) for k in ("forecast", "lower80", "upper80"))
    sign = "%" * unit.startswith("%")
    measure = f"{value}{unit}" if sign else f"{value} ({unit})"
    claim = f"{plan.monthly.country_name(row['country'])}, {row['period']}: {measure}."
    month = pd.Period(row["as_of"]).strftime("%B %Y")
    details = f"{plan.indicator_name(plan.data.chosen.label)}, as it looked at the end of {month}. "
    if row["country"] in constant_targets(plan, result.design):
        return claim, details + CONSTANT
    if np.isnan(row["lower80"]):
        return claim, details + "Too few past nowcasts exist to say how sure that is."
    details += f"The 80% band runs from {low}{sign} to {high}{sign}."
    if not np.isnan(chance := row["below_zero"]):
        odds = "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"
        details += f" The chance of a fall is {odds}."
    return claim, details


def judgement_beside(result: Nowcast, row: pd.Series, settings: Settings) -> str:
    """What the user put in this nowcast's place in the outlook, if anything."""
    levels, country, period = result.plan.data.levels, row["country"], row["period"]
    first = result.nowcasts.query("country == @country")["period"].min()
    for paths, owner in ((settings.assume, "You assume"), (settings.judge, "Your judgement is")):
        for key, text in paths.items():
            with suppress(FamarError):  # a group's, or one that these data lack
                if find_series(levels, key) != (country, result.plan.data.chosen.label):
                    continue
                values = AssumedPath.parse(text).by_period(first)
                if own := [each for each in values if period.startswith(each)]:
                    return (
                        f"{owner} {number(values[own[0]])} for {own[0]}, and the outlook follows "
                        "that. The nowcast here is the model's alone."
                    )
    return ""
