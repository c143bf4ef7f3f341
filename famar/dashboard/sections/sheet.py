"""The sheet itself, with what was read marked on it, and the means to point at a table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from famar.dashboard.control_names import on_a_page
from famar.dashboard.controls import view_choice
from famar.dashboard.display import literal
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.periods import parse_period
from famar.reading import Mark, SheetView
from famar.report.figures import style
from famar.settings import DECLARED, CellRange, labels_of

_COLOURS = {
    Mark.PERIOD: style.ORANGE,
    Mark.NAME: style.GREEN,
    Mark.VALUE: style.BLUE,
    Mark.SKIPPED: style.GREY,
}
_LEGEND = (
    ":orange-background[periods] :green-background[names] :blue-background[values] "
    ":gray-background[numbers that were not read]"
)
_TYPED = "cells"  # the key of the box that a drag fills


def show(views: Sequence[SheetView]) -> None:
    st.subheader("Your sheet, as FAMAR sees it", anchor=False)
    sources = {k: view.source for k, view in enumerate(views)}
    largest = max(sources, key=lambda k: np.count_nonzero(views[k].marks >= Mark.VALUE))
    view = views[largest]
    if len(views) > 1:
        text = "The sheet or file to look at."
        view = views[view_choice(st.selectbox, "Sheet", "sheet", sources, largest, help=text)]
    st.markdown(_LEGEND)
    _hold_the_sidebar()
    _draw(view)
    _point(view)


def _hold_the_sidebar() -> None:
    """Streamlit closes an emptied sidebar only after the next run, which a drag begins.

    The sheet would then jump sideways under the pointer.
    """
    try:
        session().panel()
    except FamarError:
        st.sidebar.caption("The settings appear here once your files have been read.")


def _draw(view: SheetView) -> None:
    frame, key = view.frame(), f"sheet-{hash(view.source)}"

    def fill_the_box() -> None:
        if cells := st.session_state[key].selection.cells:
            rows = view.rows[[row for row, _ in cells]].tolist()
            columns = view.columns[frame.columns.get_indexer([name for _, name in cells])].tolist()
            corners = min(rows), min(columns), max(rows) + 1, max(columns) + 1
            st.session_state[_TYPED] = str(CellRange("", "", *corners, grows=True))

    looks = np.array(["", *(_look(mark) for mark in _COLOURS)])[view.marks]
    st.dataframe(
        frame.style.apply(lambda _: pd.DataFrame(looks, frame.index, frame.columns), axis=None),
        key=key,
        on_select=fill_the_box,
        alt="The sheet, with the cells that were read marked",
        selection_mode="multi-cell",
        column_config={name: st.column_config.TextColumn(width=90) for name in frame},
        width="content",
        row_height=26,
        height=min(420, 40 + 26 * len(frame)),
        placeholder="",
    )
    if frame.shape != view.shape:
        st.caption(
            f"The start and the end of {view.shape[0]:,} rows and {view.shape[1]:,} columns. A "
            "range that you type may lie anywhere."
        )


def _look(mark: Mark) -> str:
    faded = f"; color: {style.GREY}" * (mark is Mark.SKIPPED)
    return f"background-color: {style.translucent(_COLOURS[mark], 0.22)}{faded}"


def _point(view: SheetView) -> None:
    settings = session().settings
    st.markdown(
        "**Is that the wrong table?** Drag over its headings and first values, or type its cells."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        text = "Such as F4:G104, headings included. A plus at the end follows a table that grows."
        st.text_input("Cells of the table", key=_TYPED, placeholder="All", help=text, width=170)
        st.number_input(
            DECLARED["names_row"].label,
            min_value=1,
            value=settings.names_row,
            key="names-row",
            placeholder="As detected",
            help=DECLARED["names_row"].help,
            width=170,
        )
        st.text_input(
            "First period",
            settings.first_period or "",
            key="first-period",
            placeholder="As detected",
            help="Only where the periods cannot be read: that of the first value, such as 1990Q1.",
            width=140,
        )
        labels = {"": "As written", **labels_of("frequency")}
        text = "How the periods follow the first one."
        st.selectbox(
            "Counted on", labels, format_func=labels.__getitem__, key="step", help=text, width=140
        )
        text = "Read only this table from its file."
        st.button("Read this table", type="primary", on_click=_read, args=(view, ()), help=text)
        if settings.tables:
            text = "Read it beside those that you have named."
            st.button("Add it", on_click=_read, args=(view, settings.tables), help=text)
    if settings.tables or settings.names_row or settings.first_period:
        with st.container(horizontal=True, vertical_alignment="center"):
            if settings.tables:
                st.caption(literal(f"Read from {', '.join(settings.tables)}."), width="content")
            text = "Forget where you pointed."
            st.button("Find the tables again", type="tertiary", on_click=_forget, help=text)


def _read(view: SheetView, others: Sequence[str]) -> None:
    state, typed = session(), st.session_state
    try:
        (text,) = DECLARED["tables"].kind.check("The cells", typed[_TYPED].strip() or "A:XFD")
        cells = replace(CellRange.parse(text), file=view.place.file, sheet=view.place.sheet)
        first = typed["first-period"].strip() and parse_period(typed["first-period"].strip())
    except FamarError as error:
        state.problem = on_a_page(error)
        return
    if first and typed["step"]:
        first = first.asfreq(typed["step"].replace("A", "Y"), "start")
    state.update(
        tables=(*others, str(cells)),
        names_row=typed["names-row"],
        first_period=str(first) or None,
        target=DECLARED["target"].default,
        target_is_gdp=False,
    )


def _forget() -> None:
    session().update(tables=None, names_row=None, first_period=None)
    st.session_state.update({_TYPED: "", "names-row": None, "first-period": ""})
