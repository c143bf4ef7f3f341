"""What a study measured."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from famar.simulation import findings, normality
from famar.simulation.checkpoint import Identity, Key
from famar.simulation.experiments import Measured, loading_errors
from famar.simulation.studies import STUDIES, Study


@dataclass(frozen=True)
class StudyResult:
    """`table` has the columns data, point, replication, method, measure and value."""

    identity: Identity
    table: pd.DataFrame

    @classmethod
    def gathered(cls, identity: Identity, finished: Mapping[Key, Measured]) -> "StudyResult":
        rows = [
            (*key, method, measure, value)
            for key in sorted(finished)
            for method, values in finished[key].items()
            for measure, value in values.items()
        ]
        table = pd.DataFrame(rows, columns=["point", "replication", "method", "measure", "value"])
        table.insert(0, "data", "simulated")
        return cls(identity, table)

    @property
    def study(self) -> Study:
        return STUDIES[self.identity.study]

    @property
    def about_normality(self) -> bool:
        return self.study.experiment is loading_errors

    @property
    def coverage(self) -> dict[str, object]:
        """What repeats the study, as the last columns of a table that counts its replications."""
        return {
            "study": self.identity.study,
            "size": self.identity.size,
            "seed": self.identity.seed,
        }

    def description(self) -> str:
        """The sizes, the replications and the seed, in one sentence."""
        grid = self.study.size(self.identity.size).shapes
        shapes = [grid[point] for point in self.table["point"].unique()]
        first, last = shapes[0], shapes[-1]
        panel = " to ".join(dict.fromkeys(f"{s.p1} × {s.p2}" for s in (first, last)))
        periods = " to ".join(dict.fromkeys(f"{s.n:,}" for s in (first, last)))
        count = self.table["replication"].nunique()
        return (
            f"Simulated data: {panel} countries × indicators, {periods} periods, "
            f"{first.k1} × {first.k2} factors, {count:,} replication{'s' * (count > 1)}"
            f"{' at each size' * (len(shapes) > 1)}, seed {self.identity.seed}."
        )

    def summary(self) -> pd.DataFrame:
        """One row for each point, method and measure."""
        values = self.table.groupby(["data", "point", "method", "measure"], sort=False)["value"]
        summary = values.agg(replications="count", mean="mean", sd="std")
        for name, share in (("lower_quartile", 0.25), ("median", 0.5), ("upper_quartile", 0.75)):
            summary[name] = values.quantile(share)
        if self.about_normality:
            summary = summary.join(normality.diagnostics(self.table))
        return summary.reset_index()

    def findings(self) -> list[findings.Finding]:
        """Each of the paper's claims that the study bears on, as a question with its answer."""
        if self.about_normality:
            return normality.findings(self.table)
        return findings.findings(self.table, self.study.varies)
