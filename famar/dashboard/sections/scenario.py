"""The Forecast page's scenarios: typed paths first, and shocks to the last period below them."""

from collections.abc import Mapping
from dataclasses import replace
from math import isnan, nan

import streamlit as st

from famar.dashboard import display
from famar.dashboard.control_names import on_a_page
from famar.dashboard.controls import bound, country_choice, indicator_choice, view_choice
from famar.dashboard.display import literal
from famar.dashboard.frame import explained_errors
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.panel import TRANSFORMS
from famar.projection import (
    OpenSeries,
    Outlook,
    Scenario,
    inspection,
    scenarios_in,
    under,
    unused_name,
)
from famar.report.figures.fan import fan_chart
from famar.report.scenarios import (
    caveats,
    compared,
    effect_table,
    remarks_on,
    scenario_tables,
)
from famar.report.tables import digits_for, number, to_html, with_names
from famar.settings import AssumedPath

_FIRST_NAME = "My scenario"
_MOST_PERIODS = 8


def show(ahead: Outlook, country: int, view: str) -> None:
    st.subheader("What if", anchor=False)
    st.write(
        "Type over the baseline in any period, for any series of any country, and every other "
        "forecast responds. To enter your own judgement, type a country's GDP."
    )
    with st.container(border=True):
        name = _paths(ahead, country)
        if problem := session().problem:  # a refused value redraws only this part of the page
            st.error(literal(problem))
            session().problem = ""
        _buttons(ahead, name)
    with st.container(), explained_errors():
        _results(ahead, country, view)
    with st.expander("Or shock the last published period"):
        _shocks(ahead, country)


def offer_the_baseline() -> None:
    """Drawn before the outlook, so that a path which no longer fits the data can be taken out."""
    if session().settings.assume:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(":orange-badge[This outlook takes assumed paths as given]", width="content")
            text = "The paths stay, as a scenario beside the baseline."
            st.button("Back to the baseline", on_click=_set_aside, help=text)


def _set_aside() -> None:
    """The data may lack these series by now, so the paths stay as they are written."""
    settings = session().settings
    name = unused_name("Assumed earlier", {key.partition("/")[0] for key in settings.scenarios})
    paths = {f"{name}/{key}": text for key, text in settings.assume.items()}
    session().update(assume={}, scenarios={**settings.scenarios, **paths})


def _paths(ahead: Outlook, country: int) -> str:
    """The controls for one series of one scenario, whose name is returned."""
    panel = ahead.panel
    first, second, third = st.columns(3)
    with first:
        name = _chosen_name(ahead)
    with second:
        text = "Whose series to set."
        own, groups = panel.countries[country], list(ahead.settings.groups)
        where = country_choice(panel, "Assume for", "path-country", own, groups, help=text)
    with third:
        text = "A scenario can hold paths of several series. Choose one after another."
        what = indicator_choice(panel, "Series", "path-indicator", ahead.settings.target, help=text)
    try:
        series = inspection.open_series(ahead, (where, what))
    except FamarError as error:
        st.info(literal(error))
    else:
        _values(ahead, name, (where, what), series)
    return name


def _chosen_name(ahead: Outlook) -> str:
    view, stored = session().view, list(_stored(ahead))
    current = view.choices.get("scenario") or next(iter(stored), _FIRST_NAME)

    def choose(name: str | None) -> None:
        view.keep("scenario", (name or "").strip())

    text = "Type a new name here to start another scenario."
    options = list(dict.fromkeys([*stored, current]))
    bound(
        st.selectbox,
        "Scenario",
        "scenario",
        current,
        choose,
        help=text,
        options=options,
        accept_new_options=True,
    )
    return current


def _values(ahead: Outlook, name: str, key: tuple[str, str], series: OpenSeries) -> None:
    paths = _stored(ahead).get(name, Scenario()).paths
    typed = series.typed(paths[key]) if key in paths else {}
    periods, digits = list(series.periods.astype(str)), digits_for(series.baseline)

    def store(period: str, value: float | None) -> None:
        values = [{**typed, period: nan if value is None else value}.get(p, nan) for p in periods]
        path = {} if all(map(isnan, values)) else {key: AssumedPath(periods[0], tuple(values))}
        _store(ahead, name, Scenario({k: own for k, own in paths.items() if k != key} | path))

    st.caption(
        literal(f"{series.name}, {series.view.unit}. Grey figures are the baseline, and stay free.")
    )
    with st.container(horizontal=True):
        for period, baseline in zip(periods[:_MOST_PERIODS], series.baseline, strict=False):
            st.session_state[widget := f"path-{period}"] = typed.get(period)
            st.number_input(
                period,
                value=None,
                key=widget,
                format="%g",
                step=0.1,
                placeholder=number(baseline, digits, ""),
                on_change=lambda p=period, w=widget: store(p, st.session_state[w]),
                width=104,
                help=f"The value that you assume for {period}. Leave it empty to keep it free.",
            )


def _buttons(ahead: Outlook, name: str) -> None:
    if not (scenario := _stored(ahead).get(name)):
        return

    def remove() -> None:
        _store(ahead, name, Scenario())
        session().view.forget("scenario")

    def adopt() -> None:
        remove()
        session().update(assume={**session().settings.assume, **scenario.as_setting()})

    def begin() -> None:
        session().view.keep("scenario", unused_name(_FIRST_NAME, _stored(ahead)))

    with st.container(horizontal=True):
        st.button("Add another scenario", on_click=begin, help="This one stays, to compare with.")
        text = "Every page and the report then take these paths as given, and mark them as assumed."
        st.button("Make it the outlook", on_click=adopt, help=text)
        st.button("Delete this scenario", on_click=remove, help="Takes out all of its paths.")


def _results(ahead: Outlook, country: int, view: str) -> None:
    if not (scenarios := compared(ahead)):
        return
    panel = ahead.panel
    for name, each in scenarios.items():
        said, *doubts = remarks_on(each)
        st.markdown(f"**{literal(name)}.** {literal(said)}")
        display.warn_of(doubts)
    table, caption = effect_table(ahead, scenarios)
    left, right = st.columns(2, gap="medium")
    with left:
        st.markdown(f"**{literal(panel.country_name(panel.countries[country]))}**")
        lines = {name: each.table(view) for name, each in scenarios.items()}
        display.chart(
            fan_chart(ahead.baseline, country, view, lines),
            "scenarios",
            alt="Scenarios beside the baseline",
        )
    with right:
        st.markdown("**The effect on each country**")
        st.html(to_html(with_names(table, panel), formatted=True))
        st.caption(literal(caption))
    for caveat in caveats(scenarios):
        st.caption(caveat)
    display.csv_button(scenario_tables(ahead, view)["scenarios"], "scenarios", panel.simulated)


def _stored(ahead: Outlook) -> Mapping[str, Scenario]:
    return scenarios_in(session().settings, ahead.panel).named


def _store(ahead: Outlook, name: str, scenario: Scenario) -> None:
    """Unless the outlook refuses it."""
    state = session()
    stored = scenarios_in(state.settings, ahead.panel)
    named = replace(stored, named={**stored.named, name: scenario}).as_settings()["scenarios"]
    try:
        under(ahead.baseline, replace(state.settings, scenarios=named))
    except FamarError as error:
        state.problem = on_a_page(error)
    else:
        state.update(scenarios=named)


def _shocks(ahead: Outlook, country: int) -> None:
    st.caption(
        "A shock revises the last published value. It moves that series' level for good, and the "
        "periods after it as far as such moves have lasted and spread in the past."
    )
    kinds = {"shocks": "A latest value", "factor_shocks": "A factor"}
    text = "Move one series in the last period, or a whole group along a factor."
    kind = view_choice(st.radio, "Shock", "shock", kinds, horizontal=True, help=text)
    key, unit = _shocked_value(ahead, country) if kind == "shocks" else _shocked_factor(ahead)
    sizes = getattr(session().settings, kind)

    def store(size: float | None) -> None:
        others = {k: v for k, v in sizes.items() if k != key}
        session().update(**{kind: others | ({key: size} if size else {})})

    text = "How far it is moved. The result appears above, as the scenario “Shocks”."
    bound(
        st.number_input,
        f"By ({unit})",
        "size",
        sizes.get(key),
        store,
        help=text,
        value=None,
        step=0.5,
        width=220,
    )
    if session().settings.shocks or session().settings.factor_shocks:
        text = "Takes out the scenario “Shocks”."
        st.button(
            "Remove all shocks",
            on_click=lambda: session().update(shocks={}, factor_shocks={}),
            help=text,
        )


def _shocked_value(ahead: Outlook, country: int) -> tuple[str, str]:
    panel = ahead.panel
    first, second = st.columns(2)
    with first:
        text = "The country where the surprise happens."
        where = country_choice(panel, "In", "shock-country", panel.countries[country], help=text)
    with second:
        text = "The indicator whose latest value changes."
        what = indicator_choice(panel, "To", "shock-indicator", ahead.settings.target, help=text)
    unit = "%" if TRANSFORMS[ahead.prepared.transforms[what]].logs else "the series' own units"
    return f"{where}:{what}", unit


def _shocked_factor(ahead: Outlook) -> tuple[str, str]:
    pair, text = [], "The Factors page shows who belongs to each."
    sides = zip(("Country", "Indicator"), inspection.explanation(ahead).factor_names, strict=True)
    for column, (side, names) in zip(st.columns(2), sides, strict=True):
        with column:
            numbered = dict(enumerate(names, start=1))
            pair.append(
                view_choice(st.selectbox, f"{side} factor", f"shock-{side}", numbered, help=text)
            )
    return f"{pair[0]},{pair[1]}", "standard deviations"
