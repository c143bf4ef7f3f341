"""Controls for the groups of countries that the outlook adds up."""

from collections.abc import Mapping

import streamlit as st

from famar.dashboard.controls import bound
from famar.dashboard.display import literal
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.forecast import Plan
from famar.projection import (
    as_setting,
    as_typed,
    groups_of,
    level_rule,
    offered_groups,
    split_weights,
)

_EDITED = "edited-group"


def show(plan: Plan) -> None:
    """Drawn even when a group is at fault, so that it can be mended or taken out."""
    current = dict(plan.settings.groups)
    if not current and (level_rule(plan) is None or len(plan.panel.countries) < 2):
        return
    edited = st.session_state.get(_EDITED) or ""
    if edited not in current:
        edited = ""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if current:
            bound(
                st.pills,
                "Groups in the table",
                "groups",
                edited or None,
                lambda name: st.session_state.update({_EDITED: name}),
                options=list(current),
                format_func=literal,
                help="Click a group to change or remove it. Each has a row of its own, with bands "
                "that allow for members that err together.",
            )
        for name, text in offered_groups(plan).items():
            if name not in current:
                st.button(
                    f"Add {name}",
                    on_click=_store,
                    args=({**current, name: text},),
                    icon=":material/add:",
                    help="Gives this group a row in the table above, weighted by GDP.",
                )
    with st.container(border=True) if edited else st.expander("Add a group of your own"):
        _group_form(plan, current, edited)


def _store(groups: Mapping[str, str]) -> None:
    session().update(groups=groups)
    st.session_state.pop(_EDITED, None)


def _group_form(plan: Plan, current: Mapping[str, str], edited: str) -> None:
    """For the `edited` group, or else for a new one."""
    members_now, weights_now = as_typed(plan, edited, current[edited]) if edited else ([], [])
    key = f"edited-{edited}-{current[edited]}" if edited else "group"
    with st.form(f"{key}-form", border=False):
        text = "What the group's row is called."
        name = st.text_input("Name", edited or "My group", key=f"{key}-name", help=text).strip()
        members = st.multiselect(
            "Members",
            list(dict.fromkeys([*plan.panel.countries, *members_now])),
            members_now,
            format_func=plan.panel.country_name,
            key=f"{key}-members",
            help="The countries to add up.",
        )
        typed = st.text_input(
            "Weights",
            "; ".join(weights_now),
            placeholder="Such as 60, 25, 15",
            key=f"{key}-weights",
            help="One for each member, in the same order: 60, 25, 15 or 60% 25% 15% or 0,6; 0,25; "
            "0,15. Leave it empty to weight by GDP, which needs levels in one currency.",
        )
        with st.container(horizontal=True):
            saved = st.form_submit_button(
                "Save the group" if edited else "Add the group", help="Puts it in the table above."
            )
            if edited:
                st.form_submit_button(
                    "Remove the group",
                    on_click=_store,
                    args=({other: own for other, own in current.items() if other != edited},),
                    icon=":material/delete:",
                    help="Takes its row out of the table.",
                )
    if not saved:
        return
    name = name or edited or "My group"
    try:
        if name != edited and name in current:
            raise FamarError(f"There is a group {name} already. Give this one another name.")
        weights = split_weights(typed, len(members)) if members else []
        is_unchanged = edited and (members, weights) == (members_now, weights_now)
        text = current[edited] if is_unchanged else as_setting(members, weights)
        groups_of(plan, {name: text})
    except FamarError as error:
        st.error(literal(error))
    else:
        _store({(name if k == edited else k): own for k, own in current.items()} | {name: text})
        st.rerun()
