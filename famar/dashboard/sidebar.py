"""The settings beside every page. They are drawn even when the run they describe is impossible."""

from contextlib import suppress

import streamlit as st

from famar.dashboard.controls import bound
from famar.dashboard.setting_widgets import plain_setting, setting
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.forecast.plan import default_pretrain, default_rank, default_window
from famar.panel.panel import Panel
from famar.panel.selection import find_countries, find_target, select
from famar.periods import PERIOD_NOUNS
from famar.settings.settings import DECLARED, SHORTEST_WINDOW

_AUTOMATIC = "Automatic"
_LAMBDAS = (0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)


def chosen_part(whole: Panel) -> Panel:
    """The whole panel stands in where the choice is impossible."""
    settings = session().settings
    with suppress(FamarError):
        return select(
            whole, settings.panel_countries, settings.panel_indicators, settings.start, settings.end
        )
    return whole


def draw(whole: Panel) -> None:
    state, panel = session(), chosen_part(whole)
    with st.sidebar:
        _what_to_forecast(panel)
        _model(panel)
        with st.expander("More settings"):
            for name, declared in DECLARED.items():
                if declared.in_sidebar:
                    plain_setting(name)
        st.button(
            "Reset settings", on_click=state.reset, help="Back to the defaults. An upload stays."
        )


def window_slider(panel: Panel, key: str) -> int:
    settings, periods = session().settings, len(panel.periods)
    window = settings.window or default_window(periods, settings.preset)
    setting(
        st.slider,
        "window",
        window,
        unit=f"{PERIOD_NOUNS[panel.frequency]}s",
        key=key,
        min_value=SHORTEST_WINDOW,
        max_value=max(SHORTEST_WINDOW + 1, window, periods - 2 * settings.horizon - 1),
    )
    return window


def _what_to_forecast(panel: Panel) -> None:
    settings, target, countries = session().settings, None, []
    with suppress(FamarError):
        target = find_target(panel, settings.target)
    with suppress(FamarError):
        countries = list(find_countries(panel, settings.countries or ()))
    setting(
        st.selectbox,
        "target",
        target,
        options=panel.indicators,
        format_func=panel.indicator_name,
    )
    setting(
        st.multiselect,
        "countries",
        countries,
        options=panel.countries,
        format_func=panel.country_name,
        placeholder="All",
    )


def _model(panel: Panel) -> None:
    state = session()
    settings, noun = state.settings, PERIOD_NOUNS[panel.frequency]
    plain_setting("preset")
    window = window_slider(panel, "window")
    pretrain = (
        default_pretrain(window, settings.preset)
        if settings.pretrain is None
        else settings.pretrain
    )
    setting(
        st.slider,
        "pretrain",
        pretrain,
        unit=f"{noun}s",
        min_value=0,
        max_value=max(pretrain, window - 4),
    )
    _rank(panel, window - pretrain)
    ratio = settings.lambda_ratio
    bound(
        st.select_slider,
        DECLARED["lambda_ratio"].label,
        "lambda_ratio",
        ratio or _AUTOMATIC,
        lambda value: state.update(lambda_ratio=None if value == _AUTOMATIC else value),
        options=[*sorted({*_LAMBDAS, ratio or 1.0}), _AUTOMATIC],
        help=DECLARED["lambda_ratio"].help + " Automatic chooses from what was known at each date.",
    )


def _rank(panel: Panel, pairs: int) -> None:
    state = session()
    rank, automatic = state.settings.rank, state.settings.rank == "auto"
    k1, k2 = rank if isinstance(rank, tuple) else default_rank(panel, state.settings.preset, pairs)
    left, right = st.columns(2)
    for column, side, current, size, store in (
        (left, "Country", k1, len(panel.countries), lambda k: state.update(rank=(k, k2))),
        (right, "Indicator", k2, len(panel.indicators), lambda k: state.update(rank=(k1, k))),
    ):
        bound(
            column.selectbox,
            f"{side} factors",
            f"rank-{side}",
            None if automatic else current,
            store,
            options=sorted({*range(1, min(size, 20) + 1), current}),
            disabled=automatic,
            placeholder="Auto",
            help=f"The rank: how many common patterns sum up the {side.lower()} side of the panel.",
        )
    bound(
        st.toggle,
        "Automatic rank",
        "rank-auto",
        automatic,
        lambda on: state.update(rank="auto" if on else None),
        help="In each window, keep the factors before the sharpest drop in the scree plot.",
    )
