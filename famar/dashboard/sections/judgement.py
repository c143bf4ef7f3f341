"""What the user made the outlook: its badge, the way back to the baseline, and their own trend."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from famar.dashboard.control_names import on_a_page
from famar.dashboard.controls import decimal_box
from famar.dashboard.display import literal
from famar.dashboard.state import session
from famar.errors import FamarError
from famar.panel import find_countries
from famar.projection import Outlook, inspection, under, unused_name
from famar.report.tables import number

NAME_IN_VIEW = "judged-as"  # the scenario that was made the outlook


def names_in_force() -> dict[str, str]:
    """By setting, for those that hold paths. No scenario has the same name."""
    settings, own = session().settings, session().view.choices.get(NAME_IN_VIEW)
    taken = {key.partition("/")[0] for key in settings.scenarios}
    names: dict[str, str] = {}
    for setting, name in (("judge", own or "Your judgement"), ("assume", "Assumed paths")):
        if getattr(settings, setting):
            names[setting] = unused_name(name, {*taken, *names.values()})
    return names


def badge() -> Callable[[Outlook], None]:
    """Drawn before the outlook, so that a path which stops it can be taken out.

    What it returns takes the badge down, if the outlook finds every path spent.
    """
    place, settings = st.empty(), session().settings
    if settings.judge or settings.assume:
        with place.container(horizontal=True, vertical_alignment="center"):
            said = "takes assumed paths as given" if settings.assume else "holds your judgement"
            st.markdown(f":orange-badge[This outlook {said}]", width="content")
            text = "The paths stay, as a scenario beside the baseline."
            st.button("Back to the baseline", on_click=_back_to_the_baseline, help=text)

    def drop_if_spent(ahead: Outlook) -> None:
        if not ahead.given_paths:
            place.empty()

    return drop_if_spent


def _back_to_the_baseline() -> None:
    """The outlook may have failed, so the paths move as they are written."""
    state = session()
    paths = {
        f"{name}/{key}": text
        for setting, name in names_in_force().items()
        for key, text in getattr(state.settings, setting).items()
    }
    state.update(assume={}, judge={}, scenarios={**state.settings.scenarios, **paths})


def update_if_possible(ahead: Outlook, **changes: Any) -> bool:
    """What the outlook refuses is said, and not stored."""
    state = session()
    try:
        under(ahead.baseline, replace(state.settings, **changes))
    except FamarError as error:
        state.problem = on_a_page(error)
        return False
    state.update(**changes)
    return True


def trend_box(ahead: Outlook, country: int) -> None:
    model = ahead.untouched or ahead
    if (trend := inspection.trend(model, country)) is None:
        return
    panel, label = ahead.panel, ahead.panel.countries[country]
    given = {find_countries(panel, [k])[0]: v for k, v in session().settings.trend.items()}

    def store(growth: float | None) -> None:
        others = {k: v for k, v in given.items() if k != label}
        update_if_possible(ahead, trend=others | ({} if growth is None else {label: growth}))

    decimal_box(
        literal(f"Your own trend for {panel.country_name(label)}, % a year"),
        "own-trend",
        given.get(label),
        store,
        placeholder=number(trend[-1], 1),
        help="The growth at which its outlook settles. Leave it empty for the model's, in grey.",
        width=380,
    )
