"""Joint draws of the path ahead. Every band and every chance is a function of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from famar.evaluation import FEW_DRAWS, Predictive, sample_bands
from famar.model import Array, Indices
from famar.projection.conditions import JointForecast
from famar.projection.estimates import Estimates
from famar.projection.groups import Group
from famar.projection.levels import Form, Measure
from famar.projection.paths import Paths


@dataclass(frozen=True, eq=False)
class SamplePaths:
    """`values` is (periods, series, 1 + draws): the forecast itself, and then each draw."""

    values: Array
    now: int  # the origin's place along the first axis
    labels: Sequence[str]
    origins: pd.PeriodIndex
    errors_known: Array  # (steps, series)

    def __getitem__(self, series: Indices) -> "SamplePaths":
        labels, known = [self.labels[k] for k in series], self.errors_known[:, series]
        return SamplePaths(self.values[:, series], self.now, labels, self.origins[series], known)

    def measured(self, measure: Measure, step: int) -> Array:
        return measure(self.values[: self.now + 1 + step])

    def figure(self, measure: Measure, step: int, zero: Array | float | None) -> dict[str, Array]:
        """The forecast and its bands. `zero` is the outcome at which growth is nil, if any."""
        values = self.measured(measure, step)
        bands = sample_bands(values[:, 1:], self.errors_known[step - 1], zero)
        return {"forecast": values[:, 0]} | bands


def sample_paths(
    joint: JointForecast,
    form: Form,
    countries: Indices,
    groups: Sequence[Group],
    drawn: bool = True,
) -> SamplePaths:
    """Of the target, for these countries and then these groups. Undrawn, they keep more history."""
    prior, estimates = joint.prior, joint.prior.estimates
    errors = joint.errors() if drawn and form != "flat" else None
    shift = joint.shift[..., prior.target][prior.around_origins(prior.now + 1 + estimates.steps)]
    known = _errors_known(estimates.bands_from(estimates.starts))
    # Growth over a year looks two years back, from the earliest origin of a group.
    now = min(prior.now, 2 * estimates.plan.per_year + int(np.ptp(prior.starts)))
    now = now if drawn else prior.now

    def of(chosen: Indices) -> Array:
        own = None if errors is None else errors[:, chosen]
        return moved(estimates.paths, form, chosen, shift[:, chosen, None], own, now)

    labels = [estimates.plan.panel.countries[c] for c in countries] + [g.name for g in groups]
    starts = np.r_[estimates.starts[countries], [estimates.starts[g.members].min() for g in groups]]
    values = of(countries)
    if groups:
        sums = [group.summed(of(group.members), estimates.paths) for group in groups]
        values = np.concatenate([values, np.stack(sums, axis=1)], axis=1)
    # A member that does not vary has no errors, and must not take the group's bands away.
    members = [g.members[~estimates.constant[g.members]] for g in groups]
    of_groups = [known[:, m].min(axis=1) if len(m) else 0 * known[:, 0] for m in members]
    origins = estimates.plan.panel.periods[starts.astype(int)]
    return SamplePaths(
        values, now, labels, origins, np.column_stack([known[:, countries], *of_groups])
    )


def past_sample_paths(estimates: Estimates, form: Form, origin: int) -> SamplePaths:
    """Every country's from a row of the panel, with fewer draws and under no conditions."""
    plan, paths, origins = estimates.plan, estimates.paths, np.full_like(estimates.starts, origin)
    errors, now = estimates.drawn_errors(origin, FEW_DRAWS), 2 * plan.per_year
    shift = np.zeros((paths.now + 1 + len(errors), len(origins), 1))
    cells = origins - plan.origins.start, np.arange(len(origins))
    values = _moved(paths, form, cells, shift, errors, now)
    known = _errors_known(estimates.bands_from(origins))
    return SamplePaths(values, now, plan.panel.countries, plan.panel.periods[origins], known)


def moved(
    paths: Paths, form: Form, countries: Indices, shift: Array, errors: Array | None, now: int
) -> Array:
    """These countries' own outlooks, from `now` periods before their origins.

    `shift` is (periods, countries, n), in modelled values. `errors` add draws on the last axis.
    """
    return _moved(paths, form, (paths.start[countries], countries), shift, errors, now)


def _moved(
    paths: Paths,
    form: Form,
    cells: tuple[Indices, Indices],
    shift: Array,
    errors: Array | None,
    now: int,
) -> Array:
    centre = paths.forecast[form][:, *cells, None]
    logs = paths.forecast.get("published", paths.forecast[form])[: len(centre), *cells, None]
    move = paths.moves(form, shift[: len(centre)], np.concatenate([logs[:1], logs]))
    if form == "flat":
        move = np.concatenate([move[: paths.now], move[[paths.now] * (len(move) - paths.now)]])
    centre = (centre + move)[paths.now - now :]
    if errors is None:
        return np.asarray(centre)
    values = np.repeat(centre, 1 + errors.shape[-1], axis=-1)
    ahead = errors[: len(values) - now - 1]
    values[now + 1 :, :, 1:] += paths.moves(form, ahead, (logs + move)[paths.now :])
    return values


def _errors_known(bands: Predictive) -> Array:
    return np.where(bands.spread >= 0, bands.errors_known, 0)
