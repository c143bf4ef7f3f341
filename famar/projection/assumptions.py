"""A scenario put to the baseline: its paths and shocks checked, and turned into conditions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from famar.diagnostics import Diagnostic
from famar.projection import causes, path_checks
from famar.projection.conditions import Condition, JointForecast, conditioned
from famar.projection.groups import Group
from famar.projection.path_checks import TypedPath
from famar.projection.scenarios import Scenario
from famar.projection.shocks import about_shocks, revisions_by
from famar.projection.typed_paths import open_series
from famar.settings import AssumedPath

FROM_JUDGEMENT, FROM_PATHS = "Judgement", "Assumed paths"
COLUMNS = ["country", "indicator", "period", "value", "baseline", "unit", "judgement"]
_ROUNDS = 4  # of linearising a group's or a year's growth, each of which squares the miss


@dataclass(frozen=True, eq=False)
class Assumed:
    """`scenario` is as it is stored: by label, and with each path tied to its periods."""

    joint: JointForecast
    scenario: Scenario
    table: pd.DataFrame
    diagnostics: tuple[Diagnostic, ...]


def assume(
    baseline: JointForecast,
    groups: Sequence[Group],
    scenario: Scenario,
    multipliers: Mapping[str, float | str],
) -> Assumed:
    """Judgement comes first. Where both set one period of a series, the assumed path stands."""
    sizes, paths = causes.multipliers_of(baseline.prior, multipliers), []
    found: list[Diagnostic] = []
    for exact, given in ((False, scenario.judged), (True, scenario.paths)):
        for key, path in given.items():
            series = open_series(
                baseline, groups, key, "in_levels" if path.in_levels else "usually"
            )
            typed = TypedPath(
                key, series, series.typed(path), path.in_levels, exact, sizes.get(series.indicator)
            )
            found += path_checks.already_published(typed)
            paths.append(path_checks.still_open(typed))
    paths = [path for path in paths if path.values]

    joint = baseline
    if judged := [path for path in paths if not path.exact]:
        joint = _following(
            baseline, baseline, _without_overruled(judged, paths), [], FROM_JUDGEMENT
        )
    shocks = list(revisions_by(baseline.prior, scenario))
    joint = _following(baseline, joint, [path for path in paths if path.exact], shocks, FROM_PATHS)

    found += path_checks.of_paths(baseline, joint, paths)
    found += about_shocks(baseline.prior, scenario)
    dated = replace(scenario, paths=_dated(paths, True), judged=_dated(paths, False))
    return Assumed(joint, dated, _table(paths), tuple(found))


def _following(
    baseline: JointForecast,
    start: JointForecast,
    paths: Sequence[TypedPath],
    shocks: Sequence[Condition],
    cause: str,
) -> JointForecast:
    """Causes act on the target by their multipliers, and that is a condition like the others."""
    acting = [path for path in paths if path.multiplier is not None]
    joint = start
    for _ in range(1 if all(path.is_linear for path in paths) else _ROUNDS):
        given = [
            *shocks,
            *(c for path in paths if path not in acting for c in path.conditions(joint)),
        ]
        moved = start
        if acting:
            own = [c for path in acting for c in path.conditions(joint)]
            moved = causes.on_their_own(start, [path.series for path in acting], own, cause)
            sizes = {path.series: path.multiplier or 0.0 for path in acting}
            given += _where_free(
                causes.effects_on_the_target(start, moved, sizes), [*start.held, *given]
            )
        joint = conditioned(moved, given, cause)
    return joint


def _where_free(effects: Iterator[Condition], typed: Sequence[Condition]) -> list[Condition]:
    """What the user typed for the target stands, whatever a cause would do to it."""

    def cells(condition: Condition) -> set[tuple[int, int, int]]:
        members, rows = np.nonzero(condition.weights)
        return {
            (condition.indicator, int(c), int(r))
            for c, r in zip(condition.countries[members], rows, strict=True)
        }

    taken = {cell for condition in typed for cell in cells(condition)}
    return [effect for effect in effects if taken.isdisjoint(cells(effect))]


def _without_overruled(judged: Sequence[TypedPath], paths: Sequence[TypedPath]) -> list[TypedPath]:
    assumed = {(path.key, period) for path in paths if path.exact for period in path.values}
    return [
        replace(path, values={k: v for k, v in path.values.items() if (path.key, k) not in assumed})
        for path in judged
    ]


def _dated(paths: Sequence[TypedPath], exact: bool) -> dict[tuple[str, str], AssumedPath]:
    return {
        p.key: AssumedPath.of(p.values, p.in_levels, str(p.series.periods[0]))
        for p in paths
        if p.exact == exact
    }


def _table(paths: Sequence[TypedPath]) -> pd.DataFrame:
    rows = [
        (*path.key, period, value, path.series.baseline[period], path.unit(period), not path.exact)
        for path in paths
        for period, value in path.values.items()
    ]
    return pd.DataFrame(rows, columns=COLUMNS)
