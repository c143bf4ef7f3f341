"""The change since an earlier round, in words and as a table."""

from collections.abc import Iterator

import pandas as pd

from famar.panel.wording import short_names
from famar.projection import CAUSES, Changes
from famar.report.outlook import in_listed_order
from famar.report.tables import digits_for, number, signed, with_mark

LAST_ROUND = "Last round"
_CAUSE_NAMES = {
    "releases": "new releases",
    "revisions": "revisions",
    "settings": "settings",
    "judgement": "judgement",
}
_MOVES = {"releases": "The most unusual new values", "revisions": "The largest revisions"}
_MOST_NAMED = 3


def with_judgement_apart(changes: Changes) -> pd.DataFrame:
    """For a reader, judgement is a cause of its own and no part of the settings."""
    return changes.table.eval("settings = settings - judgement")


def about_country(changes: Changes, label: str) -> str:
    """Its years, or else its first period, and what has been published since."""
    rows = with_judgement_apart(changes).query("country == @label")
    name = changes.new.panel.country_name(label)
    if rows.empty:
        return f"The last round had no forecast for {name}."
    is_year, is_out = rows["period"].str.len() == 4, rows["published"]
    open_rows = rows[is_year & ~is_out] if (is_year & ~is_out).any() else rows[~is_out].head(1)
    owner = name + ("'" if name.endswith("s") else "'s")
    sentences = [f"{owner} {_moved(row)}" for row in open_rows.to_dict("records")]
    sentences += [
        f"{row['period']} came out at {number(row['new'])}, against "
        f"{'your judgement' if row['old_judged'] else 'a forecast'} of {number(row['old'])}."
        for row in rows[is_out].tail(2).to_dict("records")
    ]
    return " ".join(sentences)


def _moved(row: dict) -> str:
    change = row["new"] - row["old"]
    causes = sorted((c for c in _CAUSE_NAMES if round(row[c], 2)), key=lambda c: -abs(row[c]))
    parts = ", ".join(f"{signed(row[c], 2)} from {_CAUSE_NAMES[c]}" for c in causes)
    moved = f"is {'up' if change > 0 else 'down'} {number(abs(change))} points"
    if round(change, 2) == 0:
        moved = f"is unchanged at {number(row['new'])}"
    return f"{row['period']} {moved}{f': {parts}' * bool(parts)}."


def about_series(changes: Changes) -> Iterator[str]:
    panel = changes.new.panel
    names = short_names(panel)
    for cause, rows in changes.moved.groupby("cause"):
        named = []
        for row in rows.head(_MOST_NAMED).to_dict("records"):
            digits = digits_for(pd.Series([row["old"], row["new"]]).to_numpy())
            old, new = number(row["old"], digits), number(row["new"], digits)
            values = f"{new}, against a usual {old}" if cause == "releases" else f"{old} to {new}"
            country = panel.country_name(row["country"])
            series = f"{names.get(row['indicator'], row['indicator'])} of {country}"
            named.append(f"{series} in {row['period']} ({values})")
        yield f"{_MOVES[str(cause)]}, as modelled: {'; '.join(named)}."


def change_table(changes: Changes) -> tuple[pd.DataFrame, str]:
    """Text for each country's years and published periods, and a caption."""
    rows = in_listed_order(changes.new, with_judgement_apart(changes))
    if (is_year := rows["period"].str.len() == 4).any():
        rows = rows[is_year | rows["published"]]
    table = rows[["country"]].assign(
        period=rows["period"].where(~rows["published"], rows["period"] + ", published")
    )
    for heading, which in ((LAST_ROUND, "old"), ("Now", "new")):
        cells = zip(rows[which], rows[f"{which}_judged"], strict=True)
        table[heading] = [with_mark(number(v), "judgement" * judged) for v, judged in cells]
    causes = [*CAUSES, *["judgement"] * bool(rows["judgement"].any())]
    parts = {"Change": rows["new"] - rows["old"]} | {
        _CAUSE_NAMES[c].capitalize(): rows[c] for c in causes
    }
    table = table.assign(
        **{name: [signed(value, 2) for value in values] for name, values in parts.items()}
    )
    return table, f"In {unit_of(changes)}. The columns after the change add up to it."


def unit_of(changes: Changes) -> str:
    has_years = changes.new.panel.per_year > 1 and (changes.table["period"].str.len() == 4).any()
    return changes.new.views[changes.view].unit + ", and years in % growth" * bool(has_years)


def old_path(changes: Changes | None, view: str) -> dict[str, pd.DataFrame]:
    """For the fan chart, where it is in the units that were compared."""
    if changes is None or view != changes.view:
        return {}
    rows = changes.table.rename(columns={"old": "forecast"})
    return {LAST_ROUND: rows[(rows["period"].str.len() > 4) | (changes.new.panel.per_year == 1)]}
