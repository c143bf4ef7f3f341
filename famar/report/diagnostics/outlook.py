"""The diagnostics of an outlook, its scenarios and a comparison of rounds."""

from collections.abc import Mapping, Sequence

from famar.errors import listed
from famar.panel import wording
from famar.periods import PERIOD_NOUNS
from famar.report.tables import digits_for, signed
from famar.settings import DECLARED, MODELS

Names = Sequence[str]
Paths = Sequence[tuple[str, Mapping[str, tuple[float, str]]]]  # by period, a value and its unit
_MOST_PATHS = 6
_NO_YEARS = {
    "rate": "the target is a rate, and has no level that grows.",
    "no_level_logged": "the transform takes the logarithm of something that is not a level.",
    "not_positive": "the target is not always above zero, so it has no growth rate.",
    "relative": "the target is an index on an earlier period. Use the level.",
    "averaged_growth": "the target is growth that was averaged over finer periods.",
    "unknown_span": "the file does not say what span the target's growth is over. Say which it is.",
    "unknown_form": "the file does not say whether the target is a level. Say what it is.",
}

short_sample = (
    "The sample is too short for the furthest forecasts of {names:list}. Shorten the window."
)
thin_window = "No forecast for {names:list}: the latest window holds too few values of the target."
no_nowcast = "There is no nowcast, so the outlook rests on quarterly data alone. {cause}"
follows_members = (
    "The forecast of {names:list} is that of its members added up, with the weights that its past "
    "shows."
)
associations = (
    "The effects show how these series moved together in the past. They are associations, not "
    "causes."
)
already_published = (
    "{name} is already published for {periods:list}, so what was assumed for it there is left out. "
    "Its path can start in {first}."
)
judgement_spent = "{name} is now published for {periods:list}, so your judgement there is spent."
typed_zero = (
    "The path of {name} is its level, so 0 in {periods:list} is a fall to nothing. For no change, "
    "type its last value, {last:,.6g}."
)
no_effect = (
    "{name} has not moved with the target in the past, so its path has next to no effect. To make "
    "it a cause, give it a multiplier."
)
series_gone = "Gone since the old round: {names:list}."
series_new = "New since the old round: {names:list}."
rounds_reversed = (
    "The new round's data end in {new_end}, before the old round's {old_end}. The rounds may be in "
    "the wrong order."
)
rebased = "On a new base, which leaves growth as it was: {names:list4}."


def stale_target(last_values: Mapping[str, str | None]) -> str:
    dated = [
        f"{name} ({f'last value in {last}' if last else 'no values'})"
        for name, last in last_values.items()
    ]
    return f"No forecast for {listed(dated, 6)}: the target has no recent value."


def failed_fit(names: Names, model: str, why: str) -> str:
    return f"A fit of {MODELS[model]} failed for {listed(names)}. {why}"


def constant_target(names: Names) -> str:
    return wording.constant_target(names)


def far_forecast(far: Sequence[tuple[str, float, float, float]]) -> str:
    cases = [f"{name} ({v:,.4g}, against {low:,.4g} to {high:,.4g})" for name, v, low, high in far]
    return wording.far_outside_the_past("forecast", cases)


def from_nowcast(quarters: Names, month: str, without: Names) -> str:
    span = " and ".join(quarters) if len(quarters) < 3 else f"{quarters[0]} to {quarters[-1]}"
    return (
        f"The outlook starts from FAMAR's nowcast of {span}, which uses monthly data up to "
        f"{month}{f', except for {listed(without, 4)}' * bool(without)}. To use quarterly data "
        "alone, ignore the monthly data."
    )


def later_releases(indicators: Names, moves: Mapping[str, float], unit: str) -> str:
    digits = digits_for(list(moves.values()))
    moved = [f"{name} ({signed(size, digits)})" for name, size in moves.items()]
    return (
        f"Some values of {listed(indicators, 3)} are already out for periods that are forecast. "
        f"They move the first forecast, in {unit}, for {listed(moved, 4)}."
    )


def no_years(reason: str) -> str:
    return f"There are no calendar-year figures, because {_NO_YEARS[reason]}"


def beyond_the_model(steps: int, frequency: str) -> str:
    return (
        f"The model reaches {steps} {PERIOD_NOUNS[frequency]}{'s' * (steps > 1)} ahead here. "
        "Beyond that, the calendar-year figures assume the trend, or else the window's mean growth."
    )


def gaps_in_years(gaps: Mapping[str, Names]) -> str:
    named = [f"{name} ({listed(dates, 3)})" for name, dates in gaps.items()]
    return (
        f"The target has no value for {listed(named, 4)}, so the calendar-year figures and the "
        "carry-over there rest on an estimate of it."
    )


def group(name: str, members: Names, by_gdp: bool, absent: Names) -> str:
    weights = "their GDP" if by_gdp else "the weights that you gave"
    lacking = f" It lacks {listed(absent)}." if absent else ""
    return f"{name} is {listed(members, 7)}, weighted by {weights}.{lacking}"


def assumed_paths(paths: Paths) -> str:
    return f"Assumed: {_in_words(paths)}."


def judged_paths(paths: Paths) -> str:
    return f"Your judgement: {_in_words(paths)}. The bands keep their width."


def _in_words(paths: Paths) -> str:
    said = []
    for name, values in paths[:_MOST_PATHS]:
        for unit in dict.fromkeys(unit for _, unit in values.values()):
            dated = (
                f"{value:,.10g} in {period}".replace("-", "−", value < 0)
                for period, (value, own) in values.items()
                if own == unit
            )
            said.append(f"{name} is {', '.join(dated)} ({unit})")
    return "; ".join(said) + f"; and {len(paths) - _MOST_PATHS} more paths" * (
        len(paths) > _MOST_PATHS
    )


def extrapolated(
    name: str,
    value: float,
    period: str,
    modelled: Sequence[float],
    is_capped: bool,
    last_level: float | None,
) -> str:
    implied, low, high = modelled
    effects = "Only a part of it counts" if is_capped else "Its effects are extrapolated"
    level = (
        f" It is growth in %. If you meant a level, of which the last was {last_level:,.6g}, type "
        f"it as one: level:{value:g}."
        if last_level
        else ""
    )
    return (
        f"{value:,.4g} in {period} lies far outside the past of {name}. As modelled it is "
        f"{implied:,.3g}, against a range of {low:,.3g} to {high:,.3g}. {effects}, and the result "
        f"may be far off.{level}"
    )


def cause(name: str, multiplier: float, is_logged: bool, is_rule_of_thumb: bool) -> str:
    source = (
        "That rule of thumb fits one model of one country, the Federal Reserve's FRB/US (Laforte "
        "and Roberts, FEDS Notes, November 2014), and you can change it."
        if is_rule_of_thumb
        else "That is the multiplier that you gave."
    )
    return (
        f"The path of {name} acts as a cause: {'10%' if is_logged else 'one point'} above its "
        f"baseline for two years moves the target's level by {signed(multiplier, 2)}%. {source}"
    )


def wrong_sign(name: str, lifts: bool) -> str:
    return (
        f"Here a rise in {name} {'lifts' if lifts else 'lowers'} GDP, because that is what went "
        "with it in the past. Most economists would expect the opposite of a cause. To treat it as "
        "one, give it a multiplier."
    )


def no_catching_up(below: Mapping[str, float]) -> str:
    named = [f"{name} ({size:.0f}%)" for name, size in below.items()]
    return (
        f"GDP stands far below its level before a collapse in {listed(named, 4)}. The outlook "
        "assumes no catching up. If you expect a rebound, add it as your judgement."
    )


def shocks(
    shocks: Mapping[tuple[str, str], float],
    factor_shocks: Mapping[tuple[int, int], float],
    idle: Names,
) -> str:
    moves = [f"{':'.join(key)} by {size:g}" for key, size in shocks.items()]
    moves += [
        f"factor {row},{column} by {size:g} standard deviations"
        for (row, column), size in factor_shocks.items()
    ]
    no_effect = f" {listed(idle)} is constant or missing in the window, and so moves nothing else."
    return f"Moved in the last published period: {listed(moves)}.{no_effect * bool(idle)}"


def round_moved(name: str, gap: float, was_edited: bool) -> str:
    cause = (
        "Its data were edited after it was stored"
        if was_edited
        else "An earlier FAMAR stored it, or its tables or settings were edited"
    )
    return (
        f"Run again today, {name} gives figures up to {gap:.2g} points from its stored ones. "
        f"{cause}, and the difference counts under settings."
    )


def settings_differ(names: Names) -> str:
    return f"Settings that differ: {listed([DECLARED[name].label.lower() for name in names])}."
