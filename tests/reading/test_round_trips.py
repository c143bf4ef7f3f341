"""Seeded properties: any panel reads back equal, and damage never gives a traceback."""

import csv
import io
import random

import pytest

from famar.errors import FamarError
from famar.panel.assembly import to_panel
from famar.reading import NamedBytes
from famar.reading.files import delimited
from tests.reading.samples import archive, cells, read, workbook

COUNTRIES = ["USA", "DE", "Türkiye", "Côte d'Ivoire", "New Zealand", "JPN", "Korea, Rep.", "EA19"]
INDICATORS = ["gdp", "cpi", "Dp", "long_rate", "Exports, % of GDP", "chômage", "M3"]
PERIOD_STYLES = {
    1: ["{y}", "{y}-12-31", "01.01.{y}", "YR{y}"],
    4: ["{y}Q{n}", "{y}-Q{n}", "Q{n} {y}", "{y}q{n}", "{y}-{m:02}-01", "{m}/15/{y}"],
    12: ["{y}-{m:02}", "{y}M{m:02}", "{y}m{m}", "{m:02}/{y}", "28/{m:02}/{y}"],
}
LOCALES = [(",", ".", ""), (",", ".", ","), (";", ",", "."), (";", ",", "\u00a0"), ("\t", ",", "")]


class Sample:
    """A ragged panel, and the ways of laying it out as rows of cells."""

    def __init__(self, seed):
        self.random = pick = random.Random(seed)
        self.countries = pick.sample(COUNTRIES, pick.randint(2, 4))
        self.indicators = pick.sample(INDICATORS, pick.randint(1, 3))
        per_year = pick.choice([1, 4, 12])
        style = pick.choice(PERIOD_STYLES[per_year])
        start = pick.randint(1950 * per_year, 2020 * per_year)
        self.periods = {}
        for year, part in (divmod(start + t, per_year) for t in range(pick.randint(3, 9))):
            tidy = {1: f"{year}", 4: f"{year}Q{part + 1}", 12: f"{year}-{part + 1:02}"}[per_year]
            self.periods[tidy] = style.format(y=year, n=part + 1, m=part * 12 // per_year + 1)
        self.pairs = [(c, i) for c in self.countries for i in self.indicators]
        self.cells = {
            (*pair, period): round(pick.uniform(-5000, 5000), 2)
            for pair in self.pairs
            for t, period in enumerate(self.periods)
            if t < 2 or pick.random() < 0.8
        }

    def long(self):
        rows = [[c, i, self.periods[p], value] for (c, i, p), value in self.cells.items()]
        self.random.shuffle(rows)
        return [["Country", "Indicator", "Date", "Value"], *rows]

    def by_indicator(self):
        return [["time", "geo", *self.indicators]] + [
            [text, c, *(self.cells.get((c, i, p)) for i in self.indicators)]
            for c in self.countries
            for p, text in self.periods.items()
        ]

    def by_period(self):
        return [["Location", "Variable", *self.periods.values()]] + [
            [*pair, *(self.cells.get((*pair, p)) for p in self.periods)] for pair in self.pairs
        ]

    def by_series(self):
        joint = self.random.choice(["{0}_{1}", "{1}.{0}", "{0} - {1}", "{1} ({0})"])
        return [["period", *(joint.format(*pair) for pair in self.pairs)], *self._series_rows()]

    def two_heading_rows(self):
        countries, indicators = zip(*self.pairs, strict=True)
        return [["", *countries], ["date", *indicators], *self._series_rows()]

    def _series_rows(self):
        return [
            [text, *(self.cells.get((*pair, p)) for pair in self.pairs)]
            for p, text in self.periods.items()
        ]

    def saved(self, layout):
        pick, rows = self.random, getattr(self, layout)()
        if pick.random() < 0.4:
            rows = [["My figures"], [], *rows, [], ["Source: invented"]]
        if pick.random() < 0.2:
            return workbook({"Sheet1": rows})
        separator, decimal, thousands = pick.choice(LOCALES)
        marks = str.maketrans({".": decimal, ",": thousands})
        missing = pick.choice(["", "NA", "..", "n/a", ":"])

        def written(cell):
            return f"{cell:,.2f}".translate(marks) if isinstance(cell, float) else cell

        text = io.StringIO()
        csv.writer(
            text,
            delimiter=separator,
            lineterminator=pick.choice(["\n", "\r\n"]),
            quoting=pick.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        ).writerows([missing if cell is None else written(cell) for cell in row] for row in rows)
        encoding = pick.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
        file = NamedBytes("panel.txt", text.getvalue().encode(encoding))
        return archive(file) if pick.random() < 0.1 else file


LAYOUTS = ["long", "by_indicator", "by_period", "by_series", "two_heading_rows"]


def damaged(data, pick):
    for _ in range(pick.randint(1, 3)):
        at = pick.randrange(len(data) + 1)
        noise = bytes(pick.choices(b',;"\t\n\r\x00\xff-.:019Q ', k=pick.randint(0, 3)))
        data = data[:at] + noise + data[at + pick.choice([0, 1, 1, 5, 40, len(data)]) :]
    return data


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_panel_reads_back_equal(layout, monkeypatch):
    for seed in range(24):
        monkeypatch.setattr(delimited, "LARGE", seed % 2 * 10**6)
        sample = Sample(seed)
        reading = read(sample.saved(layout))
        assert cells(reading) == sample.cells, f"seed {seed}"
        assert not reading.warnings, f"seed {seed}"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_damage_gives_a_panel_or_a_message_naming_the_cause(layout, monkeypatch):
    refusals = []
    for seed in range(30):
        monkeypatch.setattr(delimited, "LARGE", seed % 2 * 10**6)
        sample = Sample(seed)
        file = sample.saved(layout)
        try:
            to_panel(read(NamedBytes(file.name, damaged(file.data, sample.random))))
        except FamarError as error:
            refusals.append((file.name, str(error)))
    assert 0 < len(refusals) < 30
    assert [text for name, text in refusals if name not in text and "frequency" not in text] == []
