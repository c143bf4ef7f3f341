"""How close the loadings' errors are to a centred Gaussian."""

import numpy as np
import pandas as pd
from scipy import stats

from famar.simulation.findings import Finding, answer

_FEWEST = 30
_LEVEL = 0.05
_CRITICAL = stats.norm.isf(_LEVEL / 2)
# What counts as close, for the distribution function and for the coverage of an interval.
_CLOSE = 0.02


def standardised(table: pd.DataFrame) -> pd.DataFrame:
    """Replications × entries, each divided by its standard deviation but not centred."""
    errors = table.pivot(index="replication", columns="measure", values="value")
    errors = errors[table["measure"].unique()]
    return errors / errors.std()


def diagnostics(table: pd.DataFrame) -> pd.DataFrame:
    """For each entry. `distance` is Kolmogorov's, and `bias` is in standard deviations."""
    z = standardised(table)
    return pd.DataFrame(
        {
            "bias": z.mean(),
            "skewness": z.skew(),
            "excess_kurtosis": z.kurt(),
            "coverage_95": (z.abs() <= _CRITICAL).where(z.notna()).astype(float).mean(),
            "distance": z.apply(lambda entry: stats.ks_1samp(entry, stats.norm.cdf).statistic),
        }
    )


def findings(table: pd.DataFrame) -> list[Finding]:
    count = table["replication"].nunique()
    if count < _FEWEST:
        return [
            Finding(
                "",
                f"Too few replications to judge a distribution: {count}, where {_FEWEST} are "
                "needed.",
            )
        ]
    entries = diagnostics(table)
    level = _LEVEL / len(entries)  # every entry is a chance of a false alarm
    distance, chance = entries["distance"].max(), stats.kstwo.isf(level, count)
    coverage, bias = entries["coverage_95"], entries["bias"].abs()
    spread = stats.norm.isf(level / 2) / np.sqrt(count)
    slack = max(_CLOSE, spread * np.sqrt(_LEVEL * (1 - _LEVEL)))
    covered = (coverage - (1 - _LEVEL)).abs().max() <= slack
    return [
        Finding(
            "Are the errors close to Gaussian?",
            f"{answer(distance <= max(_CLOSE, chance))}. Over {len(entries)} loadings, the "
            f"largest gap between the measured and the Gaussian distribution is {distance:.1%}; "
            f"chance alone allows {chance:.1%}.",
        ),
        Finding(
            "Do Gaussian 95% intervals cover the truth as often as they should?",
            f"{answer(covered)}. They do so in {coverage.min():.1%} to {coverage.max():.1%} of "
            "the replications.",
        ),
        Finding(
            "Are the errors centred on zero?",
            f"{answer(bias.max() <= spread)}. The largest bias is {bias.max():.2f} standard "
            f"deviations, and {(bias > spread).sum()} of {len(entries)} loadings exceed the "
            f"{spread:.2f} that chance alone allows.",
        ),
    ]
