from dataclasses import replace

import streamlit as st

from famar.dashboard import controls, display, runs
from famar.dashboard.display import literal
from famar.dashboard.frame import page, panel_with_sidebar, redrawn_alone
from famar.dashboard.sections import judgement, outlook, scenario
from famar.dashboard.sections.report_download import report_button
from famar.dashboard.state import session
from famar.diagnostics import notes_in
from famar.errors import listed
from famar.panel import Panel, kind_of_test
from famar.periods import PERIOD_NOUNS
from famar.projection import Outlook, inspection, steps_within
from famar.report.figures.bars import contribution_bars
from famar.report.figures.fan import fan_chart
from famar.report.figures.timeline import subject_of
from famar.report.outlook import achieved_coverage, kind_of_figure, trend_in_words, trust, with_unit
from famar.report.r2_table import R2Table
from famar.report.rounds import old_path
from famar.report.tables import TOO_FEW_ERRORS, digits_for, number

BREAKDOWNS = {"factor": "Factor", "country": "Country", "indicator": "Indicator"}


@redrawn_alone
def taken_apart(ahead: Outlook, panel: Panel, country: int, periods: dict[int, str]) -> None:
    data, label = ahead.prepared, ahead.panel.countries[country]
    left, right = st.columns(2)
    with left:
        horizon = controls.view_choice(
            st.selectbox,
            "Period",
            "step",
            periods,
            width=320,
            help="Which forecast to take apart.",
        )
    with right:
        by = controls.view_choice(
            st.radio,
            "Split by",
            "by",
            BREAKDOWNS,
            horizontal=True,
            help="Three ways to add up to the same number.",
        )
    parts = ahead.contributions(by)
    parts = parts[parts["horizon"] == horizon]
    own = parts[parts["country"] == label]
    digits = digits_for(own["contribution"].to_numpy()) + 1
    baseline, total = own["contribution"].iloc[0], own["contribution"].sum()
    st.write(
        f"When everything is normal, the model expects "
        f"{number(baseline, digits)}. The bars add {number(total - baseline, digits)}, which makes "
        f"{number(total, digits)} as modelled. A factor pairs a group of countries (C) with a "
        "group of indicators (I), and the idiosyncratic part is what single series add."
    )
    display.chart(
        contribution_bars(own, data.change_unit, panel.simulated),
        "contributions",
        alt="What each part adds",
        title=f"What each part adds to the forecast: {subject_of(ahead, [country])}",
    )
    display.csv_button(parts.assign(by=by, unit=data.unit), "contributions", panel.simulated)


with page("Forecast"):
    panel, settings = panel_with_sidebar(), session().settings
    furthest = steps_within(runs.plan_of(panel, replace(settings, horizon=1), scored=False))
    first, second, third = st.columns(3, gap="medium")
    with second:
        steps = controls.view_choice(
            st.select_slider,
            f"{PERIOD_NOUNS[panel.frequency].capitalize()}s ahead",
            "ahead",
            range(1, furthest + 1),
            min(4, furthest),
            help="Each step ahead has a model of its own.",
        )
    drop_badge_if_spent = judgement.badge()
    ahead = runs.outlook(panel, settings, steps)
    drop_badge_if_spent(ahead)
    with first:
        country = controls.focus_country(ahead)
    with third:
        labels = {name: view.label for name, view in ahead.views.items()}
        view = controls.view_choice(
            st.selectbox,
            "Show as",
            "view",
            labels,
            help="The same forecast in other units. As modelled is what the backtest scores.",
        )

    outlook.warn_about(ahead, country)
    earlier = old_path(outlook.since_last_round(ahead), view)
    label, table = ahead.panel.countries[country], ahead.table(view)
    rows = table[table["country"] == label]
    digits, nearest = digits_for(rows["forecast"].to_numpy()), rows.iloc[0]
    st.write(
        literal(
            f"{panel.indicator_name(ahead.settings.target)} of {panel.country_name(label)} is "
            f"{kind_of_figure(nearest)} at "
            f"{with_unit(number(nearest['forecast'], digits), ahead.views[view].unit)} "
            f"for {nearest['period']}. {trend_in_words(ahead, country)} {trust(ahead, country)}"
        )
    )
    left, right = st.columns([5, 3], gap="medium")
    with left:
        display.chart(
            fan_chart(ahead, country, view, earlier), "fan", alt="The forecast with its bands"
        )
    with right:
        st.markdown("**How often past outcomes fell inside**")
        calm = controls.pandemic_toggle(inspection.first_backtest(ahead))
        achieved = achieved_coverage(ahead, view, calm)
        scored = R2Table(inspection.first_backtest(ahead), without_2020_21=calm).covers
        covers: dict[str, object] = {
            "view": view,
            "countries": listed([ahead.panel.countries[c] for c in ahead.countries]),
        }
        covers |= {name: scored[name] for name in scored if name not in ("horizon", "scores")}
        display.table(
            achieved.assign(**covers), "coverage", panel, hidden=covers, blanks=TOO_FEW_ERRORS
        )
        st.caption("Bands follow recent forecast errors: they open in a crisis and close after it.")
    if rows["lower95"].isna().any():
        st.info(
            "Too few earlier errors are known for some bands, so they are not drawn: 12 are "
            "needed, and 20 for 95%. A shorter window leaves more."
        )
    covers = {"target": ahead.settings.target, "unit": ahead.views[view].unit}
    hidden = ["country", "origin", "horizon", *covers]
    display.table(
        rows.assign(**covers), "outlook", panel, hidden=hidden, digits=digits, blanks=TOO_FEW_ERRORS
    )
    test = kind_of_test(ahead.prepared, ahead.settings)
    for note in filter(None, (*notes_in(ahead.diagnostics), test)):
        st.caption(literal(note))
    if len(ahead.filled):
        with st.expander(f"{len(ahead.filled)} of the latest inputs were missing and filled in"):
            st.caption(
                "Each estimate is in its transform's units, and comes from the series that are "
                "out. The bands do not allow for this extra uncertainty."
            )
            display.table(ahead.filled, "filled", panel, digits=2)

    redrawn_alone(scenario.show)(ahead, country, view)
    st.subheader("Why this forecast", anchor=False)
    taken_apart(ahead, panel, country, dict(enumerate(rows["period"], start=1)))
    report_button(panel, steps, country)
