"""Recognises results that came without a manifest: those of FAMAR 0.1.0, or an unpacked download.

How a file begins does not show that nobody edited it, so these are set aside and never deleted.
"""

import re
from pathlib import Path

from famar.folders.manifest import digest_of

_BEGINNINGS = {
    "annual.csv": "country,year,forecast,carry_over",
    "contributions.csv": "country,horizon,part,contribution",
    "coverage.csv": "horizon,level,coverage,n",
    "figures.html": '<!doctype html><html lang="en">.*[(]simulated data[)]</title>',
    "filled.csv": "country,indicator,period,estimate",
    "forecasts.csv": "country,origin,period,horizon,model,forecast",
    "idiosyncratic.csv": "country,source,indicator,impact",
    "impacts.csv": "country,country_factor,indicator_factor,impact",
    "loadings.csv": "side,name,factor,loading",
    "outlook.csv": "country,origin,period,horizon,forecast",
    "r2.csv": "country,famar",
    "r2.tex": r"\\begin\{table\}.*\\caption\{Out-of-sample \$R\^2\$: ",
    "replications.csv": "data,point,replication,method,measure,value",
    "report.html": '<!doctype html><html lang="en">.*<title>FAMAR report</title>',
    "risks.csv": "country,period,below_zero,two_falls",
    "scenario.csv": "country,period,horizon,forecast,shocked,change",
    "scores.csv": "country,horizon,model,r2,rmse",
    "scree.csv": "side,component,share,suggested",
    "selected.csv": "country,side,name,share",
    "settings.toml": r"format_version = .*\[data\].*sha256 = ",
    "summary.csv": "data,point,method,measure,replications",
    "sweep.csv": r"(\w+,){1,2}r2\b",
}


def unlisted_results(folder: Path) -> set[str]:
    found = {
        name
        for name, beginning in _BEGINNINGS.items()
        if re.match(beginning, _start_of(folder / name), re.DOTALL)
    }
    if "report.html" in found:
        found.add("workbook.xlsx")
    # `famar tidy` prints the same columns, so only the settings can vouch for the data.
    data = digest_of(folder / "tidy-data.csv")
    if data and "settings.toml" in found and data in _start_of(folder / "settings.toml"):
        found.add("tidy-data.csv")
    return found


def _start_of(path: Path) -> str:
    if path.is_symlink() or not path.is_file():
        return ""
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            return file.read(1 << 16)
    except OSError:
        return ""
