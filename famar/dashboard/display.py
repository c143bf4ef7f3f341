"""Shows text, tables and figures, so that a name from a file is never taken for markup."""

import logging
import re
import traceback
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any, TypeVar

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from famar.dashboard.control_names import on_a_page
from famar.dashboard.state import session
from famar.dashboard.upload_guards import spare_download
from famar.errors import FamarError
from famar.panel import Panel
from famar.report.figures import saving
from famar.report.figures.style import PRINT_WIDTH
from famar.report.r2_table import R2Table
from famar.report.tables import to_csv, to_html, with_names

Item = TypeVar("Item")

_MOST_ROWS = 400
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Emoji codes, bare links and arrows are recognised even when escaped. Inline code is exempt.
_STILL_MARKUP = re.compile(r":\S*:|://|www\.|\S@\S|->|<-|--|[<>~]=", re.IGNORECASE)
# On a phone, a figure that was laid out for print scrolls sideways.
_CHART_CSS = f"""{saving.CSS}
[class*=st-key-printed-] {{overflow-x: auto}}
[class*=st-key-printed-] > :has([data-testid=stPlotlyChart]) {{min-width: {PRINT_WIDTH}px}}
"""


def literal(text: object) -> str:
    """Markdown that shows `text` as it is, and a diagnostic or an error as a page words it."""
    words = []
    for word in on_a_page(text).split():
        if _STILL_MARKUP.search(word):
            fence = "`" * (1 + max(map(len, re.findall("`+", word)), default=0))
            words.append(f"{fence} {word} {fence}")
        else:
            words.append(_PUNCTUATION.sub(lambda match: "\\" + match[0], word))
    return " ".join(words)


def warn_of(notes: Iterable[object]) -> None:
    for note in notes:
        st.warning(literal(note))


def report_fault(error: Exception) -> str:
    """Gives the visitor's message. The error's text may quote an upload, so it is not logged."""
    place = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("famar").error("Unexpected %s\n%s", type(error).__name__, place)
    return (
        f"FAMAR met a fault of its own ({type(error).__name__}). Your data and settings are "
        "kept. Try other settings, and tell whoever runs this dashboard."
    )


def grid(items: Iterable[Item], across: int, **options: Any) -> Iterator[Item]:
    """Gives each item inside a cell of its own, row by row, so that a phone keeps their order."""
    for k, item in enumerate(items):
        if k % across == 0:
            columns = st.columns(across, **options)
        with columns[k % across]:
            yield item


def chart(
    figure: go.Figure, key: str, alt: str, title: str = "", credited: bool = True, **options: Any
) -> None:
    """A screen reader says `alt` in the chart's place. It heads a saved copy too, unless that has
    a `title`. A `credited` one names the visitor's data as its source."""
    credit = session().credit if credited else ""
    saving.ready_to_save(figure, title or alt, credit)
    with st.container(gap=None, key=f"printed-{key}" if saving.has_own_title(figure) else None):
        st.plotly_chart(figure, key=key, config=saving.CONFIG, alt=alt, **options)
        st.html(
            f"{saving.buttons(alt)}<style>{_CHART_CSS}</style>{saving.SCRIPT}",
            unsafe_allow_javascript=True,
        )


def table(
    rows: pd.DataFrame,
    name: str,
    panel: Panel | None,
    simulated: bool = False,
    hidden: Collection[str] = (),
    **style: Any,
) -> None:
    """With readable names on the page, and the panel's own labels in its CSV.

    The `hidden` columns say what the table covers, which a page shows in other ways.
    """
    shown = rows.head(_MOST_ROWS).drop(columns=list(hidden))
    st.html(to_html(with_names(shown, panel) if panel else shown, **style))
    if len(rows) > _MOST_ROWS:
        st.caption(f"The first {_MOST_ROWS} of {len(rows):,} rows. The CSV holds them all.")
    csv_button(rows, name, panel.simulated if panel else simulated)


def r2_table(r2: R2Table) -> None:
    st.html(r2.html())
    with st.container(horizontal=True):
        csv_button(r2.for_csv(), "r2", r2.result.plan.panel.simulated)
        download("R² table as LaTeX", r2.latex, "r2.tex", "To paste into a paper.")


def csv_button(rows: pd.DataFrame, name: str, simulated: bool, label: str = "CSV") -> None:
    download(
        label, lambda: to_csv(rows, simulated), f"{name}.csv", f"Download this table as {name}.csv."
    )


def download(label: str, content: Any, file_name: str, help: str, kind: Any = "tertiary") -> None:
    """`content` may be a function, which then runs only on a click."""
    st.download_button(
        label,
        _guarded(content, file_name) if callable(content) else content,
        file_name,
        key=f"download-{file_name}",
        help=help,
        on_click="ignore",
        type=kind,
        icon=":material/download:",
    )


def _guarded(content: Callable[[], Any], file_name: str) -> Callable[[], Any]:
    """It runs outside the page. Streamlit logs its error, and says only that the download failed,
    so the reason waits for the next page drawn."""
    state = session()

    def make() -> Any:
        try:
            made = content()
            spare_download()
            return made
        except Exception as error:
            reason = on_a_page(error) if isinstance(error, FamarError) else report_fault(error)
        state.problem = f"{file_name} could not be made. {reason}"
        raise RuntimeError("A download failed.")  # out here, it is not chained to the error

    return make
