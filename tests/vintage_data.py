"""Invented vintages: each month revises the last periods, and two of them change the base."""

import numpy as np
import pandas as pd

from famar.reading import NamedBytes
from famar.report.exports import record_files
from famar.runs import assembled, open_settings, read_series

CELL = ["country", "indicator", "period"]


def whole_vintages(countries=("USA",), first="2008-01", last="2013-12", monthly=("ip", "sales")):
    """Every vintage in full. GDP is out a month after its quarter, and in DEU two months."""
    generator, tables = np.random.default_rng(0), []
    months = pd.period_range("1995-01", last, freq="M")
    for country in countries:
        cycle = np.convolve(generator.normal(size=len(months)), 0.8 ** np.arange(12))[: len(months)]
        for k, label in enumerate(("gdp", *monthly)):
            logs = pd.Series(
                0.2 + 0.2 * cycle + generator.normal(0, 0.2, len(months)), months
            ).cumsum()
            ends, delay = months, k
            if label == "gdp":
                logs, ends = logs.groupby(months.asfreq("Q")).mean(), months[2::3]
                delay = 1 + (country == "DEU")
            for vintage in pd.period_range(first, last, freq="M"):
                known = logs[ends + delay <= vintage].copy()
                known.iloc[-4:] += generator.normal(0, 0.2, 4)
                base = 100 * 1.3 ** (vintage.year // 3 - 669)
                values = (base * np.exp(known / 100)).round(3)
                labels = {"country": country, "indicator": label, "period": known.index.astype(str)}
                tables.append(
                    pd.DataFrame(labels | {"vintage": str(vintage), "value": values.values})
                )
    return pd.concat(tables, ignore_index=True)


def as_changes(table):
    return table[table["value"] != table.groupby(CELL)["value"].shift()]


def cut(table, month):
    """The plain file of that month, made with pandas alone."""
    known = table[table["vintage"] <= month].sort_values("vintage", kind="stable")
    known = known.drop_duplicates(CELL, keep="last").dropna().drop(columns="vintage")
    return known.sort_values(CELL, ascending=[False, True, True])


def scrambled_after(table, month):
    """With other numbers in every later vintage, of either sign but for GDP."""
    noise = np.random.default_rng(1).uniform(0.2, 3, len(table))
    noise -= (table["indicator"] != "gdp") * 0.25
    return table.assign(value=table["value"].where(table["vintage"] <= month, 100 * noise))


def csv(table, name="data.csv"):
    return NamedBytes(name, table.to_csv(index=False).encode())


def reopened(levels, settings):
    files = record_files(levels, settings, "")
    settings, stored, _ = open_settings(NamedBytes("settings.toml", files["settings.toml"]))
    reading = read_series([NamedBytes(stored.file, files[stored.file])], settings, stored)
    return assembled(reading, settings, stored)[1], settings


def without_vintages_of(table, label):
    latest = cut(table, "9999")
    return pd.concat([table[table["indicator"] != label], latest[latest["indicator"] == label]])
