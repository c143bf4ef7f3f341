"""What the loop gives back. Every array is (origins, countries)."""

from dataclasses import dataclass, field

from famar.model import Array, Mask


@dataclass(frozen=True)
class Track:
    """One model's forecasts and λ/λmax; NaN where there is none."""

    forecast: Array
    ratio: Array
    failures: dict[tuple[int, int], str] = field(default_factory=dict)


@dataclass(frozen=True)
class Run:
    tracks: dict[str, Track]
    actual: Array
    scale: Array  # the target's spread in each window
    usable: Mask
    season: Array  # the seasonal part of every model's forecast
    origin_season: Array  # that of the target at the origin
    seasonal: Mask  # (countries, indicators): the series that any window treated
