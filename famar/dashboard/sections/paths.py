"""The boxes in which a scenario, or the judgement in force, is typed."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import streamlit as st

from famar.dashboard.controls import (
    bound,
    country_choice,
    decimal_box,
    indicator_choice,
    view_choice,
)
from famar.dashboard.display import literal
from famar.dashboard.sections.judgement import NAME_IN_VIEW, names_in_force, update_if_possible
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.panel import find_indicators
from famar.projection import (
    OpenSeries,
    Outlook,
    Scenario,
    Scenarios,
    Series,
    inspection,
    scenarios_in,
    unused_name,
)
from famar.report.tables import digits_for, number
from famar.settings import AssumedPath

Paths = Mapping[Series, AssumedPath]
_FIRST_NAME = "My scenario"
_MOST_PERIODS = 8


def show(ahead: Outlook, country: int) -> None:
    panel = ahead.panel
    first, second, third, fourth = st.columns(4)
    with first:
        name = _chosen_name(ahead)
    with second:
        text = "Type a new name to rename it."
        bound(
            st.text_input,
            "Its name",
            "scenario-name",
            name,
            partial(_rename, ahead, name),
            help=text,
        )
    with third:
        text = "Whose series to set."
        own, groups = panel.countries[country], list(ahead.settings.groups)
        where = country_choice(panel, "Assume for", "path-country", own, groups, help=text)
    with fourth:
        text = "A scenario can hold paths of several series. Choose one after another."
        what = indicator_choice(panel, "Series", "path-indicator", ahead.settings.target, help=text)
    try:
        _values(ahead, name, (where, what))
    except FamarError as error:
        st.info(literal(error))
    else:
        if what != ahead.settings.target:
            _multiplier(ahead, what)
    if _by_name(ahead).get(name):
        _buttons(ahead, name)


def _stored(ahead: Outlook) -> Scenarios:
    return scenarios_in(session().settings, ahead.panel)


def _by_name(ahead: Outlook) -> dict[str, Paths]:
    """First what the outlook takes as given, and then the scenarios."""
    stored = _stored(ahead)
    given = {"judge": stored.assumed.judged, "assume": stored.assumed.paths}
    in_force = {name: given[setting] for setting, name in names_in_force().items()}
    return in_force | {name: scenario.paths for name, scenario in stored.named.items()}


def _store(ahead: Outlook, changed: Mapping[str, Paths], names: Mapping[str, str]) -> bool:
    """`names` says by setting which of the paths the outlook is to take as given."""
    paths = _by_name(ahead) | dict(changed)
    judged, assumed = (paths.pop(names.get(setting, ""), {}) for setting in ("judge", "assume"))
    named = {name: Scenario(own) for name, own in paths.items()}
    stored = replace(_stored(ahead), assumed=Scenario(assumed, judged=judged), named=named)
    return update_if_possible(ahead, **stored.as_settings())


def _chosen_name(ahead: Outlook) -> str:
    view, stored, in_force = session().view, list(_by_name(ahead)), names_in_force().values()
    current = view.choices.get("scenario") or next(iter(stored), _FIRST_NAME)
    labels = {name: name + " (the outlook)" * (name in in_force) for name in (*stored, current)}
    bound(
        st.selectbox,
        "Scenario",
        "scenario",
        current,
        partial(view.keep, "scenario"),
        help="Whose figures the boxes show.",
        options=list(labels),
        format_func=labels.get,
    )
    return current


def _rename(ahead: Outlook, old: str, typed: str) -> None:
    state, new, names = session(), typed.strip(), names_in_force()
    if not new or new == old:
        return
    if new in _by_name(ahead):
        state.problem = f"There is already a scenario called “{new}”. Choose another name."
    elif old == names.get("assume"):
        state.problem = "To rename the assumed paths, first go back to the baseline."
    elif old == names.get("judge"):
        state.view.keep(NAME_IN_VIEW, new)
        state.view.keep("scenario", new)
    elif _store(ahead, {old: {}, new: _by_name(ahead).get(old, {})}, names):
        state.view.keep("scenario", new)


def _values(ahead: Outlook, name: str, key: Series) -> None:
    paths = _by_name(ahead).get(name, {})
    series = inspection.open_series(ahead, key)
    if in_levels := _typed_as_levels(series, paths.get(key)):
        series = inspection.open_series(ahead, key, in_levels)
    typed = _open_values(series, paths.get(key))
    periods = list(series.periods.astype(str))
    years = [each for each in series.figures if each not in periods]

    def store(period: str, value: float | None) -> None:
        values = {k: v for k, v in (typed | {period: value}).items() if v is not None}
        path = {key: AssumedPath.of(values, in_levels, periods[0])} if values else {}
        others = {k: own for k, own in paths.items() if k != key}
        if _store(ahead, {name: others | path}, names_in_force()):
            session().view.keep("scenario", name)

    units = [series.view.unit, *(f"for a year, {series.figures[y].view.unit}" for y in years[:1])]
    st.caption(
        literal(f"{series.name}: {'; '.join(units)}. Grey figures are the baseline, and stay free.")
    )
    shown = [p for k, p in enumerate(periods) if k < _MOST_PERIODS or p in typed] + years
    digits = digits_for([series.baseline[period] for period in shown])
    with st.container(horizontal=True):
        for period in shown:
            decimal_box(
                period,
                f"path-{period}",
                typed.get(period),
                partial(store, period),
                placeholder=number(series.baseline[period], digits, ""),
                help=f"Your value for {period}. Leave it empty to keep it free.",
                width=104,
            )


def _open_values(series: OpenSeries, path: AssumedPath | None) -> dict[str, float]:
    typed = series.typed(path) if path else {}
    return {period: value for period, value in typed.items() if not series.is_published(period)}


def _typed_as_levels(series: OpenSeries, path: AssumedPath | None) -> bool:
    """A path stays in the units in which it was begun."""
    if series.group or not series.view.is_growth:
        return bool(path and path.in_levels)
    text = "Such as a price of 120, in place of its growth. To switch, first empty the boxes."
    if path:
        st.toggle("Type levels", path.in_levels, disabled=True, help=text)
        return path.in_levels
    return bool(view_choice(st.toggle, "Type levels", "levels", (False, True), help=text))


def _multiplier(ahead: Outlook, indicator: str) -> None:
    given = session().settings.multipliers.items()
    others = {k: v for k, v in given if find_indicators(ahead.panel, [k])[0] != indicator}

    def store(size: float | None) -> None:
        update_if_possible(
            ahead, multipliers=others | {indicator: "none" if size is None else size}
        )

    decimal_box(
        "Multiplier, to make this series a cause",
        "multiplier",
        inspection.multiplier(ahead, indicator),
        store,
        placeholder="none: by past association",
        help="The change in GDP's level after two years, in %, if the series stays one point above "
        "its baseline, or 10% where it is logged. Leave it empty to go by the past alone.",
        width=320,
    )


def _buttons(ahead: Outlook, name: str) -> None:
    view = session().view

    def begin() -> None:
        view.keep("scenario", unused_name(_FIRST_NAME, _by_name(ahead)))

    def remove() -> None:
        if _store(ahead, {name: {}}, names_in_force()):
            view.forget("scenario")

    with st.container(horizontal=True):
        st.button("Add another scenario", on_click=begin, help="This one stays, to compare with.")
        if name not in names_in_force().values():
            text = (
                "Every page and the report then centre on these paths. The bands keep their width."
            )
            st.button("Make it the outlook", on_click=_adopt, args=(ahead, name), help=text)
        st.button("Delete this scenario", on_click=remove, help="Takes out all of its paths.")


def _adopt(ahead: Outlook, name: str) -> None:
    """Judgement in force stays, but for the periods that this scenario sets."""
    state, names, stored = session(), names_in_force(), _by_name(ahead)
    earlier = names.get("judge", name)
    judged = dict(stored[earlier])
    for key, path in stored[name].items():
        series = inspection.open_series(ahead, key, path.in_levels)
        if key in judged and judged[key].in_levels != path.in_levels:
            state.problem = (
                f"Your judgement has {series.name} in other units than this scenario. Type these "
                f"figures into “{earlier}” itself."
            )
            return
        values = _open_values(series, judged.get(key)) | _open_values(series, path)
        judged[key] = (
            AssumedPath.of(values, path.in_levels, str(series.periods[0])) if values else path
        )
    if _store(ahead, {name: {}, earlier: judged}, names | {"judge": earlier}):
        together = name if earlier == name else f"{earlier} and {name}"
        state.view.keep(NAME_IN_VIEW, together)
        state.view.keep("scenario", together)
