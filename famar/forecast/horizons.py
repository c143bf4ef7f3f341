"""The backtests of several horizons: side by side where each is too small to share out."""

from collections.abc import Callable, Iterator, Sequence

from famar.forecast.backtest import Backtest
from famar.forecast.loop import gains_from_threads
from famar.forecast.plan import Plan
from famar.forecast.workload import estimated_seconds
from famar.parallel import results_in_turn
from famar.progress import Progress, part_of

# A backtest in another thread can neither report its progress nor be interrupted.
_BRIEF_SECONDS = 0.5


def each_backtest(
    plans: Sequence[Plan],
    progress: Progress | None = None,
    earlier: Callable[[Plan], Sequence[Backtest]] = lambda _: (),
) -> Iterator[Backtest]:
    """In the plans' order. `earlier` finds the runs of a plan with other models."""
    together = all(gains_from_threads(p) and estimated_seconds(p) < _BRIEF_SECONDS for p in plans)

    def run(k: int) -> Backtest:
        report = None if together else part_of(progress, k, len(plans))
        return Backtest(plans[k], report, earlier(plans[k]))

    with results_in_turn(run, range(len(plans)), together) as finished:
        for done, result in enumerate(finished, start=1):
            if progress and together:
                progress(done, len(plans))
            yield result
