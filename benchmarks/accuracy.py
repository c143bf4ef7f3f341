"""Out-of-sample R² one period ahead, averaged over countries, and the 80% band's coverage."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from benchmarks.common import real_panels, table
from famar.evaluation.bands import coverage
from famar.forecast.backtest import backtest
from famar.report.tables import number
from famar.settings.choices import DEFAULT_MODELS, MODELS


def run(paths: Sequence[Path]) -> list[str]:
    # The dynamic factor model would add six minutes on the bundled panels.
    columns, models = {}, tuple(MODELS) if paths else DEFAULT_MODELS
    for name, (panel, settings) in real_panels(paths).items():
        result = backtest(panel, replace(settings, models=models))
        paper = backtest(
            panel, replace(result.settings, preset="paper", pretrain=None, models=("famar",))
        )
        for calm in (True, False):
            dates = result.dates(without_2020_21=calm)
            if calm or (dates != result.dates(without_2020_21=True)).any():
                r2 = result.r2_table(dates).mean().drop("mean").rename(MODELS)
                r2["FAMAR, preset `paper`"] = paper.r2_table(dates).mean()["famar"]
                bounds = result.bands("famar")[dates].bounds(80)
                r2["80% band's coverage"] = coverage(result.first_releases[dates], *bounds)[0]
                columns[name + " with 2020–21" * (not calm)] = r2
    scores = pd.DataFrame(columns)
    calm_columns = [name for name in scores if "2020" not in name]
    scores = pd.concat(
        [
            scores[calm_columns],
            scores[calm_columns].mean(axis=1).rename("average"),
            scores.drop(columns=calm_columns),
        ],
        axis=1,
    )
    rows = ([name, *(number(value, 3) for value in row)] for name, row in scores.iterrows())
    return table(["", *scores.columns], rows)
