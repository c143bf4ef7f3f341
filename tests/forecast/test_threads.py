"""Windows that are fitted on several threads."""

import threading
from dataclasses import replace

import pandas as pd
import pytest

import famar
from famar.forecast import each_backtest, loop, make_plan, workload
from famar.forecast.backtest import run_backtest
from tests.panels import growth_panel, with_gaps

PANEL = with_gaps(growth_panel(periods=70, signal=1.5))
SETTINGS = famar.Settings(window=24, rank=(2, 2), transform="none")

pytestmark = pytest.mark.filterwarnings("ignore::famar.errors.FamarWarning")


@pytest.fixture(autouse=True)
def short_batches(monkeypatch):
    monkeypatch.setattr(loop, "_BATCH_CELLS", 10_000)


def test_threads_change_no_forecast(monkeypatch):
    threaded = famar.backtest(PANEL, SETTINGS).forecasts
    monkeypatch.setattr(loop, "gains_from_threads", lambda plan: False)
    assert threaded["forecast"].notna().all()
    pd.testing.assert_frame_equal(
        threaded, famar.backtest(PANEL, SETTINGS).forecasts, check_exact=True
    )


def test_an_interrupted_run_drops_the_windows_not_yet_begun(monkeypatch):
    built, build = [], loop.build_windows

    def counted(rules, histories):
        built.extend(histories)
        return build(rules, histories)

    def interrupt(done, total):
        raise KeyboardInterrupt

    monkeypatch.setattr(loop, "build_windows", counted)
    with pytest.raises(KeyboardInterrupt):
        famar.backtest(growth_panel(periods=900), SETTINGS, progress=interrupt)
    assert 0 < len(built) < 400


def test_horizons_side_by_side_are_those_run_one_by_one(monkeypatch):
    plans = [make_plan(PANEL, replace(SETTINGS, horizon=h)) for h in (1, 2, 3)]
    threads, reports = set(), []

    def run_and_note_the_thread(*arguments):
        threads.add(threading.current_thread())
        return run_backtest(*arguments)

    monkeypatch.setattr(workload, "run_backtest", run_and_note_the_thread)
    together = each_backtest(plans, lambda *report: reports.append(report))
    assert threads
    assert threading.current_thread() not in threads
    assert reports == [(1, 3), (2, 3), (3, 3)]
    for plan, result in zip(plans, together, strict=True):
        alone = run_backtest(plan)
        pd.testing.assert_frame_equal(result.forecasts, alone.forecasts, check_exact=True)
