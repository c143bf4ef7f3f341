"""A publisher's own projections of the target, in the outlook's units. No model sees them."""

import numpy as np
import pandas as pd

from famar.model import Array
from famar.projection.levels import View, average_growth, in_percent, level_rule
from famar.projection.outlook import Outlook

COLUMNS = ["publisher", "country", "period", "view", "forecast"]


def publishers_paths(ahead: Outlook) -> pd.DataFrame:
    """For the outlook's periods in each view, and for its years under the view `year`."""
    plan, levels, rows = ahead.prepared, ahead.prepared.levels, []
    given = levels.projections[levels.projections["indicator"] == ahead.settings.target]
    back, steps = 2 * plan.per_year, ahead.settings.horizon
    for (publisher, label), own in given.groupby(["publisher", "country"], sort=False):
        country = levels.countries.index(str(label))
        if country not in ahead.countries:
            continue
        origin = ahead.origins[country]
        periods = pd.period_range(origin - back, origin + ahead.estimates.steps)
        actual = pd.Series(levels.values[:, country, plan.target], levels.periods.astype(str))
        values = actual.combine_first(own.set_index("period")["value"]).reindex(periods.astype(str))
        working = plan.target_transform.working_level(values.to_numpy())
        for name, view in ahead.views.items():
            path = _path(ahead, view, values.to_numpy(), back)
            figures = (view.display(view.measure(path[: back + 2 + k])) for k in range(steps))
            rows += [
                (publisher, label, str(origin + 1 + k), name, v) for k, v in enumerate(figures)
            ]
        if rule := level_rule(plan):
            logs, growth = rule.logs(working, back), average_growth(plan.per_year)
            ends = np.flatnonzero(((periods.asi8 + 1) % plan.per_year == 0) & (periods > origin))
            rows += [
                (publisher, label, str(periods[t].year), "year", in_percent(growth(logs[: t + 1])))
                for t in ends[:2]
            ]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"forecast": float}).dropna(ignore_index=True)


def _path(ahead: Outlook, view: View, values: Array, now: int) -> Array:
    plan, rule = ahead.prepared, level_rule(ahead.prepared)
    working = plan.target_transform.working_level(values)
    if view.form == "modelled":
        return plan.target_transform.apply(values, plan.per_year)
    if view.form == "series" or rule is None:
        return working
    if view.form == "adjusted" and ahead.seasonal:  # the publisher's pattern is not known
        return np.full(len(values), np.nan)
    return rule.logs(working, now)
