"""A widget for any setting, made from its declaration."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.typing import UploadedFile

from famar.dashboard import internals
from famar.dashboard.control_names import on_a_page
from famar.dashboard.controls import bound, decimal_box
from famar.dashboard.state import session
from famar.dashboard.upload_guards import REFUSALS
from famar.errors import FamarError
from famar.settings import (
    DECLARED,
    Choice,
    Number,
    Settings,
    Switch,
    WeightRows,
    Whole,
    parse_weights,
)


def setting(
    widget: Callable[..., Any],
    name: str,
    current: Any,
    *,
    unit: str = "",
    key: str = "",
    **options: Any,
) -> Any:
    """For a setting whose range or current value depends on the panel."""
    declared = DECLARED[name]

    def store(value: Any) -> None:
        # Moving a slider leaves the visitor's other choices alone.
        derived = () if isinstance(declared.kind, Whole) else declared.resets
        defaults = {other: getattr(Settings(), other) for other in derived}
        session().update(**{name: None if value in ([], "") else value}, **defaults)

    label = f"{declared.label} ({unit})" if unit else declared.label
    return bound(widget, label, key or name, current, store, help=declared.help, **options)


def plain_setting(name: str, key: str = "") -> None:
    current = getattr(session().settings, name)
    match DECLARED[name].kind:
        case Choice(labels):
            if DECLARED[name].default is None:
                labels = {"": "Automatic", **labels}
            setting(st.selectbox, name, current or "", options=list(labels), format_func=labels.get)
        case Whole(low, high):
            setting(st.slider, name, current, min_value=low, max_value=high)
        case Number():
            _decimal_setting(name, current)
        case Switch():
            setting(st.toggle, name, current)
        case WeightRows():
            _weights_file(name)
        case _:
            setting(st.text_input, name, current or "", key=key)


def _decimal_setting(name: str, current: float | None) -> None:
    """An emptied box goes back to the default."""
    declared = DECLARED[name]

    def store(value: float | None) -> None:
        session().update(**{name: declared.default if value is None else value})

    decimal_box(declared.label, name, current, store, help=declared.help)


def _weights_file(name: str) -> None:
    state, declared = session(), DECLARED[name]
    if getattr(state.settings, name):
        st.button(
            f"Drop {declared.label.lower()}",
            on_click=lambda: state.update(**{name: {}}),
            help="Go back to the projection chosen above.",
        )
        return

    def store() -> None:
        try:
            file = st.session_state[name]
            if file and not isinstance(file, UploadedFile):  # turned away as it arrived
                raise FamarError(REFUSALS.pop(internals.connection(), "The file did not arrive."))
            if file:
                state.update(**{name: parse_weights(file.getvalue(), file.name)})
        except FamarError as error:
            state.problem = on_a_page(error)

    st.file_uploader(
        declared.label, key=name, on_change=store, max_upload_size=1, help=declared.help
    )
