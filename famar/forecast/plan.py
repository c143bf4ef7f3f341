"""Fixes every open choice before a run, and refuses settings that the panel cannot meet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from famar.cache import NO_CACHE, Cache
from famar.errors import FamarError, listed
from famar.forecast.factors import FactorRules, rank_within
from famar.forecast.fitting import FitRules
from famar.forecast.windows import Window, WindowRules, build_window
from famar.model import Array, Indices, Mask, checked_projection
from famar.panel import Data, Panel, find_countries, find_indicators, prepare, recorded
from famar.settings import (
    PRESETS,
    RANK,
    SHORTEST_WINDOW,
    WINDOW,
    Preset,
    Settings,
    Unrecorded,
    Weights,
    default_pretrain,
    default_window,
    for_fit,
    for_model,
    resolved,
    window_within,
)

# The share of a forecast's distance from the mean that is kept, one, two and more steps ahead.
_KEPT = (1.0, 0.75, 0.5)


@dataclass(frozen=True, eq=False)
class Plan(Data):
    """`settings` leaves nothing open, so it reproduces the run. `weights` are supplied W1, W2."""

    settings: Settings
    pretrain: int
    weights: tuple[Array | None, Array | None]

    @property
    def preset(self) -> Preset:
        return PRESETS[self.settings.preset]

    @property
    def horizon(self) -> int:
        return self.settings.horizon

    @property
    def kept(self) -> float:
        """Only GDP's growth in a single period is known to be forgotten so soon."""
        yearly = self.target_transform.seasonal or self.target_meaning.span == "year"
        fades = self.shrinks and self.is_output and self.is_growth and not yearly
        return _KEPT[min(self.horizon, len(_KEPT)) - 1] if fades else 1.0

    @property
    def factors_alone(self) -> bool:
        """Whether FAMAR has B = 0 with no search for λ, which is most of a large run's work."""
        return self.shrinks and self.horizon >= len(_KEPT) and self.settings.lambda_ratio is None

    @property
    def shrinks(self) -> bool:
        return self.settings.far_ahead == "shrink" and self.settings.preset == "recommended"

    @property
    def pool(self) -> Mask:
        """The countries whose errors inform the bands of the others."""
        return self.members & (self.preset.pooling > 0)

    @cached_property
    def shown(self) -> Indices:
        """The countries that were asked for."""
        wanted = self.settings.countries or self.panel.countries
        return np.array([self.panel.countries.index(country) for country in wanted])

    @property
    def averaged(self) -> Indices:
        """Those shown that count towards an average: not the groups, unless all are groups."""
        countries = self.shown[self.members[self.shown]]
        return countries if len(countries) else self.shown

    @property
    def fitted(self) -> Indices:
        """Pooling draws on every country, whichever are shown."""
        return np.arange(len(self.panel.countries)) if self.preset.pooling else self.shown

    @property
    def origins(self) -> range:
        """Up to the last period, so the last `horizon` of them have no outcome yet."""
        return range(self.window + self.horizon - 1, len(self.panel.periods))

    @property
    def origin_periods(self) -> pd.PeriodIndex:
        return self.panel.periods[self.origins.start :]

    @cached_property
    def window_rules(self) -> WindowRules:
        return WindowRules(
            length=self.window,
            horizon=self.horizon,
            target=self.target,
            pretrain=self.pretrain,
            expanding=self.settings.window_type == "expanding",
            robust=self.preset.robust,
            half_life=self.preset.half_life,
            seasons=self.per_year if self.settings.removes_seasons else 1,
            robust_seasons=self.settings.season_test == "robust",
            members=None if self.members.all() else self.members,
        )

    @cached_property
    def factor_rules(self) -> FactorRules:
        settings = self.settings
        return FactorRules(
            rank=settings.rank if isinstance(settings.rank, tuple) else None,
            pairs=self.window - self.pretrain,
            projection=settings.projection,
            alpha=settings.alpha,
            averaging=settings.averaging,
            supplied=self.weights,
        )

    @cached_property
    def fit_rules(self) -> FitRules:
        return FitRules(
            self.preset, self.fitted, self.settings.penalty, self.settings.solver, self.members
        )

    def history(self, origin: int) -> Array:
        """All that a forecast from `origin` may see."""
        return self.known_at(origin, self.window_rules.first_row(origin))

    def outcomes(self, target: Array) -> Array:
        """(origins, countries): a version of the target in the period that each one forecasts."""
        ahead = target[self.origins.start + self.horizon :]
        return np.pad(ahead, ((0, self.horizon), (0, 0)), constant_values=np.nan)[
            -len(self.origins) :
        ]

    @property
    def scored_origins(self) -> Mask:
        """In real time, only those that have a vintage of their own."""
        if self.real_time is None:
            return np.ones(len(self.origins), bool)
        _, is_true = self.origin_months
        return is_true[self.periods_lost + self.origins.start :]

    def window_at(self, origin: int) -> Window:
        return build_window(self.window_rules, self.history(origin))


def default_rank(
    countries: int, indicators: int, settings: Settings, window: int, pairs: int
) -> tuple[int, int]:
    k1, k2 = (max(1, min(RANK, size - 1)) for size in (countries, indicators))
    if PRESETS[settings.preset].fits_short_samples:
        return rank_within(k1, k2, pairs)
    if settings.window is None and window < WINDOW:
        # Nothing shrinks A here, so a shortened window keeps the paper's pairs per coefficient.
        papers_pairs = WINDOW - default_pretrain(WINDOW, settings.preset)
        return rank_within(k1, k2, min(pairs, 2 + pairs * RANK**2 // papers_pairs))
    return k1, k2


def make_plan(
    panel: Panel, settings: Settings, scored: bool = True, cache: Cache = NO_CACHE
) -> Plan:
    """With `scored`, at least one forecast must have its outcome in the panel."""
    settings = for_model(with_request(panel, settings), "forecast")
    data = _prepared(panel, settings, cache)
    if settings.window is None and not _has_room(data, settings.horizon, scored=True):
        window = window_within(len(data.levels.periods))
        data = _prepared(panel, replace(settings, window=window), cache)
    levels, window = data.levels, data.window
    _require_room(data, settings.horizon, scored)
    pretrain = settings.pretrain
    if pretrain is None:
        pretrain = default_pretrain(window, settings.preset)
    if pretrain == 1 or window - pretrain < 4:
        raise FamarError(
            f"Pre-training on {pretrain} of a window of {window} is impossible. Set it to 0, "
            f"or from 2 to {window - 4}, or lengthen the window."
        )
    weights = (
        _weight_matrix(settings.country_weights, panel, levels.countries, find_countries),
        _weight_matrix(settings.indicator_weights, panel, levels.indicators, find_indicators),
    )
    written_out = resolved(
        recorded(settings, data),
        "forecast",
        countries=settings.countries and find_countries(levels, settings.countries),
        window=window,
        pretrain=pretrain,
        rank=_rank(settings, data, weights, window - pretrain),
        country_weights=_labelled(weights[0], levels.countries),
        indicator_weights=_labelled(weights[1], levels.indicators),
    )
    prepared = {item.name: getattr(data, item.name) for item in fields(Data)}
    return Plan(**prepared, settings=written_out, pretrain=pretrain, weights=weights)


def _prepared(panel: Panel, settings: Settings, cache: Cache) -> Data:
    """Plans that differ in horizon and models share it. Today decides which periods have ended."""
    if not isinstance(panel, Panel):
        return prepare(panel, settings)  # which says what is wrong
    shared = replace(Settings.of(for_fit(settings)), horizon=1, models=("famar",))
    key = "data", panel.digest, shared, date.today()
    return cache.get(key, lambda: prepare(panel, settings), 2 * panel.values.nbytes)


def with_request(panel: Panel, settings: Settings) -> Settings:
    """Migrates a run of format 1 or 2: what equals its default is taken to have been left open."""
    if not isinstance(settings, Unrecorded):
        return settings
    settings = Settings.of(settings)
    data = prepare(panel, replace(settings, transforms={}))
    window = default_window(len(data.levels.periods), settings.preset)
    sizes = int(data.members.sum()), len(data.panel.indicators)
    rank = default_rank(*sizes, settings, data.window, data.window - (settings.pretrain or 0))
    request = replace(
        settings,
        window=None if settings.window == window else settings.window,
        rank=None if settings.rank == rank else settings.rank,
        transforms={
            label: name
            for label, name in settings.transforms.items()
            if name != data.transforms.get(label) or label == settings.target
        },
    )
    used = {name: getattr(settings, name) for name in ("window", "rank", "transforms")}
    return resolved(request, "forecast", **used)


def _beyond_window(horizon: int, scored: bool) -> int:
    """A forecast needs window + horizon periods, and its outcome a horizon more."""
    return horizon * (2 if scored else 1)


def _has_room(data: Data, horizon: int, scored: bool) -> bool:
    return len(data.panel.periods) >= data.window + _beyond_window(horizon, scored)


def _require_room(data: Data, horizon: int, scored: bool) -> None:
    if _has_room(data, horizon, scored):
        return
    periods, window, beyond = len(data.panel.periods), data.window, _beyond_window(horizon, scored)
    longest = periods - beyond
    remedy = "Use a longer sample" + (" or a shorter horizon." if horizon > 1 else ".")
    if longest >= SHORTEST_WINDOW:
        remedy = f"Shorten the window to {longest} or less."
    raise FamarError(
        f"A window of {window} at horizon {horizon} needs {window + beyond} periods, but the "
        f"panel has {periods} after its transforms. {remedy}"
    )


def _rank(
    settings: Settings, data: Data, weights: Sequence[Array | None], pairs: int
) -> tuple[int, int] | str:
    if isinstance(settings.rank, str):
        return settings.rank
    sizes = len(data.panel.countries), len(data.panel.indicators)
    members = int(data.members.sum())
    rank = settings.rank or default_rank(members, sizes[1], settings, data.window, pairs)
    k1, k2 = (k if W is None else W.shape[1] for k, W in zip(rank, weights, strict=True))
    if k1 > sizes[0] or k2 > sizes[1]:
        raise FamarError(
            f"A rank of {k1},{k2} is more than the panel's {sizes[0]} countries and {sizes[1]} "
            f"indicators allow. Lower it to {min(k1, sizes[0])},{min(k2, sizes[1])} or less."
        )
    if pairs < k1 * k2 + 2:
        raise FamarError(
            f"A rank of {k1},{k2} needs {k1 * k2 + 2} training pairs, but the window leaves "
            f"{pairs} after pre-training. Lengthen the window, or lower the rank or pre-training."
        )
    return k1, k2


def _weight_matrix(
    weights: Weights,
    panel: Panel,
    labels: Sequence[str],
    find: Callable[[Panel, Sequence[str]], tuple[str, ...]],
) -> Array | None:
    if not weights:
        return None
    rows = {find(panel, [name])[0]: row for name, row in weights.items()}
    if missing := [label for label in labels if label not in rows]:
        raise FamarError(f"The projection weights have no row for {listed(missing)}. Add them.")
    matrix = np.array([rows[label] for label in labels])
    return checked_projection(matrix, len(labels), "the projection weights")


def _labelled(matrix: Array | None, labels: Sequence[str]) -> Weights:
    return {} if matrix is None else dict(zip(labels, map(tuple, matrix.tolist()), strict=True))
