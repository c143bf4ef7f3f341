import streamlit as st

from famar.dashboard import controls, display, runs, sidebar
from famar.dashboard.display import literal
from famar.dashboard.frame import page, panel_with_sidebar, redrawn_alone
from famar.dashboard.sections import factors
from famar.dashboard.state import session
from famar.forecast.explanation import Explanation
from famar.report.factors import what_moves_together, windows_in_words
from famar.report.figures import timeline
from famar.report.figures.bars import scree_bars
from famar.report.figures.factor_maps import loadings_figure
from famar.report.figures.style import about

SIDES = {"country": "Countries", "indicator": "Indicators"}


@redrawn_alone
def over_time(explained: Explanation) -> None:
    chosen = controls.view_choice(
        st.selectbox,
        "Indicator factor",
        "factor",
        dict(enumerate(explained.factor_names[1])),
        width=420,
        help="Drawn once for each group of countries.",
    )
    display.chart(timeline.factor_series(explained, chosen), "series", alt="Factors over time")


with page("Factors"):
    panel = panel_with_sidebar(sidebar.draw_with_model)
    factors.offer_more_countries()
    result = runs.backtest(panel, session().settings)
    opening = st.container()
    explained, mute = controls.chosen_window(result)
    for title, sentence in zip(SIDES.values(), what_moves_together(explained), strict=True):
        opening.markdown(f"**{title}.** {literal(sentence)}")
    st.caption(
        "Each column is a factor: a group that tends to rise and fall together. A strong colour "
        "means that the row belongs to the group, blue moving with it and orange against it. "
        "Factors are numbered C1, C2… for countries and I1, I2… for indicators."
    )
    figure = loadings_figure(explained, session().credit, mute)
    display.chart(figure, "loadings", alt="Heatmaps of the countries' and indicators' loadings")
    factors.rename(explained)
    display.csv_button(
        explained.loadings(mute).assign(**explained.covers), "loadings", panel.simulated
    )

    st.subheader("How many factors?", anchor=False)
    scree, rank = explained.scree(), explained.factors.parts.rank
    suggested = tuple(scree.loc[scree["suggested"], "component"])
    st.write(
        f"The model uses {rank[0]} × {rank[1]} factors. The sharpest drops in the bars suggest "
        f"{suggested[0]} × {suggested[1]}. You can set either in the sidebar."
    )
    for column, side, used in zip(st.columns(2, gap="medium"), SIDES, rank, strict=True):
        with column:
            st.markdown(f"**{SIDES[side]}**")
            shares = scree.loc[scree["side"] == side, "share"].to_numpy()
            figure = scree_bars(shares, used, panel.simulated)
            about(figure, note=windows_in_words(explained))
            display.chart(figure, f"scree-{side}", alt=f"Share of variance by {side} factor")
    display.csv_button(scree.assign(**explained.covers), "scree", panel.simulated)

    st.subheader("The factors over time", anchor=False)
    over_time(explained)
    if result.plan.preset.robust:
        st.caption("Periods that were extreme for most countries, such as 2020Q2, fade to zero.")
