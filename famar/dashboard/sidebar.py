"""The settings beside every page. They are drawn even when the run they describe is impossible."""

from contextlib import suppress

import streamlit as st

from famar.dashboard.controls import bound, named_choice, setting
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.forecast.plan import default_pretrain, default_rank, default_window
from famar.panel.panel import Panel
from famar.panel.selection import find_countries, find_target, select
from famar.periods import PERIOD_NOUNS
from famar.settings.choices import CHOICES, MAX_HORIZON
from famar.settings.settings import SHORTEST_WINDOW
from famar.settings.text_form import parse_weights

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
            _further(panel)
        st.button(
            "Reset settings", on_click=state.reset, help="Back to the defaults. An upload stays."
        )


def window_slider(panel: Panel, key: str) -> int:
    state = session()
    settings, periods = state.settings, len(panel.periods)
    window = settings.window or default_window(periods, settings.preset)
    bound(
        st.slider,
        f"Window ({PERIOD_NOUNS[panel.frequency]}s)",
        key,
        window,
        lambda chosen: state.update(window=chosen),
        min_value=SHORTEST_WINDOW,
        max_value=max(SHORTEST_WINDOW + 1, window, periods - 2 * settings.horizon - 1),
        help="How much history each forecast learns from. A longer window is steadier, and "
        "leaves fewer forecasts to judge it by.",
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
        "Target",
        "target",
        target,
        options=panel.indicators,
        format_func=panel.indicator_name,
        help="The indicator to forecast. All the others help to forecast it.",
    )
    setting(
        st.multiselect,
        "Countries",
        "countries",
        countries,
        options=panel.countries,
        format_func=panel.country_name,
        placeholder="All",
        help="Whose forecasts to show. Every country in the panel still serves as a predictor.",
    )


def _model(panel: Panel) -> None:
    state = session()
    settings, noun = state.settings, PERIOD_NOUNS[panel.frequency]
    bound(
        st.selectbox,
        "Preset",
        "preset",
        settings.preset,
        lambda preset: state.update(preset=preset, pretrain=None),
        options=list(CHOICES["preset"]),
        format_func=CHOICES["preset"].get,
        help="Recommended tames outliers and shrinks the coefficients. The paper's own settings "
        "do neither, and usually lose to a plain average on real data.",
    )
    window = window_slider(panel, "window")
    pretrain = (
        default_pretrain(window, settings.preset)
        if settings.pretrain is None
        else settings.pretrain
    )
    setting(
        st.slider,
        f"Pre-training ({noun}s)",
        "pretrain",
        pretrain,
        min_value=0,
        max_value=max(pretrain, window - 4),
        help="The start of the window that is set aside for finding the factors. At 0 the whole "
        "window does both jobs.",
    )
    _rank(panel, window - pretrain)
    ratio = settings.lambda_ratio
    bound(
        st.select_slider,
        "Penalty strength λ",
        "lambda_ratio",
        ratio or _AUTOMATIC,
        lambda value: state.update(lambda_ratio=None if value == _AUTOMATIC else value),
        options=[*sorted({*_LAMBDAS, ratio or 1.0}), _AUTOMATIC],
        help="How far single series are held back from adding to the common factors. At 1 they "
        "add nothing. Automatic chooses from the data known at each date.",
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


def _further(panel: Panel) -> None:
    settings = session().settings
    setting(
        st.slider,
        f"Backtest horizon ({PERIOD_NOUNS[panel.frequency]}s)",
        "horizon",
        settings.horizon,
        min_value=1,
        max_value=MAX_HORIZON,
        help="How far ahead the scored forecasts look.",
    )
    named_choice(
        "Window type",
        "window_type",
        "A rolling window forgets old periods. An expanding one keeps them.",
    )
    named_choice(
        "Penalty",
        "penalty",
        "What may add to the common factors: a few broad patterns, single series, whole "
        "countries or whole indicators. SCAD and MCP shrink large effects less than the lasso.",
    )
    named_choice(
        "Projection",
        "projection",
        "How series are averaged into factors: by principal components, or by fixed ±1 weights.",
    )
    setting(
        st.number_input,
        "Weight on the mean, α",
        "alpha",
        settings.alpha,
        min_value=-1.0,
        step=0.5,
        disabled=settings.projection != "pca",
        help="At −1 the principal components ignore average levels. Above it they count more. "
        "It matters only with pre-training.",
    )
    named_choice(
        "Averaging of loadings",
        "averaging",
        "Weighted is the reliable way. Plain and none are there to compare with the paper.",
    )
    named_choice("Solver", "solver", "Both give the same answer. The paper's is far slower.")
    for side in ("country", "indicator"):
        _own_weights(side)


def _own_weights(side: str) -> None:
    state, name = session(), f"{side}_weights"
    if getattr(state.settings, name):
        st.button(
            f"Drop my {side} weights",
            on_click=lambda: state.update(**{name: {}}),
            help="Go back to the projection chosen above.",
        )
        return

    def store() -> None:
        try:
            if file := st.session_state[name]:
                state.update(**{name: parse_weights(file.getvalue(), file.name)})
        except FamarError as error:
            state.problem = str(error)

    st.file_uploader(
        f"My own {side} weights",
        key=name,
        on_change=store,
        max_upload_size=1,
        help=f"A CSV with a heading row, one row for each {side}, and one column of weights for "
        "each factor, such as trade shares. It replaces the projection.",
    )
