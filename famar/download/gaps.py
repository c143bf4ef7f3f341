"""What a download holds and what it lacks, in words."""

from collections.abc import Mapping, Sequence

from famar.download.replies import Ends
from famar.errors import listed
from famar.reading import counted

_STALE_MONTHS = 9  # behind the latest month of all; late quarterly figures stay within this
_ALL = 100


def describe_gaps(
    ends: Ends, countries: Sequence[str], target: str, refusals: Mapping[str, Sequence[str]]
) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
    """A summary, notes and warnings. `refusals` gives, by reason, the series that were refused."""
    held = {name: by_country for name, by_country in ends.items() if by_country}
    latest = max(month for by_country in held.values() for month in by_country.values())
    covered = held[target]
    summary = (
        f"{counted(len(held), 'indicator')} for {counted(len(covered), 'country', 'countries')}, "
        f"with {target} to {max(covered.values()).asfreq('Q')} and other data to {latest}."
    )
    lacking = {name: sorted(covered.keys() - held[name].keys()) for name in held}
    stale = {
        name: sorted(code for code, end in by_country.items() if end < latest - _STALE_MONTHS)
        for name, by_country in held.items()
    }
    warnings = [
        f"The OECD's service {reason} for {listed(list(dict.fromkeys(names)), _ALL)}."
        for reason, names in refusals.items()
    ]
    if missing := [name for name in ends if name not in held]:
        warnings.append(f"No data came for {listed(missing, _ALL)}. Forecasts will use the rest.")
    if absent := [code for code in countries if code not in covered]:
        warnings.append(
            f"No {target} came for {listed(absent, _ALL)}, so it cannot be forecast there."
        )
    notes = [
        f"{opening}: {'; '.join(parts)}."
        for opening, gaps in (
            ("Some countries lack a series", lacking),
            (f"Some series end more than {_STALE_MONTHS} months before the latest", stale),
        )
        if (parts := [f"{name} ({listed(codes)})" for name, codes in gaps.items() if codes])
    ]
    return summary, tuple(notes), tuple(warnings)
