"""The parts of the Nowcast page."""

import pandas as pd
import streamlit as st

from famar.dashboard import display, runs
from famar.dashboard.controls import bound, view_choice
from famar.dashboard.sections.assumptions import show_lines
from famar.dashboard.state import session
from famar.errors import listed
from famar.nowcasting import (
    REESTIMATION,
    Nowcast,
    constant_targets,
    month_name,
    tables,
    usual_delays,
)
from famar.panel import size_ranks
from famar.reading import counted
from famar.report.exports import zipped
from famar.report.figures.nowcast import accuracy_lines
from famar.report.nowcast import nowcast_files
from famar.report.tables import blank_bands, to_csv, to_html
from famar.settings import DECLARED

_LARGEST_IMPACTS = 8
_SHOWN = ["country", "period", "month", "forecast", "lower80", "upper80", "below_zero"]


def chosen_nowcast(result: Nowcast) -> pd.Series:
    """The row of the country and quarter to look at, after the choice of month."""
    plan, table, state = result.plan, result.plan.in_unit(result.nowcasts), session()
    ranks = dict(zip(plan.countries, size_ranks(plan.monthly), strict=True))
    names = {country: plan.monthly.country_name(country) for country in table["country"]}
    with st.container(horizontal=True):
        text = "Whose nowcast to look at. The sidebar sets which countries are on offer."
        largest = min(names, key=ranks.__getitem__)
        country = view_choice(
            st.selectbox, "Country", "focus", names, largest, help=text, width=280
        )
        own = table[table["country"] == country].set_index("period", drop=False)
        text = "The quarters that had begun, and whose GDP was not yet published."
        period = view_choice(st.selectbox, "Quarter", "quarter", [*own.index], help=text, width=140)
        months = [month_name(m) for m in range(plan.today, plan.first_date - 1, -1)]
        bound(
            st.selectbox,
            "As of the end of",
            "as_of",
            month_name(plan.as_of),
            lambda month: state.update(as_of=None if month == months[0] else month, since=None),
            options=months,
            help=DECLARED["as_of"].help,
            width=160,
        )
    return own.loc[period]


def warn_about(result: Nowcast, country: str) -> None:
    """Warnings about other countries alone are folded."""
    folded = [each for each in result.diagnostics if not each.concerns(country)]
    display.warn_of(each for each in result.diagnostics if each.concerns(country))
    if folded:
        with st.expander(f"{counted(len(folded), 'warning')} about other countries"):
            display.warn_of(folded)


def largest_news(result: Nowcast, row: pd.Series) -> pd.DataFrame:
    """Draws one nowcast's largest impacts, and gives those of all nowcasts."""
    plan = result.plan
    since = plan.as_of - 1 if plan.since is None else plan.since
    months = [month_name(m) for m in range(plan.as_of - 1, plan.earliest_comparison - 1, -1)]
    bound(
        st.selectbox,
        "Since the end of",
        "since",
        month_name(since),
        lambda month: session().update(since=None if month == months[0] else month),
        options=months,
        help=DECLARED["since"].help,
        width=160,
    )
    news = tables.news_table(plan, result.news_between(since, plan.as_of))
    own = plan.in_unit(
        news[(news["country"] == row["country"]) & (news["period"] == row["period"])]
    )
    largest = own.sort_values("impact", key=abs, ascending=False).head(_LARGEST_IMPACTS)
    largest = largest[largest["impact"] != 0]
    names = [
        plan.indicator_name(label) + f" ({plan.monthly.country_name(c)})" * (c != row["country"])
        for c, label in zip(largest["source_country"], largest["indicator"], strict=True)
    ]
    names = [name.capitalize() if name == REESTIMATION else name for name in names]
    shown = pd.DataFrame({"cause": names, "impact": largest["impact"].to_numpy()})
    if len(own) > len(largest):
        rest = own["impact"].drop(largest.index)
        shown.loc[len(shown)] = [f"The other {len(rest):,}", rest.sum()]
    shown.loc[len(shown)] = ["The whole change", own["impact"].sum(min_count=1)]
    st.html(to_html(shown))
    display.csv_button(news, "news", plan.data.levels.simulated, "All news")
    return news


def all_nowcasts(result: Nowcast) -> None:
    table = result.plan.in_unit(result.nowcasts[_SHOWN])
    blanks = blank_bands(constant_targets(result.plan, result.design))
    display.table(table, "nowcasts", result.plan.monthly, digits=2, blanks=blanks)


def accuracy(result: Nowcast) -> None:
    plan, calm = result.plan, False
    if (
        plan.as_of >= pd.Period("2020-04").ordinal
        and plan.first_scored < pd.Period("2022-01").ordinal
    ):
        text = "The pandemic's swings were so large that they decide any score that includes them."
        calm = view_choice(
            st.toggle, "Leave out 2020–21", "without_2020_21", (True, False), help=text
        )
    summary = runs.accuracy_by_month(result, calm)
    if not summary["nowcasts"].any():
        st.info("No past nowcast has an outcome yet.")
        return
    simulated, whose = (
        plan.data.levels.simulated,
        ", averaged over countries" * (len(plan.shown) > 1),
    )
    scale = f"0 is as good as the window's mean, and 1 is perfect{whose}."
    st.caption(display.literal(f"{scale} {result.kind_of_test}"))
    left, right = st.columns(2, gap="large", vertical_alignment="center")
    with left:
        display.chart(accuracy_lines(summary, simulated), "accuracy", alt="R² by month")
    with right:
        covers = {
            "countries": listed([plan.monthly.countries[c] for c in plan.shown]),
            "as_of": month_name(plan.as_of),
            "years_2020_21": "left out" if calm else "included",
        }
        rows = summary.reset_index().assign(**covers)
        display.table(rows, "accuracy", None, simulated, hidden=covers, digits=2)
        display.download(
            "Every past nowcast",
            lambda: to_csv(result.replay(), simulated),
            "replay.csv",
            "Each model's nowcast in months 1 to 4 of each past quarter, with the outcome.",
        )


def delay_table(result: Nowcast) -> None:
    state, usual = session(), usual_delays(result.series)
    key = f"delays-{hash(state.settings)}"  # a new key drops the edits that are now settings

    def store() -> None:
        delays = dict(state.settings.delays)
        for row, edit in st.session_state[key]["edited_rows"].items():
            label = usual.index[int(row)]
            delays.pop(label, None)
            if edit.get("Months") is not None:
                delays[label] = int(edit["Months"])
        state.update(delays=delays)

    st.caption(
        "How many months after its period each series comes out. Type a number to overrule it in "
        "every country, or clear it to go back. Delays shape past months only: whatever the data "
        "hold is published by now."
    )
    st.data_editor(
        pd.DataFrame(
            {"Series": usual.index.map(result.plan.indicator_name), "Months": usual.array}
        ),
        key=key,
        on_change=store,
        hide_index=True,
        column_order=["Months", "Series"],
        disabled=["Series"],
        column_config={"Months": st.column_config.NumberColumn(min_value=0, max_value=24, step=1)},
    )


def assumed(result: Nowcast, more: dict[str, pd.DataFrame]) -> None:
    show_lines(result.assumed)
    credit = session().credit
    display.download(
        "Download the nowcast",
        lambda: zipped(nowcast_files(result, credit, more)),
        "famar-nowcast.zip",
        "The tables, the data and the settings. Upload it to get the same numbers again.",
        "primary",
    )
