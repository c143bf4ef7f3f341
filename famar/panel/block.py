"""Proposes a well-covered block of a ragged panel."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from famar.panel.panel import Panel
from famar.reading.cells.countries import is_aggregate

_ENOUGH = 0.7
_MOST_COUNTRIES = 40
_MOST_INDICATORS = 30
_STARTS_TRIED = 60


@dataclass(frozen=True)
class Block:
    """`left_out` holds a kind, a name and a reason for everything outside the block."""

    countries: tuple[str, ...]
    indicators: tuple[str, ...]
    start: str
    end: str
    left_out: tuple[tuple[str, str, str], ...]

    @property
    def selection(self) -> dict[str, Any]:
        """The settings that choose this block."""
        return {
            "panel_countries": self.countries,
            "panel_indicators": self.indicators,
            "start": self.start,
            "end": self.end,
        }


def propose_block(panel: Panel, target: str) -> Block:
    """The dates that keep the most target values, then the series that cover those dates."""
    observed = ~np.isnan(panel.values)
    j = panel.indicators.index(target)
    groups = np.array([is_aggregate(country) for country in panel.countries])
    if not observed[:, ~groups, j].any():
        groups[:] = False
    dates = _best_dates(observed[:, ~groups, j])

    country_cover = np.where(groups, -1, observed[dates, :, j].mean(axis=0))
    countries = _best_covered(country_cover, _MOST_COUNTRIES)
    indicator_cover = observed[dates][:, countries].mean(axis=(0, 1))
    indicators = _best_covered(
        np.where(np.arange(observed.shape[2]) == j, 2, indicator_cover), _MOST_INDICATORS
    )

    left_out = [
        ("Country", panel.country_name(panel.countries[i]), "A group of countries")
        for i in np.flatnonzero(groups)
    ]
    for i in np.setdiff1d(np.flatnonzero(~groups), countries):
        reason = _reason(
            country_cover[i], "Has the target in {:.0%} of the periods", _MOST_COUNTRIES
        )
        left_out.append(("Country", panel.country_name(panel.countries[i]), reason))
    for k in np.setdiff1d(np.arange(observed.shape[2]), indicators):
        reason = _reason(indicator_cover[k], "Only {:.0%} of its values exist", _MOST_INDICATORS)
        left_out.append(("Indicator", panel.indicator_name(panel.indicators[k]), reason))
    for outside in (panel.periods[: dates.start], panel.periods[dates.stop :]):
        if len(outside):
            span = f"{outside[0]} to {outside[-1]}" if len(outside) > 1 else str(outside[0])
            left_out.append(("Dates", span, "Too few countries have the target"))
    return Block(
        tuple(panel.countries[i] for i in countries),
        tuple(panel.indicators[k] for k in indicators),
        str(panel.periods[dates.start]),
        str(panel.periods[dates.stop - 1]),
        tuple(left_out),
    )


def _best_dates(observed: NDArray[np.bool_]) -> slice:
    per_period = observed.sum(axis=1)
    # A ragged end is welcome: it is where the next forecast starts.
    stop = int(np.flatnonzero(per_period >= per_period.max() / 4)[-1]) + 1
    starts = np.unique(np.r_[observed[:stop].argmax(axis=0), per_period.nonzero()[0][0]])
    starts = starts[:: len(starts) // _STARTS_TRIED + 1]

    def worth(start: int) -> float:
        cover = observed[start:stop].mean(axis=0)
        kept = _best_covered(cover, _MOST_COUNTRIES)
        return (stop - start) * float((cover[kept] ** 4).sum())  # gaps count heavily against

    return slice(int(max(starts, key=worth)), stop)


def _best_covered(cover: NDArray[np.float64], most: int) -> NDArray[np.intp]:
    best = np.argsort(-cover, kind="stable")[:most]
    return np.sort(best[cover[best] >= min(_ENOUGH, cover.max())])


def _reason(cover: float, sparse: str, most: int) -> str:
    return sparse.format(cover) if cover < _ENOUGH else f"Only the {most} best covered are proposed"
