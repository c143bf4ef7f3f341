"""What a forecast or a nowcast assumed. Each line follows its topic."""

from collections.abc import Mapping, Sequence

from famar.errors import listed
from famar.panel.wording import cut_short, named_or_counted

Names = Sequence[str]
TOPICS = {
    "target": "Target",
    "transform": "Transform",
    "no_transform": "Transform",
    "frequency": "Frequency",
    "vintage": "Vintage",
    "no_vintage": "Vintage",
    "last_actual": "Last actual",
    "left_out": "Left out",
    "groups_apart": "Groups",
    "seasons": "Seasons",
    "date": "Date",
    "delays": "Delays",
    "not_used": "Not used",
    "quarterly_series": "Quarterly series",
    "outliers": "Outliers",
    "sums": "Sums",
    "new_year": "New Year",
    "own_months": "Own months",
}
IN_A_TERMINAL = {"left_out": "; --out lists them all"}
_DATES = {
    "vintage": "in the vintage of {}",
    "replayed": "by replaying the delays on revised data, not on a true vintage",
    "given": "with the delays that you gave",
    "earliest": "the first by which all these data can have been published",
    "latest": "with everything that the data hold",
}

target = "{name}, {reason}."
transform = "{transform}. The target is {form}, and is modelled as {unit}."
no_transform = "none. The target is {form}: {unit}."
frequency = "{frequency}, {first} to {last}."
no_vintage = (
    "none. Each series is cut at the end of {month} by its delay, but has today's revised values."
)
groups_apart = "{names:list4}: forecast, but kept out of the factors, the pooling and the average."
seasons = "a seasonal pattern is {fate} {which}."
quarterly_series = "{names:list4}: left out, since only monthly series inform a nowcast."
outliers = "far out of line and pulled in: {names:list4}."
sums = "{names:list4}: summed over the year to date, so each month's own part is used."
new_year = (
    "January and February trade places in {names:list4}, as with a lunar New Year. They count as "
    "their mean, once both are published."
)
own_months = "the target is monthly. Its published months stand, and only the rest is estimated."


def vintage(month: str, as_of: str | None) -> str:
    return f"{month}, the latest vintage{f' by the end of {as_of}' * bool(as_of)}."


def last_actual(ends: Mapping[str, Names], unused: Mapping[str, Names], verb: str) -> str:
    """`ends` has the countries by their last period, and `unused` the others by their fault."""
    latest_first = sorted(ends, reverse=True)
    clauses = [
        end + f" for {named_or_counted(ends[end])}" * (len(ends) > 1) for end in latest_first
    ]
    clauses += [f"{why} to {verb} from for {listed(names, 6)}" for why, names in unused.items()]
    return "; ".join(clauses) + "."


def left_out(omitted: Mapping[tuple[str, str], Names]) -> str:
    clauses = (f"{named_or_counted(names, kind)} {why}" for (kind, why), names in omitted.items())
    return "; ".join(clauses) + "."


def date(month: str, source: str, vintage: str = "") -> str:
    return f"the end of {month}, {_DATES[source].format(vintage)}."


def delays(usual: Mapping[int, Names], all_given: bool, any_given: bool, vary: bool) -> str:
    source = "as you gave them" if all_given else "from where each series ends"
    source += ", unless you gave one" * (any_given and not all_given)
    clauses = (f"{delay} for {cut_short(names)}" for delay, names in usual.items())
    return f"in months, {source}: {'; '.join(clauses)}.{' Some countries differ.' * vary}"


def not_used(unused: Mapping[str, Sequence[tuple[str, Names]]]) -> str:
    """By their fault, the indicators with their countries."""
    clauses = []
    for why, indicators in unused.items():
        names = [f"{name} ({named_or_counted(where)})" for name, where in indicators]
        clauses.append(f"{why}: {cut_short(names)}")
    return "; ".join(clauses) + "."
