"""A stored round opens however it was zipped, is never data, and says where it is damaged."""

import re

import pytest

import famar
from famar.reading import NamedBytes
from famar.report.exports import zipped
from famar.runs import holds_outlook, holds_settings, oldest_first, open_round
from tests.panels import tidy_csv
from tests.projection.test_rounds import EARLIER, LATER, files_of


@pytest.fixture(scope="module")
def files():
    return files_of(EARLIER)


def inside(folder, files):
    return {folder + name: content for name, content in files.items()}


PACKINGS = {
    "as downloaded": lambda files: files,
    "in a folder": lambda files: inside("2026/may/", files),
    "on Windows": lambda files: inside("may\\", files),
    "on a Mac": lambda files: inside("__MACOSX/may/._", files) | inside("may/", files),
    "with a kept run": lambda files: (
        inside("may/kept-1/", dict.fromkeys(files, b"")) | inside("may/", files)
    ),
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_a_zip_is_a_round_and_never_data(files, packing):
    file = NamedBytes("old.zip", zipped(PACKINGS[packing](files)))
    assert holds_settings(file) and holds_outlook(file)
    assert open_round(file).periods["forecast"].notna().any()
    with pytest.raises(famar.FamarError, match=r"old\.zip.* never read as data.*famar compare"):
        famar.read_panel(NamedBytes("data.csv", tidy_csv(LATER)), file)


def test_results_are_not_data_when_loose_or_in_a_second_zip_but_the_stored_data_are(files):
    loose = NamedBytes("may/outlook.csv", files["outlook.csv"])
    for file in (loose, NamedBytes("all.zip", zipped({"old.zip": zipped(files)}))):
        with pytest.raises(famar.FamarError, match="never read as data"):
            famar.read_panel(file)
    own = NamedBytes("outlook.csv", files["tidy-data.csv"])
    assert set(famar.read_panel(own).countries) == set(EARLIER.countries)


def test_a_zip_of_two_rounds_is_refused(files):
    both = zipped(inside("may/", files) | inside("june/", files))
    with pytest.raises(famar.FamarError, match="several runs: may/, june/"):
        open_round(NamedBytes("both.zip", both))


def test_rounds_are_ordered_by_their_data(files):
    new, old = NamedBytes("a.zip", zipped(files_of(LATER))), NamedBytes("b.zip", zipped(files))
    assert oldest_first([new, old]) == oldest_first([old, new]) == [old, new]


def with_cell(column, text):
    def edit(content):
        headings, first, *rest = (line.split(b",") for line in content.splitlines())
        first[headings.index(column)] = text
        return b"\n".join(b",".join(cells) for cells in (headings, first, *rest))

    return edit


TO_ANY_TABLE = [
    (lambda content: b"", "it is empty"),
    (lambda content: content + content.splitlines()[1], "repeats"),
    (lambda content: content.replace(b"forecast", b"mine", 1), "no column forecast"),
    (lambda content: content.replace(b",", b";"), "no column country"),
    (lambda content: content[: content.rindex(b",")], "cells under"),
    (lambda content: bytes(range(256)), "no column"),
    (with_cell(b"forecast", b"n/a"), "row 2 has “n/a” for its forecast"),
    (with_cell(b"country", b""), "for its country"),
]
DAMAGE = [
    *((name, *each) for name in ("outlook.csv", "annual.csv") for each in TO_ANY_TABLE),
    ("outlook.csv", lambda content: content.splitlines()[0], "holds no forecast"),
    ("outlook.csv", with_cell(b"horizon", b"99"), "last horizon"),
    ("outlook.csv", with_cell(b"period", b"2015-07"), "for its period"),
    ("annual.csv", with_cell(b"year", b"next"), "for its year"),
    ("tidy-data.csv", lambda content: b"", "does not give"),
    ("tidy-data.csv", lambda content: content.splitlines()[0], "does not give"),
    ("settings.toml", lambda content: content + b"\n[", "not a valid"),
    ("settings.toml", lambda content: b"", "names no data"),
]


@pytest.mark.parametrize(("name", "edit", "words"), DAMAGE)
def test_damage_is_named(files, name, edit, words):
    damaged = NamedBytes("may.zip", zipped(files | {name: edit(files[name])}))
    with pytest.raises(famar.FamarError, match=f"{re.escape(f'may.zip/{name}')}.*{words}"):
        open_round(damaged)


def test_a_broken_zip_is_named(files):
    with pytest.raises(famar.FamarError, match=r"may\.zip holds no readable"):
        open_round(NamedBytes("may.zip", zipped(files)[:-100]))
