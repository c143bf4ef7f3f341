"""SDMX-CSV's `ACTION` column, by which a later row replaces or deletes earlier ones."""

import numpy as np
import pandas as pd

from famar.reading.grouping import Indices, group_ids
from famar.reading.layout.table import Along, Table

_ACTIONS = set("IAMRD")  # information, append, merge, replace, delete


def withdrawn_rows(table: Table) -> Indices:
    """The rows of the grid whose values no longer hold."""
    grid, headings = table.grid, [heading.upper() for heading in table.headings]
    is_sdmx = any(heading.startswith("STRUCTURE") for heading in headings)
    if table.across or "ACTION" not in headings or not is_sdmx:
        return table.rows[:0]
    # A row that deletes a whole series has no period, and so is not among the table's.
    rows = grid.filled_rows(table.header + 1, len(grid.codes))
    actions = grid.column(rows, headings.index("ACTION"))
    if not set(grid.words(pd.unique(actions))) & _ACTIONS - {"I"}:
        return rows[:0]
    letters, action = _texts(table, rows, headings.index("ACTION"))
    action = letters[action]
    keys = [
        _texts(table, rows, field.position)
        for field in table.fields
        if field.along is Along.ROWS and field.position >= 0
        if field.role not in ("flag", "ignore") and not field.spells_out
    ]
    ids = np.column_stack([codes for _, codes in keys])
    has_value = grid.cells(rows, table.value_columns).any(axis=1)
    withdrawn = _followed_by(ids, (action == "R") | (np.isin(action, ("A", "M")) & has_value))

    deletes = action == "D"
    for field in table.having("flag"):  # a dash marks what alone is to be deleted
        marks, codes = _texts(table, rows, field.position)
        deletes &= has_value | (marks[codes] != "-")
    stated = np.column_stack([texts[codes] != "" for texts, codes in keys])
    for given in np.unique(stated[deletes], axis=0):  # an empty cell stands for any label
        withdrawn |= _followed_by(ids[:, given], deletes & (stated == given).all(axis=1))
    return rows[withdrawn | (action == "D")]


def _texts(table: Table, rows: Indices, column: int) -> tuple[np.ndarray, Indices]:
    """The distinct texts of a column, and the one that each row has."""
    codes, cells = pd.factorize(table.grid.column(rows, column))
    joined, texts = pd.factorize(np.array(table.grid.words(cells), object))
    return texts, joined[codes]


def _followed_by(ids: Indices, acts: np.ndarray) -> np.ndarray:
    """For each row, whether a later one that acts has the same ids."""
    position = np.arange(len(ids))
    key = group_ids(np.zeros_like(position), *ids.T)
    last = np.full(key.max() + 1, -1)
    np.maximum.at(last, key[acts], position[acts])
    return last[key] > position
