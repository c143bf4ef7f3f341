"""What the pages Factors and Impacts share: the factors' names, and a richer example."""

from functools import partial

import streamlit as st

from famar.dashboard import controls
from famar.dashboard.display import literal
from famar.dashboard.state import session
from famar.forecast.explanation import Explanation
from famar.forecast.factor_names import Factor
from famar.report.factors import members_in_words, unused_names
from famar.settings import LONGEST_FACTOR_NAME


def offer_more_countries() -> None:
    if (state := session()).source == "oecd":
        st.button(
            "Six countries make few groups. Show the Penn World Table's 22",
            key="more-countries",
            on_click=state.switch_to,
            args=("pwt",),
            help="Annual data. The Data page leads back, with your settings as you left them.",
        )


def rename(explained: Explanation) -> None:
    if unused := unused_names(explained):
        st.caption(literal(unused))
    with st.expander("Names of the factors"):
        st.caption(
            "Your names reach every figure, table and report, and are stored with the run. A name "
            "follows its members, so it shows only where a factor has much the same ones."
        )
        for column, factors in zip(st.columns(2), explained.named_factors, strict=True):
            for factor in factors:
                controls.bound(
                    column.text_input,
                    factor.code,
                    f"name-{factor.code}",
                    factor.given,
                    partial(_store, factor),
                    help=literal(members_in_words(factor)),
                    placeholder=factor.suggested,
                    max_chars=LONGEST_FACTOR_NAME,
                )


def _store(factor: Factor, name: str) -> None:
    names = {k: v for k, v in session().settings.factor_names.items() if k != factor.given_as}
    session().update(factor_names=names | ({factor.key: name} if name.strip() else {}))
