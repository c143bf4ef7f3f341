"""How FAMAR's own results are known: by a file's name together with its beginning."""

import re

from famar.errors import FamarError
from famar.settings import Remedy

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
RESULT_NAMES = tuple(_BEGINNINGS)


def is_result(name: str, start: str) -> bool:
    return name in _BEGINNINGS and bool(re.match(_BEGINNINGS[name], start, re.DOTALL))


def refuse_results(path: str, content: bytes) -> None:
    """Forecasts that were read as data would pass for predictors."""
    name = re.split(r"[/\\]", path)[-1]
    if is_result(name, content[: 1 << 16].decode("utf-8-sig", "replace")):
        raise FamarError(
            f"{path} is part of FAMAR's results, which are never read as data. Leave them out.",
            Remedy("To go on from a stored run, give its whole zip for the settings", "settings"),
            "To compare two rounds, upload their zips together, or run famar compare OLD NEW.",
        )
