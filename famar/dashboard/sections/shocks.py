"""A shock to the last published period, as a scenario."""

import streamlit as st

from famar.dashboard.controls import country_choice, decimal_box, indicator_choice, view_choice
from famar.dashboard.state import session
from famar.panel import TRANSFORMS
from famar.projection import Outlook, inspection


def show(ahead: Outlook, country: int) -> None:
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
    decimal_box(f"By ({unit})", "size", sizes.get(key), store, help=text, width=220)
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
