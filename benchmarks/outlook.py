"""Coverage and skill by horizon, and the calendar years against carry-over plus mean growth."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import real_panels, table
from famar.evaluation.bands import coverage
from famar.projection import Outlook
from famar.projection.levels import average_growth
from famar.projection.running import outlook
from famar.projection.sample_paths import past_sample_paths
from famar.projection.tables import QUARTERS, falls_twice, steps_left, two_falls
from famar.projection.track_record import calm_years, skill, year_errors
from famar.report.tables import number
from famar.settings.choices import MAX_HORIZON

_HORIZONS = range(1, MAX_HORIZON + 1)


def _share(value: float) -> str:
    return "–" if np.isnan(value) else f"{value:.1%}"


def _coverage_rows(name: str, ahead: Outlook) -> list[list[str]]:
    shares = ahead.coverage("modelled").pivot(index="level", columns="horizon", values="coverage")
    return [[name, f"{level}%", *map(_share, shares.loc[level])] for level in (80, 95)]


def _skill_row(name: str, ahead: Outlook) -> list[str]:
    r2 = skill(ahead.estimates)["r2"]
    return [name, ahead.settings.far_ahead, *(number(value, 3) for value in r2)]


def _year_rows(name: str, ahead: Outlook) -> list[list[str]]:
    """True calendar years, from every quarter of the year before they end and the one before."""
    estimates, plan, paths, rows = ahead.estimates, ahead.estimates.plan, ahead.estimates.paths, []
    measure, left = average_growth(plan.per_year), steps_left(plan.origin_periods, plan.per_year)
    for later, which in enumerate(("this year", "next year")):
        parts = []
        for origin, step in enumerate(left + later * plan.per_year):
            sample = past_sample_paths(estimates, "published", plan.origins[origin])
            bands = sample.figure(measure, step, None)
            actual = measure(paths.actual["published"][: paths.now + 1 + step, origin])
            found = [errors[origin] for errors in year_errors(estimates, step)]
            found += [np.full(len(actual), calm_years(estimates, step)[origin]), actual]
            found += [bands[f"{end}{level}"] for level in (80, 95) for end in ("lower", "upper")]
            parts.append(np.array(found)[:, plan.averaged])
        ours, plain, calm, actual, *bounds = np.concatenate(parts, axis=1)
        sizes = [
            number(float(np.sqrt(np.nanmean(errors[cells] ** 2))), 2)
            for cells in (calm == 1, calm >= 0)
            for errors in (ours, plain)
        ]
        held = [_share(coverage(actual, *pair)[0]) for pair in (bounds[:2], bounds[2:])]
        rows.append([name, which, *sizes, *held])
    return rows


def _two_falls_rows(name: str, ahead: Outlook) -> list[list[str]]:
    """Brier's score, against that of the share of earlier origins at which it had happened."""
    estimates, plan, paths = ahead.estimates, ahead.estimates.plan, ahead.estimates.paths
    if plan.per_year != QUARTERS:
        return []
    origins = plan.origin_periods
    growth = np.diff(paths.actual["adjusted"][paths.now :][: 1 + QUARTERS], axis=0)
    happened = np.where(np.isnan(growth).any(axis=0), np.nan, falls_twice(growth))
    samples = (past_sample_paths(estimates, "adjusted", origin) for origin in plan.origins)
    ours = np.array([two_falls(sample, QUARTERS) for sample in samples])
    known = pd.DataFrame(happened).mean(axis=1).shift(QUARTERS).expanding().mean().to_numpy()
    rows, scored = [], ~np.isnan(ours + happened + known[:, None])
    for which, dates in (
        ("without 2020–21", calm_years(estimates, QUARTERS)),
        ("all", origins == origins),
    ):
        cells = scored & dates[:, None]
        briers = [((chance - happened) ** 2)[cells].mean() for chance in (ours, known[:, None])]
        shares = [_share(values[cells].mean()) for values in (ours, happened)]
        rows.append([name, which, str(cells.sum()), *shares, *(number(b, 3) for b in briers)])
    return rows


def run(paths: Sequence[Path]) -> list[str]:
    bands, skills, years, falls = [], [], [], []
    for name, (panel, settings) in real_panels(paths).items():
        form = "growth" if paths else "auto"
        settings = replace(settings, horizon=MAX_HORIZON, models=("famar",), target_form=form)
        ahead = outlook(panel, settings)
        bands += _coverage_rows(name, ahead)
        as_fitted = outlook(panel, replace(settings, far_ahead="keep"))
        skills += [_skill_row(name, ahead), _skill_row(name, as_fitted)]
        years += _year_rows(name, ahead)
        falls += _two_falls_rows(name, ahead)
    steps = [f"h = {h}" for h in _HORIZONS]
    errors = ["RMSE without 2020–21", "carry-over + mean", "RMSE, all years", "carry-over + mean"]
    return [
        *table(["outcomes inside", "band", *steps], bands),
        "",
        *table(["R² without 2020–21", "far ahead", *steps], skills),
        "",
        *table(["calendar years", "", *errors, "in the 80% band", "in the 95% band"], years),
        "",
        *table(
            ["two falls", "dates", "cases", "mean chance", "happened", "Brier", "past share's"],
            falls,
        ),
    ]
