"""The diagnostics of a panel, a backtest, a sweep and a nowcast."""

from collections.abc import Sequence

from famar.errors import listed
from famar.panel import wording

# The choice of the target
target_by_its_start = (
    "{label} is taken for {kind} by the start of its name. If it is not, choose another."
)
rival_targets = (
    "The target is {name}, with {growth}, but the data hold other series of GDP that differ from "
    "it."
)
nominal_target = (
    "The target, {name}, is nominal GDP, so its growth includes inflation. For real growth, use "
    "a series at constant prices."
)
growth_like_nominal = (
    "The file does not say whether {name} is real, and with {growth}, it may include inflation. "
    "For real growth, use a series at constant prices."
)
real_one_beside = (
    "The target is the series named gdp, which may be nominal, since {label} stands beside it as "
    "real {kind}."
)
target_held_elsewhere = (
    "There is no value of the target for {names:list4}, but there is another series of GDP."
)

# Its form and its values
form_open = "Neither the file nor the values show for certain what the target's numbers are."
rival_forms = "The target is taken for {taken_for}, but its values fit another reading too."
unlike_gdp = (
    "The target does not behave like real GDP for {cases:list4}. It may be nominal, another "
    "series, or in another form (level, logarithm or growth)."
)
copied_through_the_year = (
    "The target of {names:list4} changes only once a year, so it is annual and copied through "
    "the year."
)
demeaned = (
    "The target of {names:list4} averages zero. If its mean was taken out, the forecast lacks it "
    "too."
)
ends_in_filler = (
    "The target of {names:list4} ends in one value repeated. If that only fills periods without "
    "data, empty those cells or end the sample before them."
)
year_to_date = (
    "The target of {names:list4} seems to be a sum for the year to date, which starts afresh "
    "each year, so its change is not economic growth. Use each period's own value."
)
aggregated_growth = (
    "The target is growth over shorter periods than those of the run, and aggregating it does "
    "not give their growth. Use the level of GDP."
)
already_transformed = (
    "The target is already a {form}, so the transform {transform} does not give its growth. "
    "Leave the transform on auto."
)
level_break = (
    "The target's level has a break: it jumps and stays there for {jumps:list4}. If that is a "
    "change of base, unit or territory, link the two parts or begin after it."
)
last_value_jumps = (
    "The target's last value jumps for {jumps:list4}, and it is too early to tell a real swing "
    "from a break. If that is a change of base, unit or territory, link the two parts or end "
    "before it."
)
runs_into_the_future = (
    "The target runs on into the future, and the file does not mark its projections. Values up "
    "to {last} were taken as actual. If the last of those are projections too, end the sample "
    "before them."
)
period_not_over = (
    "The target has values up to {last}, which is not over yet. If the last are projections, end "
    "the sample before them."
)
no_logarithm = (
    "{names:list4} {verb} {count} values of zero or less, which have no logarithm and count as "
    "gaps. Choose the transform 'diff' or 'none' to keep them."
)
form_unknown = f"{form_open} Say what they are."

# Windows and fits
too_short_for_the_paper = (
    "These {periods} periods are too few to test the paper's window of {wanted}, so the window "
    "is {window}, with a default rank to suit."
)
seasons_left = (
    "The target of {names:list4} is not seasonally adjusted, and the latest window is too short "
    "or too unsettled to measure its pattern. Use an adjusted series, or a longer window."
)
rebound_without_slump = (
    "For {names:list4}, the latest window starts in a rebound and leaves out the slump before "
    "it, so forecasts further ahead are likely to be too high. Use a longer window."
)
thin_windows = (
    "Some windows hold too few values of the target for {countries:list}, so those forecasts "
    "were not made."
)
earlier_seasons = "Earlier windows, but not the latest, removed a seasonal pattern from {which}."
failed_fits = "{count} fits of {model} failed. {why}"
impossible_cells = "{count} of {total} cells cannot run. For one: {cause}"
earlier_release = (
    "An earlier FAMAR stored this run. Its backtest gives the same forecasts, but its outlook, "
    "nowcast and bands come from today's method, and may have moved."
)

# Nowcasts
no_usable_months = (
    "No monthly series is usable for {names:list}, so the nowcast there rests on the target's "
    "past and on other countries."
)
target_far_behind = (
    "The target ends {quarters} quarters before the monthly series do, so each nowcast builds on "
    "those before it. Add the missing quarters if they are published."
)
months_without_logarithm = (
    "Values of zero or less in {names:list4} have no logarithm and count as gaps. Choose the "
    "transform 'diff' or 'none' to keep them."
)
date_from_one_series = (
    "The date rests on {name} alone, which runs {lead:.0f} months beyond every other monthly "
    "series. If those values are projections, end the sample before them."
)
not_nowcast = "There is no nowcast for {names:list}: the target stops or is short."
months_beyond_the_rest = (
    "Values of {names:list4} after {month} lie beyond the other series. They are taken for "
    "projections or a calendar, and are not used."
)
unprecedented_delay = (
    "The target has seldom been published this late. So the band of the overdue quarter comes "
    "from errors on revised data, and leaves out revisions."
)


def driven_by_jumps(jumps: Sequence[str], figures: Sequence[tuple[float, float, str, str]]) -> str:
    jump, it = ("a jump", "it") if len(jumps) == 1 else ("jumps", "them")
    instead = [
        f"{_number(without)} instead of {_number(nowcast)} for {name} in {quarter}"
        for without, nowcast, name, quarter in figures
    ]
    return (
        f"The nowcast is driven by {jump} in {listed(jumps, 3)}. Without {it} it would be "
        f"{listed(instead, 3)}. A real swing counts in full. If this is a break, such as a change "
        "of base or unit, link the two parts or leave the series out."
    )


def far_nowcast(far: Sequence[tuple[str, float, float, float]]) -> str:
    cases = ["{} ({}, against {} to {})".format(name, *map(_number, own)) for name, *own in far]
    return wording.far_outside_the_past("nowcast", cases)


def _number(value: float) -> str:
    return (f"{value:z,.2f}" if abs(value) >= 0.005 else f"{value:z.2g}").replace("-", "−")
