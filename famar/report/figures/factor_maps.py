"""The paper's two pictures, each whole in one figure: the varimax loadings, and the impacts A."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from famar.forecast.explanation import Explanation, Impacts
from famar.forecast.factor_names import Factor
from famar.model import Array, Indices
from famar.panel.wording import short_names
from famar.report.factors import impact_unit, members_in_words, windows_in_words
from famar.report.figures.heatmaps import cells, member_names
from famar.report.figures.sheet import LINE, SIZE, WIDTH, Columns, Sheet, fitted, widest
from famar.report.figures.style import DIVERGING, about, pixels
from famar.report.outlook import largest_first
from famar.report.tables import digits_for

MOST_ROWS, MOST_COUNTRIES = 30, 24
_GAP = 12  # between heatmaps
_MUTED = "Cells in brackets could be zero: they lie within 1.96 bootstrap standard errors of it."


def loadings_figure(explained: Explanation, credit: str, mute: bool = False) -> go.Figure:
    """Countries beside indicators, or above them where the labels need the whole width."""
    panel, rotated = explained.plan.panel, explained.rotated
    sheet = Sheet(
        "Varimax loadings of countries and indicators",
        windows_in_words(explained),
        panel.simulated,
    )
    sheet.leave_room_for_key()
    loadings = rotated.R, rotated.C
    orders = [_strongest_rows(values) for values in loadings]
    names = [[each[i] for i in o] for each, o in zip(member_names(panel), orders, strict=True)]
    narrow = [[fitted(name, 125) for name in each] for each in names]
    beside = max(values.shape[1] for values in loadings) <= 5 and all(
        widest(rows) <= 135 and max(map(len, rows)) <= 2 for rows in narrow
    )
    width, top = (WIDTH - _GAP) / 2 if beside else WIDTH, sheet.y
    for k, title in enumerate(("Countries", "Indicators")):
        values, order, factors = loadings[k], orders[k], explained.named_factors[k]
        rows = narrow[k] if beside else [fitted(name, 300) for name in names[k]]
        x, y = (k * (width + _GAP), top) if beside else (0, sheet.y)
        room = max(widest(rows) + 8, 85)
        columns = _columns(factors, min(110, (width - room) / len(factors)))
        row_height = 5 + LINE * max(map(len, rows))
        errors = getattr(explained.standard_errors(), "RC"[k])[order] if mute else None
        labels = names[k], explained.factor_names[k]
        if len(order) < len(values):
            title += f": the {len(order)} of {len(values):,} that load most"
        sheet.write([title], x, y, 12, weight="bold")
        trace = _cells(values[order], labels, errors, 2, columns.width)
        sheet.heatmap(trace, (x + room, y + 22), rows, row_height, columns)
        sheet.y = max(sheet.y, y + 22 + row_height * len(rows) + columns.height + 16)
    _footnotes(sheet, explained, [_MUTED] * mute, credit)
    figure = sheet.figure(_colours(1), "Loading (each factor's squares add up to 1)")
    return about(figure, variant=explained.origin)


def impacts_figure(
    impacts: Impacts,
    credit: str,
    standardised: bool = True,
    mute: bool = False,
    focus: Sequence[int] = (),
) -> go.Figure:
    """One small heatmap for each country. Those in `focus` are drawn, however many there are."""
    explained, plan = impacts.explained, impacts.explained.plan
    panel, (row_factors, column_factors) = plan.panel, explained.named_factors
    values = impacts.values(standardised)
    errors = impacts.errors(standardised) if mute else None
    by_size = largest_first(plan, impacts.countries).tolist()
    drawn = sorted(by_size, key=lambda country: country not in focus)[:MOST_COUNTRIES]
    limit = _rounded_up(float(np.abs(values[drawn]).max(initial=0)))
    digits = digits_for(np.array([0.99 * limit]))
    target = short_names(panel)[plan.settings.target]
    sheet = Sheet(
        f"Impact of each factor on the forecast of {target}",
        "The matrix A: the move for a factor one standard deviation above normal. "
        + windows_in_words(explained, impacts.windows),
        panel.simulated,
    )
    sheet.leave_room_for_key()

    rows = [fitted(factor.label, 135) for factor in row_factors]
    room, row_height = max(widest(rows) + 8, 85), 3 + LINE * max(map(len, rows))
    longest_number = pixels(f"(−{limit:.{digits}f})" if mute else f"−{limit:.{digits}f}", 10)
    names = [panel.country_name(panel.countries[c]) for c in drawn]
    longest_word = widest([fitted(name, 0) for name in names] or [[""]])
    needed = max(len(column_factors) * (longest_number + 4), 1.1 * longest_word, 110) + _GAP
    across = max(1, min(len(drawn), int((WIDTH - room + _GAP) // needed)))
    step = min((WIDTH - room + _GAP) / across, 90 * len(column_factors) + needed)
    columns = _columns(column_factors, (step - _GAP) / len(column_factors))
    for first in range(0, len(drawn), across):
        titles = [fitted(name, 0.9 * (step - _GAP)) for name in names[first : first + across]]
        top = sheet.y + LINE * max(map(len, titles)) + 3
        for place, title in enumerate(titles):
            country, x = drawn[first + place], room + place * step
            sheet.write(title, x, top - LINE * len(title) - 3, SIZE, weight="bold")
            own = None if errors is None else errors[country]
            trace = _cells(values[country], explained.factor_names, own, digits, columns.width)
            lowest = first + place + across >= len(drawn)
            last_row = first + across >= len(drawn)
            # Slanted labels would reach into the neighbour, so the last row alone carries them.
            labelled = place == 0, last_row or (lowest and columns.angle != -45)
            sheet.heatmap(trace, (x, top), rows, row_height, columns, labelled)
        sheet.y = top + row_height * len(rows) + 10
    sheet.y += columns.height + 6

    notes = ["These are associations in past data, not causal effects.", *[_MUTED] * mute]
    if len(drawn) < len(by_size):
        which = "those listed first" if plan.settings.countries else "the largest economies first"
        notes.append(f"{len(drawn)} of {len(by_size)} countries are drawn, {which}.")
    if unfitted := len(plan.shown) - len(by_size):
        notes.append(f"Too few values leave {unfitted} of {len(plan.shown)} without a fit.")
    _footnotes(sheet, explained, notes, credit)
    figure = sheet.figure(_colours(limit), f"Impact, in {impact_unit(plan, standardised)}")
    when = "average" if impacts.windows > 1 else explained.origin
    return about(figure, variant=f"{when} {'sd' if standardised else 'points'}")


def _strongest_rows(loadings: Array) -> Indices:
    """Each factor's strongest in turn, so that none goes without. Its members stand together."""
    size = np.abs(loadings)
    in_turn = np.argsort(-size, axis=0, kind="stable").ravel()
    kept = np.array(list(dict.fromkeys(in_turn.tolist()))[:MOST_ROWS])
    return kept[np.lexsort((-size[kept].max(axis=1), size[kept].argmax(axis=1)))]


def _columns(factors: Sequence[Factor], width: float) -> Columns:
    return Columns([f.code for f in factors], [f.name for f in factors], width)


def _cells(
    values: Array,
    labels: tuple[Sequence[str], Sequence[str]],
    errors: Array | None,
    digits: int,
    width: float,
) -> go.Heatmap:
    """The numbers are written in where a cell is wide enough for them."""
    trace = cells(values, *labels, errors, digits)
    fits = max(pixels(text, 10) for text in np.ravel(trace.text)) <= width - 2
    return trace.update(texttemplate="%{text}" if fits else None, textfont_size=10, xgap=1, ygap=1)


def _footnotes(sheet: Sheet, explained: Explanation, notes: Sequence[str], credit: str) -> None:
    sheet.lists(*([members_in_words(f) for f in side] for side in explained.named_factors))
    members = "A factor's members load at least half as much as its strongest"
    against = any(m.endswith("(−)") for s in explained.named_factors for f in s for m in f.members)
    sheet.paragraph(" ".join([members + ", and (−) moves against it" * against + ".", *notes]), 10)
    sheet.paragraph(f"Source: {credit}. Estimated with FAMAR.", 10)


def _colours(limit: float) -> dict[str, object]:
    return {"cmin": -limit, "cmax": limit, "colorscale": DIVERGING}


def _rounded_up(size: float) -> float:
    """To a number that reads well on the key, as does its half."""
    if size == 0:
        return 1.0
    power = 10 ** np.floor(np.log10(size))
    return float(power * next(s for s in (1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10) if s * power >= size))
