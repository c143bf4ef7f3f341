"""Controls for the groups of countries that the outlook adds up."""

from collections.abc import Mapping

import streamlit as st

from famar.dashboard.controls import bound
from famar.dashboard.display import literal
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.forecast import Plan
from famar.projection import as_setting, groups_of, level_rule, offered_groups


def show(plan: Plan) -> None:
    """Drawn even when a group is at fault, so that it can be taken out."""
    current = dict(plan.settings.groups)
    if not current and (level_rule(plan) is None or len(plan.panel.countries) < 2):
        return
    if offers := offered_groups(plan) | current:
        bound(
            st.pills,
            "Groups in the table",
            "groups",
            list(current),
            lambda names: session().update(groups={name: offers[name] for name in names}),
            options=list(offers),
            format_func=literal,
            selection_mode="multi",
            help="Each gets a row of its own, with bands that allow for members that err together.",
        )
    with st.expander("Add a group of your own"):
        _own_group(plan, current)


def _own_group(plan: Plan, current: Mapping[str, str]) -> None:
    with st.form("own-group", border=False):
        name = st.text_input("Name", "My group", help="What the group's row is called.")
        members = st.multiselect(
            "Members",
            plan.panel.countries,
            format_func=plan.panel.country_name,
            key="group-members",
            help="The countries to add up.",
        )
        weights = st.text_input(
            "Weights",
            placeholder="Such as 60 25 15",
            key="group-weights",
            help="One for each member, in the same order, with spaces between. Leave it empty to "
            "weight by GDP, which needs levels in one currency.",
        )
        if not st.form_submit_button("Add the group", help="Puts it in the table above."):
            return
    try:
        groups = {**current, name.strip() or "My group": as_setting(members, weights.split())}
        groups_of(plan, groups)
    except FamarError as error:
        st.error(literal(error))
    else:
        session().update(groups=groups)
        st.rerun()
