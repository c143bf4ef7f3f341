"""Why the outlook moved between two rounds.

The old round becomes the new one in three steps, and each step's effect is one cause: the values
that it had are revised, the values that it lacked are released, and the settings change.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from famar.diagnostics import Diagnostic, note
from famar.errors import FamarError
from famar.forecast import with_request
from famar.panel import Panel
from famar.periods import PERIOD_NOUNS
from famar.projection import revisions
from famar.projection.misfits import without_misfits
from famar.projection.outlook import Outlook
from famar.runs import Round
from famar.settings import (
    DECLARED,
    Section,
    Settings,
    Unrecorded,
    as_asked,
    scenario_part,
    without_scenarios,
)

CAUSES = ["releases", "revisions", "settings"]
Run = Callable[[Panel, Settings], Outlook]
_ROUNDING, _SAME = 1e-9, 1e-6
# They decide which data a run stores, so what they leave out did not vanish from the source.
_CUTS = (
    "panel_countries",
    "panel_indicators",
    "start",
    "block",
    "monthly_data",
    "preset",
    "start_from",
)


@dataclass(frozen=True, eq=False)
class Changes:
    """`table` has `country, period, old, new`, the causes, and whether it is `published` by now."""

    table: pd.DataFrame
    view: str
    moved: pd.DataFrame  # the series with the largest revisions and the most unusual releases
    diagnostics: tuple[Diagnostic, ...]
    new: Outlook


def carried_over(old: Round) -> Settings:
    """Its settings for newer data: defaults are chosen afresh, and the sample runs to its end."""
    settings = as_asked(with_request(old.panel, old.settings))
    if isinstance(old.settings, Unrecorded):
        # Formats 1 and 2 wrote these out whether or not they were asked for.
        settings = replace(settings, panel_countries=None, panel_indicators=None, start=None)
    return replace(settings, end=None, as_of=None)


def compare(old: Round, new: Round, run: Run) -> Changes:
    _require_alike(old, new.panel, new.settings.target)
    horizon = max(each.periods["horizon"].max() for each in (old, new))
    latest = run(new.panel, _plain(new.settings, new.panel, horizon))
    return changes_since(old, latest, run, new)


def changes_since(old: Round, latest: Outlook, run: Run, new: Round | None = None) -> Changes:
    """`new` is the round that stored `latest`, if one did."""
    _require_alike(old, latest.data, latest.settings.target)
    horizon = int(old.periods["horizon"].max())
    then = run(old.panel, _plain(old.settings, old.panel, horizon))
    view = _common_view(then, latest)
    revised_data = revisions.revised(then.data, latest.data, then.prepared.transforms)
    revised = then if revised_data.digest == then.data.digest else run(revised_data, then.settings)
    asked_now = carried_over(new) if new else as_asked(latest.settings)
    released = _with_releases(revised, carried_over(old), latest, asked_now, run)

    steps = [each.figures(view) for each in (then, revised, released, latest)]
    before = _as_stored(steps[0], old, view)
    after = _as_stored(steps[-1], new, view) if new else steps[-1]
    table = _split(before[_forecast_rows(then, view)], steps, after)
    if table.empty:
        raise FamarError(
            f"{old.name} forecast no country and period that the new round has. Compare it "
            "with a nearer round of the same countries."
        )
    table["published"] = _is_published(table, latest)
    diagnostics = (
        *_about_versions(old, steps[0], view),
        *(_about_versions(new, steps[-1], view) if new else ()),
        *_about_settings(released.settings, latest.settings),
        *revisions.about_the_data(then.data, latest.data),
    )
    return Changes(table, view, revisions.largest_moves(then, latest), diagnostics, latest)


def _with_releases(
    revised: Outlook, asked_then: Settings, latest: Outlook, asked_now: Settings, run: Run
) -> Outlook:
    """The old settings on the new data."""
    data = latest.data
    if any(getattr(asked_then, name) != getattr(asked_now, name) for name in _CUTS):
        data = revisions.joined(data, revised.data)
    if data.digest == revised.data.digest:
        return revised
    groups = {k: v for k, v in asked_then.groups.items() if asked_now.groups.get(k) == v}
    settings = replace(asked_then, as_of=latest.settings.as_of, groups=groups)
    return run(data, _plain(settings, data, revised.settings.horizon))


def _require_alike(old: Round, panel: Panel, target: str) -> None:
    if old.panel.frequency != panel.frequency:
        spans = (PERIOD_NOUNS[each.frequency] for each in (old.panel, panel))
        raise FamarError(
            f"{old.name} forecasts {next(spans)}s, and the new round {next(spans)}s. Only rounds "
            "of one frequency can be compared."
        )
    if old.settings.target != target:
        raise FamarError(
            f"{old.name} forecasts {old.settings.target}, and the new round {target}. Only rounds "
            "of one target can be compared."
        )


def _common_view(then: Outlook, latest: Outlook) -> str:
    """Growth, and for a rate its level, which is what a reader remembers of the last round."""
    is_rate = {each.prepared.target_meaning.form for each in (then, latest)} == {"rate"}
    if (view := "level" if is_rate else "growth") in then.views and view in latest.views:
        return view
    old, new = (each.views["modelled"].unit for each in (then, latest))
    if old != new:
        raise FamarError(
            f"The old round's target is in “{old}”, and the new round's in “{new}”. Run the new "
            "round with the old one's transform."
        )
    return "modelled"


def _plain(settings: Settings, panel: Panel, horizon: int) -> Settings:
    """For FAMAR's outlook alone, less whatever names a series that this panel lacks."""
    plain = replace(
        without_scenarios(settings), models=("famar",), horizon=int(horizon), assume=settings.assume
    )
    return without_misfits(plain, panel)[0]


def _as_stored(recomputed: pd.Series, stored: Round, view: str) -> pd.Series:
    return stored.figures(view).combine_first(recomputed)


def _forecast_rows(then: Outlook, view: str) -> list[tuple[str, str]]:
    """What it forecast: each country's periods, and then its years."""
    years = then.annual.assign(period=then.annual["year"].astype(str))
    rows = pd.concat([then.table(view), years]).dropna(subset="forecast")
    order = {label: k for k, label in enumerate(dict.fromkeys(rows["country"]))}
    keys = dict.fromkeys(zip(rows["country"], rows["period"], strict=True))
    return sorted(keys, key=lambda key: order[key[0]])


def _split(old: pd.Series, steps: list[pd.Series], new: pd.Series) -> pd.DataFrame:
    """`old` and `new` are as stored, and `steps` are the four outlooks that lead between them.

    A figure that a step cannot give, as for a country that went, moves in the next step.
    """
    table = pd.DataFrame({"old": old, "new": new.reindex(old.index)})
    then, revised, released, latest = (step.reindex(old.index) for step in steps)
    revised = revised.fillna(then)
    released = released.fillna(revised)
    table["releases"], table["revisions"] = released - revised, revised - then
    versions = (then - table["old"]) + (table["new"] - latest)
    table["settings"] = latest - released + versions
    table[CAUSES] = table[CAUSES].mask(table[CAUSES].abs() < _ROUNDING, 0.0)
    return table.dropna().reset_index()


def _is_published(table: pd.DataFrame, latest: Outlook) -> list[bool]:
    origins = latest.table().groupby("country")["origin"].first()
    freq = latest.panel.periods.freq
    return [
        country in origins
        and pd.Period(period).asfreq(freq, "end") <= pd.Period(origins[country], freq)
        for country, period in zip(table["country"], table["period"], strict=True)
    ]


def _about_versions(stored: Round, recomputed: pd.Series, view: str) -> Iterator[Diagnostic]:
    gap = np.nanmax(np.abs(stored.figures(view) - recomputed).to_numpy(), initial=0)
    if gap > _SAME:
        yield note("round_moved", name=stored.name, gap=gap, was_edited=stored.was_edited)


def _about_settings(then: Settings, now: Settings) -> Iterator[Diagnostic]:
    unseen = {"horizon", "models", "countries", "groups", "factor_names", "end", "as_of"}
    unseen |= set(scenario_part(now))
    changed = [
        name
        for name, declared in DECLARED.items()
        if name not in unseen - {"assume"}
        and declared.section != Section.READING
        and getattr(then, name) != getattr(now, name)
    ]
    if changed:
        yield note("settings_differ", names=changed)
