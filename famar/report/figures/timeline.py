"""Lines over time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from famar.forecast import Backtest, Plan
from famar.forecast.explanation import Explanation
from famar.model import Array, Indices, Mask
from famar.panel.wording import short_names
from famar.periods import PERIODS_PER_YEAR
from famar.projection import Outlook
from famar.report.figures import style
from famar.report.figures.style import about, finished, plain, translucent
from famar.settings import MODELS

MODEL_COLOURS = {
    "famar": style.BLUE,
    "factors_only": style.SKY,
    "idiosyncratic_only": style.PINK,
    "matrix_regression": style.RED,
    "mean": "#b0a58f",
    "ar1": style.ORANGE,
    "diffusion": style.GREEN,
    "ridge": "#8c6bd1",
    "dfm": "#a6761d",
}
_BAND_OPACITY = {50: 0.42, 80: 0.26, 95: 0.15}


def line(
    periods: pd.PeriodIndex, values: Array, name: str, colour: str, **more: object
) -> go.Scatter:
    options = {"mode": "lines", "line": {"color": colour, "width": 2}} | more
    return go.Scatter(
        x=_years(periods),
        y=values,
        name=plain(name, 60),
        text=list(periods.astype(str)),
        hovertemplate="%{text}: %{y:,.4~r}",
        **options,
    )


def over_time(traces: list[go.Scatter], unit: str, simulated: bool, height: int = 340) -> go.Figure:
    figure = go.Figure(
        traces, {"yaxis": {"title": plain(unit, 36, 2)}, "xaxis": {"tickformat": "d"}}
    )
    dates = np.concatenate([trace.x for trace in traces])
    if len(dates) and np.ptp(dates) < 12:
        figure.update_xaxes(dtick=1)
    return finished(figure, height, simulated)


def series(periods: pd.PeriodIndex, values: Array, unit: str, simulated: bool) -> go.Figure:
    return over_time([line(periods, values, "", style.BLUE)], unit, simulated, 260)


def sketch(values: pd.Series) -> go.Figure:
    """A series at a glance, under its own name."""
    periods = values.index
    years = _years(periods) if isinstance(periods, pd.PeriodIndex) else list(periods)
    trace = go.Scatter(x=years, y=values, mode="lines", line={"color": style.BLUE, "width": 1.5})
    trace.update(text=list(map(str, periods)), hovertemplate="%{text}: %{y:,.4~r}<extra></extra>")
    name = plain(values.name or "")
    title = {"text": name, "font": {"size": 11, "weight": "normal"}, "x": 0}
    more = 15 * name.count("<br>")
    figure = finished(go.Figure(trace, {"title": title, "xaxis": {"nticks": 4}}), 130 + 2 * more)
    figure.update_layout(margin_t=20 + 2 * more if name else 4, yaxis_nticks=4)
    return about(figure, subject=str(values.name or ""))


def factor_series(explained: Explanation, indicator_factor: int) -> go.Figure:
    """Over the window's training periods, one line for each country factor."""
    plan, k = explained.plan, indicator_factor
    values = explained.F[:-1, :, k] / np.maximum(explained.factor_sd[:, k], 1e-300)
    periods = plan.panel.periods[: explained.row - plan.horizon + 1][-len(values) :]
    traces = [
        line(periods, values[:, a], name, style.PALETTE[a % len(style.PALETTE)])
        for a, name in enumerate(explained.factor_names[0])
    ]
    figure = over_time(traces, "Standard deviations", plan.panel.simulated)
    return about(figure, subject=explained.factor_names[1][k])


def _years(periods: pd.PeriodIndex) -> Array:
    """Years as numbers, which any year has, unlike a timestamp."""
    per_year = PERIODS_PER_YEAR[periods.freqstr[0].replace("Y", "A")]
    return 1970 + periods.asi8 / per_year


def band(periods: pd.PeriodIndex, lower: Array, upper: Array, level: int) -> go.Scatter:
    """One closed shape for each stretch of periods that has a band."""
    known = np.flatnonzero(~np.isnan(lower))
    x, y, years = [], [], _years(periods)
    for rows in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        x += [*years[rows], *years[rows[::-1]], years[rows[0]]]
        y += [*lower[rows], *upper[rows[::-1]], np.nan]
    return go.Scatter(
        x=x,
        y=y,
        name=f"{level}% band",
        mode="none",
        fill="toself",
        fillcolor=translucent(style.BLUE, _BAND_OPACITY[level]),
        hoverinfo="skip",
    )


def forecast_against_actual(
    result: Backtest, country: int, models: list[str], dates: Mask
) -> go.Figure:
    def shown(values: Array) -> Array:
        return np.where(dates, values[:, country], np.nan)[span]

    inside = np.flatnonzero(dates)
    span = slice(inside[0], inside[-1] + 1)
    periods, traces = result.periods[span], []
    lower, upper = map(shown, result.bands(models[0]).bounds(80))
    if not np.isnan(lower).all():
        traces.append(band(periods, lower, upper, 80))
    traces.append(
        line(
            periods,
            shown(result.actual),
            "Actual",
            style.GREY,
            mode="lines+markers",
            marker={"size": 4},
        )
    )
    traces += [
        line(periods, shown(result.track(m).forecast), MODELS[m], MODEL_COLOURS[m]) for m in models
    ]
    figure = over_time(traces, result.plan.unit, result.plan.panel.simulated)
    return about(figure, subject=subject_of(result.plan, [country]))


def subject_of(run: Plan | Outlook, countries: Sequence[int] | Indices) -> str:
    """Whose target a chart shows."""
    panel = run.panel
    first = panel.country_name(panel.countries[countries[0]])
    whose = first if len(countries) == 1 else f"average of {len(countries)} countries"
    return f"{short_names(panel)[run.settings.target]}, {whose}"


def gain_curve(errors: Array, baseline_errors: Array) -> Array:
    """Cumulative squared-error gain, averaged over countries and scaled to end at R²."""
    gains = baseline_errors**2 - errors**2
    total = np.where(np.isnan(gains), 0, baseline_errors**2).sum(axis=0)
    scored = total > 0
    return (np.nancumsum(gains[:, scored], axis=0) / total[scored]).sum(axis=1) / (
        scored.sum() or np.nan
    )


def cumulative_gain(
    periods: pd.PeriodIndex,
    errors: dict[str, Array],
    baseline_errors: Array,
    simulated: bool,
    height: int = 340,
) -> go.Figure:
    """`errors` are keyed by model, or by any other name."""
    traces = [
        line(
            periods,
            gain_curve(values, baseline_errors),
            MODELS.get(name, name),
            MODEL_COLOURS.get(name, style.PALETTE[k % len(style.PALETTE)]),
            legendrank=k + 1,
        )
        for k, (name, values) in enumerate(errors.items())
    ]
    # Reversed, so that the first line lies on top of any that equal it.
    figure = over_time(
        traces[::-1], "Squared error saved, as a share of the mean's total", simulated, height
    )
    return figure.update_layout(showlegend=True)


def backtest_gain(result: Backtest, countries: np.ndarray, dates: Mask) -> go.Figure:
    cells = np.ix_(dates, countries)
    errors = {m: result.errors(m)[cells] for m in result.settings.models if m != "mean"}
    figure = cumulative_gain(
        result.periods[dates],
        errors or {"mean": result.errors("mean")[cells]},
        result.errors("mean")[cells],
        result.plan.panel.simulated,
    )
    return about(figure, subject=subject_of(result.plan, countries))
