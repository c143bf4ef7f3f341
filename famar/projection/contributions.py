"""An outlook's forecasts taken apart: the fits that they come from, and what was added to them."""

import numpy as np
import pandas as pd

from famar.model import Array, Indices
from famar.projection.conditions import JointForecast
from famar.projection.estimates import Estimates

FROM_TREND, FROM_MONTHS = "Trend", "Monthly data"


def contributions(joint: JointForecast, countries: Indices, by: str, steps: int) -> pd.DataFrame:
    estimates, added, tables = joint.prior.estimates, additions(joint), []
    starts = estimates.starts[countries]
    for origin in np.unique(starts)[::-1]:
        own = countries[starts == origin]
        labels = [estimates.plan.panel.countries[c] for c in own]
        for step in range(1, min(steps, origin + 1 - estimates.plan.window) + 1):
            parts = estimates.explanation(step, origin).contributions(by).assign(horizon=step)
            tables.append(parts[parts["country"].isin(labels)])
            for part, sizes in added.items():
                if np.nan_to_num(sizes[step - 1]).any():
                    row = {"horizon": step, "part": part, "contribution": sizes[step - 1, own]}
                    tables.append(pd.DataFrame({"country": labels} | row))
    return pd.concat(tables)[["country", "horizon", "part", "contribution"]]


def additions(joint: JointForecast) -> dict[str, Array]:
    """What comes on top of the regression, by cause and as (steps, countries)."""
    prior, estimates = joint.prior, joint.prior.estimates
    stages = estimates.regression, estimates.quarterly, estimates.forecast
    differences = np.diff([stage.at(estimates.starts) for stage in stages], axis=0)
    added = dict(zip((FROM_TREND, FROM_MONTHS), differences, strict=True))
    rows = prior.around_origins(prior.now + 1 + len(estimates.backtests))
    for cause, move in joint.moves.items():
        added[cause] = added.get(cause, 0) + move[*rows, prior.target][prior.now + 1 :]
    return added


def filled_inputs(estimates: Estimates, countries: Indices) -> pd.DataFrame:
    """The inputs that each origin lacks, and the estimates that stood in for them."""
    panel, rows = estimates.plan.panel, []
    for origin in np.unique(estimates.starts[countries]):
        window, period = estimates.explanation(1, origin).window, str(panel.periods[origin])
        values = window.estimates
        rows += [
            (panel.countries[i], panel.indicators[j], period, values[i, j])
            for i, j in np.argwhere(window.filled & (window.x_scale > 0))
        ]
    return pd.DataFrame(rows, columns=["country", "indicator", "period", "estimate"])
