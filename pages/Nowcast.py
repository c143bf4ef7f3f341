import pandas as pd
import streamlit as st

from famar.dashboard import display, runs, sidebar
from famar.dashboard.display import literal
from famar.dashboard.frame import page, panel_with_sidebar, redrawn_alone
from famar.dashboard.sections import nowcast as sections
from famar.dashboard.state import session
from famar.nowcasting import monthly_path, published_lately
from famar.panel import MONTHLY, sources
from famar.report.figures.nowcast import month_by_month, publication_map
from famar.report.nowcast import headline, judgement_beside


def explain_other_data(set_aside: str) -> None:
    st.info(
        f"**This page shows another example.** A nowcast needs monthly series, and "
        f"“{sources()[set_aside].title}” has none. So “{sources()[MONTHLY].title}” stands in "
        "here, and its numbers can differ from those on other pages."
    )
    st.button(
        "Use these data on every page",
        on_click=session().keep_monthly_data,
        help="The Data page takes you back, or takes monthly series of your own.",
    )


with page("Nowcast"):
    if session().set_aside:
        explain_other_data(session().set_aside)
    panel = panel_with_sidebar(sidebar.draw_for_nowcast)
    result = runs.nowcast(panel, session().settings)
    plan, row = result.plan, sections.chosen_nowcast(result)
    country = plan.countries.index(row["country"])
    claim, details = headline(result, row)
    st.subheader(literal(claim), anchor=False)
    st.markdown(literal(details))
    if own := judgement_beside(result, row, session().settings):
        st.info(literal(own))
    sections.warn_about(result, row["country"])

    news = {}
    left, right = st.columns([5, 3], gap="large")
    with left, st.spinner("Working out what moved it"):
        st.subheader("Month by month", anchor=False)
        st.caption(
            "The bars add up to each month's step. A series moves the nowcast only as far as it "
            "differs from what was expected. Open dots are from before the quarter began."
        )
        by_month = monthly_path(result, country, pd.Period(row["period"]).ordinal)
        figure = month_by_month(by_month, plan.indicator_name, plan.unit, panel.simulated)
        display.chart(
            figure,
            "by_month",
            alt="The nowcast at the end of each month, and its causes",
            title=f"Nowcast by month: {panel.country_name(row['country'])}, {row['period']}",
        )
    if len(by_month.path) > 1:
        with right:
            st.subheader("The largest news", anchor=False)
            news["news"] = sections.largest_news(result, row)

    st.subheader("What is published so far", anchor=False)
    st.caption(
        "How far each value lay above or below its usual. A grey cell is not yet published, and "
        "the nowcast fills it in. The target stands in its quarter's last month."
    )
    moves = published_lately(result, country)
    figure = publication_map(moves, plan.indicator_name, panel.simulated)
    display.chart(
        figure,
        "published",
        alt="Heatmap of the latest months of each series",
        title=f"The latest months of each series: {panel.country_name(row['country'])}",
    )
    if len(result.nowcasts) > 1:
        with st.expander(f"All {len(result.nowcasts)} nowcasts"):
            sections.all_nowcasts(result)

    left, right = st.columns([3, 2], gap="large")
    with left:
        st.subheader("What was assumed", anchor=False)
        sections.assumed(result, news)
    with right:
        st.subheader("Publication delays", anchor=False)
        sections.delay_table(result)

    st.subheader("Accuracy by month", anchor=False)
    redrawn_alone(sections.accuracy)(result)
