"""Widgets that mirror the session, so that they keep their value from page to page."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, Literal

import streamlit as st
from streamlit.errors import StreamlitAPIException

from famar.dashboard import runs
from famar.dashboard.display import literal
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.forecast import Backtest, Plan
from famar.forecast.explanation import Explanation
from famar.panel import Panel
from famar.projection import Outlook
from famar.report.outlook import largest_first
from famar.report.verdict import spans_the_pandemic
from famar.settings import parse_decimal

NAVIGATION = "page_links"  # the part that holds the links to all pages
_PART: ContextVar[str] = ContextVar("part", default="")


@contextmanager
def drawn_in(part: str) -> Iterator[None]:
    """Tells the controls inside that they belong to a part which is redrawn alone."""
    token = _PART.set(part)
    try:
        yield
    finally:
        _PART.reset(token)


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    current: Any,
    store: Callable[[Any], object],
    *,
    help: str,
    **options: Any,
) -> Any:
    st.session_state[key] = current
    widget(label, key=key, help=help, on_change=lambda: store(st.session_state[key]), **options)
    return current


def decimal_box(
    label: str,
    key: str,
    value: float | None,
    store: Callable[[float | None], None],
    *,
    placeholder: str = "",
    help: str = "",
    width: int | Literal["stretch"] = "stretch",
) -> None:
    """In place of `st.number_input`, which takes a typed 0,5 for 5. An empty box stores None."""
    refusal = f"{key}-refusal"

    def read(text: str) -> None:
        try:
            number = parse_decimal(text) if text.strip() else None
        except FamarError as error:
            st.session_state[refusal] = str(error)
        else:
            store(number)

    with st.container(width=width, gap=None):
        shown = "" if value is None else f"{value:.12g}"
        bound(st.text_input, label, key, shown, read, help=help, placeholder=placeholder)
        if message := st.session_state.pop(refusal, ""):
            st.error(literal(message))


def view_choice(
    widget: Callable[..., Any],
    label: str,
    name: str,
    choices: Sequence[Any] | Mapping[Any, str],
    default: Any = None,
    redraws: Sequence[str] = (),
    **options: Any,
) -> Any:
    """One of `choices`, remembered as text; the default stands in where that is not on offer.

    It reaches the page's link under `name`. A slider or a box for a number takes a range.
    `redraws` names the parts of the page that depend on it, where these lie apart.
    """
    view, offered = session().shown_view, choices if isinstance(choices, range) else list(choices)
    current = view.recall(name, offered)
    if current is None:
        current = offered[0] if default is None else default
    if len(choices) == 1 and widget is not st.selectbox:
        return current
    if isinstance(choices, Mapping):
        options["format_func"] = choices.get
    if widget in (st.slider, st.number_input):
        options |= {"min_value": offered[0], "max_value": offered[-1]}
    elif widget is not st.toggle:
        options["options"] = list(offered)

    if part := _PART.get():  # the links carry this choice
        redraws = list(dict.fromkeys([part, *redraws, NAVIGATION]))

    def store(choice: Any) -> None:
        view.keep(name, choice, offered)
        if redraws:
            with suppress(StreamlitAPIException):  # an error kept a later part from being drawn
                st.rerun(list(redraws))

    return bound(widget, label, name, current, store, **options)


def country_choice(
    panel: Panel,
    label: str,
    name: str,
    default: str | None = None,
    groups: Sequence[str] = (),
    *,
    help: str,
) -> str:
    names = {country: panel.country_name(country) for country in (*panel.countries, *groups)}
    return str(view_choice(st.selectbox, label, name, names, default, help=help))


def indicator_choice(
    panel: Panel, label: str, name: str, default: str | None = None, *, help: str
) -> str:
    names = {indicator: panel.indicator_name(indicator) for indicator in panel.indicators}
    return str(view_choice(st.selectbox, label, name, names, default, help=help))


def view_toggle(label: str, name: str, help: str) -> bool:
    return bool(view_choice(st.toggle, label, name, (False, True), help=help))


def focus_country(
    run: Plan | Outlook,
    label: str = "Country",
    among: Sequence[int] | None = None,
    redraws: Sequence[str] = (),
) -> int:
    panel = run.panel
    offered = among or (run.countries if isinstance(run, Outlook) else run.shown)
    names = {panel.countries[c]: panel.country_name(panel.countries[c]) for c in offered}
    largest = panel.countries[largest_first(run, offered)[0]]
    text = "Whose forecast to look at. The sidebar sets which countries are on offer."
    return panel.countries.index(
        view_choice(st.selectbox, label, "focus", names, largest, redraws, help=text, width=320)
    )


def country_in_focus(run: Plan | Outlook) -> int:
    """What `focus_country` shows, once it has been drawn."""
    return run.panel.countries.index(st.session_state["focus"])


def pandemic_toggle(result: Backtest) -> bool:
    """On unless the visitor switches it off."""
    text = "The pandemic's swings were so large that they decide any score that includes them."
    return spans_the_pandemic(result) and bool(
        view_choice(st.toggle, "Leave out 2020–21", "without_2020_21", (True, False), help=text)
    )


def chosen_window(result: Backtest) -> tuple[Explanation, bool]:
    """The fit that the slider points at, and whether to mute what is within noise."""
    origins = list(result.plan.origin_periods.astype(str))
    left, right = st.columns([3, 1], gap="large", vertical_alignment="center")
    with left:
        text = "Slide back to see the model as it was fitted at the time."
        origin = view_choice(
            st.select_slider, "Window ending in", "origin", origins, origins[-1], help=text
        )
    with right:
        mute = view_toggle(
            "Mute noise",
            "mute",
            "Refits the model on 100 resamples of the window. A cell within two standard errors "
            "of zero loses its colour and shows in brackets.",
        )
    return runs.explanation(result, origins.index(origin), mute), mute


def scored_span(result: Backtest) -> tuple[str, str]:
    """An end left at its limit stays there when the window moves."""
    view, periods = session().view, list(result.periods[result.dates()].astype(str))
    limits = {"scored_from": periods[0], "scored_to": periods[-1]}
    start, end = sorted(view.recall(name, periods) or limit for name, limit in limits.items())

    def store(span: tuple[str, str]) -> None:
        for (name, limit), period in zip(limits.items(), span, strict=True):
            view.forget(name)
            if period != limit:
                view.keep(name, period, periods)

    if len(periods) > 1:
        text = "Score only the forecasts for these periods."
        options = {"options": periods, "value": tuple(limits.values())}
        bound(
            st.select_slider, "Periods to score", "span", (start, end), store, help=text, **options
        )
    return start, end
