"""The outlook of all groups and countries, a row each."""

import pandas as pd

from famar.periods import PERIOD_NOUNS
from famar.projection import Outlook, publishers_paths
from famar.report.outlook import band, listed_order
from famar.report.tables import chance, digits_for, marks, number, with_mark

MANY = 12  # more countries than this get a chart, and a table that sorts
Columns = dict[str, tuple[str, pd.DataFrame]]  # by heading: its kind, and its rows by country


def all_countries(ahead: Outlook) -> pd.DataFrame:
    """As text."""
    table = {}
    for heading, (kind, rows) in _columns(ahead).items():
        digits = digits_for(rows["value"].to_numpy()) if kind == "period" else 1
        if kind.endswith("band"):
            digits = digits_for(rows["forecast"].to_numpy()) if kind == "period band" else 1
            table[heading] = [
                band(low, high, digits) for low, high in rows[["lower80", "upper80"]].to_numpy()
            ]
        elif kind in ("text", "chance"):
            table[heading] = list(rows["value"].map(chance if kind == "chance" else str))
        else:
            cells = zip(rows["value"], marks(rows), strict=True)
            table[heading] = [with_mark(number(v, digits, "–"), mark) for v, mark in cells]
    return pd.DataFrame({"country": listed_order(ahead)} | table)


def sortable(ahead: Outlook) -> pd.DataFrame:
    """The same as numbers, with each band in two columns and the chances in per cent."""
    table, typed = {}, pd.Series("", listed_order(ahead))
    for heading, (kind, rows) in _columns(ahead).items():
        if kind.endswith("band"):
            table[heading.replace("band", "low")] = rows["lower80"]
            table[heading.replace("band", "high")] = rows["upper80"]
        elif kind == "chance":
            table[f"{heading}, %"] = (100 * rows["value"]).round()
        else:
            table[heading] = rows["value"]
        typed = typed.where(typed != "", pd.Series(marks(rows), typed.index))
    table |= {"assumed": typed} if (typed != "").any() else {}
    return pd.DataFrame(table).rename_axis("country").reset_index()


def leading_figures(ahead: Outlook) -> tuple[pd.DataFrame, str]:
    """For the year or period that most countries have, from the highest down; and their unit."""
    if ahead.annual.empty:
        rows, unit = ahead.table(), next(iter(ahead.views.values())).unit
    else:
        rows, unit = ahead.annual.rename(columns={"year": "period"}), "% growth"
    period = rows["period"].mode().min()
    rows, unit = rows[rows["period"] == period].dropna(subset="forecast"), f"{unit}, {period}"
    return rows.sort_values("forecast", ascending=False, kind="stable"), unit


def _columns(ahead: Outlook) -> Columns:
    panel, order, has_years = ahead.panel, listed_order(ahead), not ahead.annual.empty
    view, theirs = _period_view(ahead), publishers_paths(ahead)
    columns: Columns = {}

    def add(heading: str, kind: str, rows: pd.DataFrame, value: str) -> None:
        rows = rows.set_index("country").reindex(order)
        rows = rows.assign(value=rows[value])
        columns[heading] = (
            kind,
            rows
            if value == "forecast"
            else rows.drop(columns=["assumed", "judged"], errors="ignore"),
        )

    def add_publishers(heading: str, kind: str, rows: pd.DataFrame, in_view: str) -> None:
        same = theirs[theirs["view"] == in_view].merge(rows[["country", "period"]])
        for publisher, own in same.groupby("publisher"):
            add(f"{publisher}, {heading}", kind, own, "forecast")

    nearest = ahead.table(view).query("horizon == 1")
    if nearest["origin"].nunique() > 1:
        add("Data to", "text", nearest, "origin")
    years = ahead.annual.assign(period=ahead.annual["year"].astype(str))
    if are_uneven := years["period"].nunique() > 2:
        add("First year", "text", years.iloc[::2], "period")
    for k in range(2 * has_years):
        rows = years.iloc[k::2]
        year = ("first year", "second year")[k] if are_uneven else rows["period"].iloc[0]
        add(f"Growth, {year}" if are_uneven else year, "year", rows, "forecast")
        add(f"80% band, {year}", "band", rows, "lower80")
        add_publishers(year, "year", rows, "year")
        if k == 0 and panel.per_year > 1 and rows["carry_over"].notna().any():
            add(f"Carry-over, {year}", "year", rows, "carry_over")

    periods = nearest["period"].unique()
    period = periods[0] if len(periods) == 1 else f"next {PERIOD_NOUNS[panel.frequency]}"
    if not has_years or panel.per_year > 1:
        add(period[0].upper() + period[1:], "period", nearest, "forecast")
    if not has_years:
        add("80% band", "period band", nearest, "lower80")
        add_publishers(period, "period", nearest, view)
    if nearest["below_zero"].notna().any():
        add(f"Chance of a fall, {period}", "chance", nearest, "below_zero")
    return columns


def _period_view(ahead: Outlook) -> str:
    return "growth" if len(ahead.annual) and "growth" in ahead.views else next(iter(ahead.views))


def about_all_countries(ahead: Outlook) -> str:
    publishers = " and ".join(publishers_paths(ahead)["publisher"].unique())
    theirs = (
        f" The projections of {publishers} come from your file, and no model has seen them."
        * bool(publishers)
    )
    if ahead.annual.empty:
        return f"Forecasts are in: {next(iter(ahead.views.values())).unit}.{theirs}"
    uneven = " Each country's first year is that of its first unpublished period."
    uneven *= ahead.annual["year"].nunique() > 2
    if ahead.panel.per_year == 1:
        return f"Growth is in % on the previous year.{uneven}{theirs}"
    carry_over = ", and carry-over is the part that is locked in"
    carry_over *= bool(ahead.annual["carry_over"].notna().any())
    return (
        f"Years show % growth of the yearly average{carry_over}. The single "
        f"{PERIOD_NOUNS[ahead.panel.frequency]} is in {ahead.views[_period_view(ahead)].unit}."
        f"{uneven}{theirs}"
    )
