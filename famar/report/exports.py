"""The files that a user takes away, as names and bytes."""

import hashlib
import io
import zipfile
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from famar.forecast import Backtest
from famar.forecast.explanation import BREAKDOWNS, Explanation, all_windows, selection_shares
from famar.panel import Data, Panel
from famar.projection import Changes, Outlook, inspection, publishers_paths
from famar.report.diagnostics import without_terminal
from famar.report.outlook import as_shown
from famar.report.r2_table import R2Table
from famar.report.scenarios import scenario_tables
from famar.report.tables import marked, to_csv
from famar.report.verdict import describe
from famar.runs import DATA_FILE, SETTINGS_FILE, described
from famar.settings import Settings, StoredData, scenario_part, to_toml

_EXCEL_ROWS = 1_048_575
Tables = dict[str, pd.DataFrame]


def backtest_tables(result: Backtest) -> Tables:
    scores = R2Table(result).scores()
    return {"forecasts": result.forecasts, "scores": scores} | omission_tables(result.plan)


def outlook_tables(ahead: Outlook, view: str | None = None) -> Tables:
    """`view` is that of the scenarios."""
    views = [ahead.table(name).assign(view=name) for name in ahead.views]
    parts = [ahead.contributions(by).assign(by=by) for by in BREAKDOWNS]
    outlook = pd.concat(views, ignore_index=True)
    for column in outlook.columns.intersection(["below_zero", "baseline", "assumed", "judged"]):
        outlook[column] = outlook.pop(column)  # after the released columns
    return {
        "outlook": outlook,
        "annual": ahead.annual,
        "risks": ahead.risks,
        "coverage": ahead.coverage(),
        "contributions": pd.concat(parts, ignore_index=True),
        "filled": ahead.filled,
        **scenario_tables(ahead, view),
        **({"publishers": theirs} if len(theirs := publishers_paths(ahead)) else {}),
    } | omission_tables(ahead.prepared)


def change_tables(changes: Changes) -> Tables:
    return {"changes": changes.table, "moved": changes.moved}


def omission_tables(data: Data) -> Tables:
    """Every country, indicator and span of dates that was left out, if there is any."""
    return {"left-out": pd.DataFrame(map(vars, data.omissions))} if data.omissions else {}


def explanation_tables(result: Backtest, explained: Explanation, errors: bool = False) -> Tables:
    return {
        "loadings": explained.loadings(errors).assign(**explained.covers),
        "impacts": explained.impacts(errors).assign(**explained.own_impacts.covers),
        "idiosyncratic": explained.idiosyncratic().assign(**explained.covers),
        "scree": explained.scree().assign(**explained.covers),
        "selected": selection_shares(result).assign(**all_windows(result.plan)),
    }


def csv_files(tables: Tables, simulated: bool) -> dict[str, bytes]:
    return {f"{name}.csv": to_csv(table, simulated) for name, table in tables.items()}


def record_files(levels: Panel, settings: Settings, credit: str) -> dict[str, bytes]:
    """The data and the settings, which together reproduce a run."""
    panels = [levels, levels.monthly] if levels.monthly else [levels]
    data = to_csv(pd.concat(panel.to_changes() for panel in panels))
    stored = StoredData(DATA_FILE, hashlib.sha256(data).hexdigest(), levels.simulated, credit)
    return {
        DATA_FILE: data,
        SETTINGS_FILE: to_toml(
            settings, described(stored, settings.target, *panels[::-1])
        ).encode(),
    }


def template_csv() -> bytes:
    """One column per indicator, with the values left for the user."""
    rows = [f"{country},2024Q{quarter},,," for country in ("USA", "DEU") for quarter in range(1, 5)]
    return "\n".join(["country,period,gdp,cpi,interest_rate", *rows, ""]).encode()


def report_files(
    result: Backtest,
    ahead: Outlook,
    credit: str,
    focus: int | None = None,
    changes: Changes | None = None,
) -> dict[str, bytes]:
    """The report opens with the country in `focus`, or else with the largest economy."""
    from famar.report.document import report_html  # Plotly is slow to load

    simulated, r2 = result.plan.panel.simulated, as_shown(ahead, result)
    tables = {"r2": r2.for_csv()} | outlook_tables(ahead) | backtest_tables(result)
    tables |= explanation_tables(inspection.first_backtest(ahead), inspection.explanation(ahead))
    tables |= change_tables(changes) if changes else {}
    said = map(without_terminal, (*result.assumed, *ahead.diagnostics, *result.diagnostics))
    lines = [f"Target: {describe(result)}", f"Data: {credit}", *dict.fromkeys(said)]
    about = pd.DataFrame({"about": lines})
    return {
        "report.html": report_html(result, ahead, credit, focus, changes).encode(),
        "workbook.xlsx": workbook({"about": about} | tables, simulated),
        "r2.tex": r2.latex(),
        **record_files(
            ahead.data, replace(result.settings, **scenario_part(ahead.settings)), credit
        ),
        **csv_files(tables, simulated),
    }


def workbook(tables: Tables, simulated: bool) -> bytes:
    """Built in memory, with every text written as text."""
    content = io.BytesIO()
    import xlsxwriter  # slow to import

    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            sheet = book.add_worksheet(name)
            if len(table) > _EXCEL_ROWS:
                sheet.write_string(0, 0, f"Too long for Excel. See {name}.csv.")
                continue
            sheet.freeze_panes(1, 0)
            for column, (heading, values) in enumerate(marked(table, simulated).items()):
                sheet.set_column(column, column, 16)
                sheet.write_string(0, column, str(heading), bold)
                for row, value in enumerate(values.tolist(), start=1):
                    if isinstance(value, str | bool):
                        sheet.write_string(row, column, str(value))
                    elif abs(value) < float("inf"):
                        sheet.write_number(row, column, value)
    return content.getvalue()


def zipped(files: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()
