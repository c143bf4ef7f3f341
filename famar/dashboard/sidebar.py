"""The settings beside every page. They are drawn even when the run they describe is impossible."""

from contextlib import suppress

import streamlit as st

from famar.dashboard import links, runs
from famar.dashboard.controls import bound
from famar.dashboard.display import literal
from famar.dashboard.setting_widgets import plain_setting, setting
from famar.dashboard.state import session
from famar.dashboard.undo import MOST_STEPS
from famar.errors import FamarError
from famar.forecast import default_rank
from famar.panel import Panel, choose_part, find_countries, find_target, groups_with_members
from famar.periods import PERIOD_NOUNS
from famar.settings import (
    DECLARED,
    PRESETS,
    SHORTEST_WINDOW,
    WINDOW,
    as_asked,
    default_pretrain,
    default_window,
)

_AUTOMATIC = "Automatic"
_LAMBDAS = (0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)


def chosen_part(whole: Panel) -> Panel:
    """The whole panel stands in where the choice is impossible."""
    with suppress(FamarError):
        return choose_part(whole, session().settings)[0]
    return whole


def draw(whole: Panel, fold_model: bool = True) -> None:
    panel = chosen_part(whole)
    with st.sidebar:
        target_choice(whole, panel)
        _countries(panel)
        window = window_slider(panel, "window")
        if not fold_model:
            _model(panel, window)
        with st.expander("The model's settings" if fold_model else "More settings"):
            if fold_model:
                _model(panel, window)
            for name, declared in DECLARED.items():
                if declared.in_sidebar:
                    plain_setting(name)
        _reset_button()


def draw_with_model(whole: Panel) -> None:
    """For the pages that are about the model."""
    draw(whole, fold_model=False)


def about_the_link() -> None:
    if (state := session()).project:
        st.sidebar.caption("This page's link opens the project, for whoever can reach the server.")
        return
    also = ", ".join(f"“{label}”" for label in links.left_out(state.settings, state.view))
    st.sidebar.caption(
        literal(
            "This page's link carries the model's settings, the pins and the view. It leaves out "
            "your files and whatever names their contents"
            + (f", so others must set these again: {also}." if also else ".")
        )
    )


def draw_for_nowcast(whole: Panel) -> None:
    window, panel = session().settings.window or WINDOW, chosen_part(whole)
    with st.sidebar:
        target_choice(whole, panel)
        _countries(panel)
        low, high = SHORTEST_WINDOW, max(SHORTEST_WINDOW + 1, window, len(panel.periods))
        setting(st.slider, "window", window, unit="quarters", min_value=low, max_value=high)
        plain_setting("window_type")
        _reset_button()


def undo_button() -> None:
    """It keeps its place when there is nothing to undo, so that the sliders do not shift."""
    state = session()
    if state.lost and not state.steps:
        return
    label = state.steps[-1].label if state.steps else ""
    st.sidebar.button(
        literal(f"Undo {label}") if label else "Nothing to undo",
        key="undo",
        on_click=state.undo,
        disabled=not label,
        icon=":material/undo:",
        width="stretch",
        help=literal(f"Undo {label}. " * bool(label))
        + f"The last {MOST_STEPS} changes to your files, work and settings can be undone.",
    )


def _reset_button() -> None:
    state = session()
    text = "The model's settings go back to their defaults. Your data and your work stay."
    st.button("Reset settings", on_click=state.reset, help=text)
    given, bare = vars(as_asked(state.settings)), vars(state.bare_work)
    if labels := [f"“{DECLARED[name].label}”" for name in bare if given[name] != bare[name]]:
        with st.popover("Clear my work"):
            st.write(f"This clears {', '.join(labels)}. Undo brings them back.")
            st.button("Clear them", on_click=state.clear_work)


def window_slider(panel: Panel, key: str) -> int:
    settings, periods = session().settings, len(panel.periods)
    window = asked = settings.window or default_window(periods, settings.preset)
    if settings.window is None and not PRESETS[settings.preset].fits_short_samples:
        with suppress(FamarError):
            window = runs.plan_of(session().panel(), settings, scored=False).window
    setting(
        st.slider,
        "window",
        window,
        unit=f"{PERIOD_NOUNS[panel.frequency]}s",
        key=key,
        min_value=SHORTEST_WINDOW,
        max_value=max(SHORTEST_WINDOW + 1, window, periods - 2 * settings.horizon - 1),
    )
    if window < asked:
        st.caption(f"Shortened from the paper's {asked}, to fit these data.")
    return window


def target_choice(whole: Panel, panel: Panel, key: str = "target") -> None:
    """Any indicator is on offer, since the automatic cut keeps whichever is the target."""
    settings, target = session().settings, None
    with suppress(FamarError):
        target = find_target(panel, settings.target)
    offered = whole.indicators if settings.panel_indicators is None else panel.indicators
    setting(
        st.selectbox, "target", target, key=key, options=offered, format_func=whole.indicator_name
    )


def _countries(panel: Panel) -> None:
    countries = []
    with suppress(FamarError):
        countries = list(find_countries(panel, session().settings.countries or ()))
    setting(
        st.multiselect,
        "countries",
        countries,
        options=panel.countries,
        format_func=panel.country_name,
        placeholder="All",
    )


def _model(panel: Panel, window: int) -> None:
    state = session()
    settings, noun = state.settings, PERIOD_NOUNS[panel.frequency]
    plain_setting("preset")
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
    _rank(panel, window, window - pretrain)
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


def _rank(panel: Panel, window: int, pairs: int) -> None:
    state = session()
    rank, automatic = state.settings.rank, state.settings.rank == "auto"
    groups = groups_with_members(panel).sum() if state.settings.aggregates == "apart" else 0
    sizes = len(panel.countries) - int(groups), len(panel.indicators)
    weights = state.settings.country_weights, state.settings.indicator_weights
    supplied = [len(next(iter(rows.values()), ())) for rows in weights]  # a factor for each column
    k1, k2 = (
        rank if isinstance(rank, tuple) else default_rank(*sizes, state.settings, window, pairs)
    )
    left, right = st.columns(2)
    for column, side, chosen, own, size, store in (
        (
            left,
            "Country",
            k1,
            supplied[0],
            len(panel.countries),
            lambda k: state.update(rank=(k, k2)),
        ),
        (
            right,
            "Indicator",
            k2,
            supplied[1],
            len(panel.indicators),
            lambda k: state.update(rank=(k1, k)),
        ),
    ):
        bound(
            column.selectbox,
            f"{side} factors",
            f"rank-{side}",
            own or (None if automatic else chosen),
            store,
            options=sorted({*range(1, min(size, 20) + 1), own or chosen}),
            disabled=automatic or bool(own),
            placeholder="Auto",
            help="Your own weights have this many columns."
            if own
            else f"The rank: how many common patterns sum up the {side.lower()} side of the panel.",
        )
    bound(
        st.toggle,
        "Automatic rank",
        "rank-auto",
        automatic,
        lambda on: state.update(rank="auto" if on else None),
        help="In each window, keep the factors before the sharpest drop in the scree plot.",
    )
