"""Scenarios beside the baseline, as tables."""

from collections.abc import Mapping

import pandas as pd

from famar.diagnostics import Diagnostic, notes_in, warnings_in
from famar.projection import Outlook, unused_name
from famar.report.diagnostics import sentence
from famar.report.outlook import in_listed_order
from famar.report.tables import digits_for, marks, number, signed


def compared(ahead: Outlook) -> dict[str, Outlook]:
    """Every scenario of a run by name, and first the one that the outlook takes as given."""
    name = "Assumed" if ahead.given_paths.paths else "The outlook"
    given = {unused_name(name, ahead.scenarios): ahead} if ahead.given_paths else {}
    return given | dict(ahead.scenarios)


def effects(scenario: Outlook, view: str | None = None) -> pd.DataFrame:
    """Each period in this view and then each year, with the baseline and the difference."""
    name = view or next(iter(scenario.views))
    parts = [scenario.table(name).assign(view=name)]
    if len(years := scenario.annual):
        parts.append(years.assign(period=years["year"].astype(str), view="year"))
    table = pd.concat(parts, ignore_index=True).eval("effect = forecast - baseline")
    columns = ["country", "period", "view", "baseline", "forecast", "effect", "assumed"]
    return table[[*columns, "lower80", "upper80", "below_zero"]]


def scenario_tables(ahead: Outlook, view: str | None = None) -> dict[str, pd.DataFrame]:
    """The files `scenarios` and `assumed`, where there is anything to put in them."""
    scenarios = compared(ahead)
    parts = {
        "scenarios": {name: effects(each, view) for name, each in scenarios.items()},
        "assumed": {
            name: each.assumed.table
            for name, each in scenarios.items()
            if each.assumed and not has_shocks(each)
        },
    }
    return {
        file: pd.concat(tables, names=["scenario"]).reset_index(0).reset_index(drop=True)
        for file, tables in parts.items()
        if tables
    }


def effect_table(ahead: Outlook, scenarios: Mapping[str, Outlook]) -> tuple[pd.DataFrame, str]:
    """Text for each country's two years, or else for its periods, and a caption."""
    baseline = ahead.baseline
    has_years = not baseline.annual.empty

    def rows_of(each: Outlook) -> pd.DataFrame:
        return each.annual.rename(columns={"year": "period"}) if has_years else each.table()

    rows = rows_of(baseline)
    digits = 2 if has_years else digits_for(rows["forecast"].to_numpy())
    table = rows[["country"]].assign(period=rows["period"].astype(str))
    table["Baseline"] = [number(value, digits, "–") for value in rows["forecast"]]
    for name, each in scenarios.items():
        own = rows_of(each)
        cells = zip(own["forecast"], own["baseline"], marks(own), strict=True)
        table[f"“{name}”"] = [
            f"{number(value, digits, '–')} ({signed(value - base, digits)})"
            + (mark and f", {mark}")
            for value, base, mark in cells
        ]
    unit = "% growth of the yearly average" if has_years else next(iter(ahead.views.values())).unit
    caption = f"In {unit}, with the difference from the baseline in brackets."
    return in_listed_order(ahead, table), caption


def has_shocks(scenario: Outlook) -> bool:
    return scenario.given_paths.has_shocks


def remarks_on(scenario: Outlook) -> list[Diagnostic]:
    """What it assumes, and then what is doubtful about that."""
    found = scenario.assumed.diagnostics if scenario.assumed else ()
    said = [each for each in notes_in(found) if each.code != "associations"]
    return [*said, *warnings_in(found)]


def caveats(scenarios: Mapping[str, Outlook]) -> list[str]:
    """Each once, however many scenarios share it."""
    found = (d for each in scenarios.values() if each.assumed for d in each.assumed.diagnostics)
    return list(dict.fromkeys(sentence(each) for each in found if each.code == "associations"))
