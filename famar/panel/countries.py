"""Each country's standing in a panel: a group or not, and how far its target reaches."""

import numpy as np
from numpy.typing import NDArray

from famar.model import Array, Mask
from famar.panel.panel import Panel
from famar.reading import is_group, iso3, members_of, size_rank


def groups_with_members(panel: Panel) -> Mask:
    """Groups such as World that would count a country twice. A group alone is like a country."""
    named = [(label, panel.country_name(label)) for label in panel.countries]
    groups = [is_group(*names) for names in named]
    present = {iso3(*names) for names, group in zip(named, groups, strict=True) if not group}

    def overlaps(members: frozenset[str] | None) -> bool:
        return bool(present if members is None else present & members)

    return np.array([g and overlaps(members_of(*n)) for n, g in zip(named, groups, strict=True)])


def size_ranks(panel: Panel) -> NDArray[np.intp]:
    return np.array([size_rank(label, panel.country_name(label)) for label in panel.countries])


def last_observed(values: Array) -> NDArray[np.intp]:
    """The row of each column's last value, and −1 where it has none."""
    observed = ~np.isnan(values)
    return np.where(observed.any(axis=0), len(values) - 1 - observed[::-1].argmax(axis=0), -1)


def up_to_date(last: NDArray[np.intp], per_year: int) -> Mask:
    """Those that end within a year of the middle country, or within two for annual data."""
    ends = np.sort(last[last >= 0])
    if len(ends) == 0:
        return last >= 0
    return (last >= 0) & (last >= ends[len(ends) // 2] - max(per_year, 2))
