"""A table found in a grid: a block of value cells, and the fields that label them.

Every layout comes down to this. A label column is a field along the rows, a heading row is a
field along the columns, and a line above the table or the file's name is a constant field.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto

import numpy as np
import pandas as pd

from famar.reading.cells.numbers import TEXT
from famar.reading.files.grid import Grid, column_name
from famar.reading.grouping import Indices
from famar.reading.remarks import LayoutError, Remarks, SetAside

NO_COUNTRY = "no country is named"
_MARGIN, _MOST_LABELS = 12, 2_000  # rows and columns in which a table's labels are looked for


class Along(Enum):
    ROWS = auto()
    COLUMNS = auto()
    NOTHING = auto()


@dataclass(eq=False)
class Field:
    heading: str
    along: Along
    codes: Indices  # one per row or value column, pointing into `labels`
    labels: list[str]
    position: int = -1  # its column or row in the grid, if it has one
    role: str = ""
    chosen: bool = False  # the user gave the role
    names: "Field | None" = None  # the field that spells out these codes
    spells_out: bool = False  # it is the `names` of another field
    is_key: bool = False  # each label is about one country only
    derived: bool = False  # worked out from names and labels, so not the user's to overrule

    @classmethod
    def of(cls, heading: str, along: Along, labels: Sequence[str], role: str = "") -> "Field":
        codes, distinct = pd.factorize(np.array(labels, object))
        return cls(heading, along, codes, list(distinct), role=role)

    @classmethod
    def constant(cls, heading: str, label: str, role: str = "") -> "Field":
        return cls.of(heading, Along.NOTHING, [label], role)

    @classmethod
    def from_cells(
        cls, grid: Grid, heading: str, along: Along, cells: Indices, position: int
    ) -> "Field":
        codes, distinct = pd.factorize(cells)
        return cls(heading, along, codes, grid.words(distinct), position)

    @property
    def stated(self) -> list[str]:
        return [label for label in self.labels if label]

    def relabelled(self, labels: Sequence[str]) -> "Field":
        """The same field with each label replaced; labels that become equal are joined."""
        joined = Field.of(self.heading, self.along, labels)
        codes = self.codes if len(joined.labels) == len(labels) else joined.codes[self.codes]
        return replace(self, codes=codes, labels=joined.labels)

    def beside(self, other: "Field") -> list[str]:
        """For each label here, a label that `other` has in the same place."""
        codes = np.zeros(len(self.labels), int)
        if len(other.labels) > 1:
            codes[self.codes] = other.codes
        return [other.labels[code] for code in codes]

    def determines(self, other: "Field") -> bool:
        if other.along is not self.along or not 1 < len(other.labels) <= len(self.labels):
            return len(other.labels) == 1
        codes = np.zeros(len(self.labels), other.codes.dtype)
        codes[self.codes] = other.codes
        return np.array_equal(codes[self.codes], other.codes)

    def fill_merged_cells(self) -> None:
        """Let each empty cell take the label before it."""
        stated = np.array([bool(label) for label in self.labels])[self.codes]
        filled = self.codes[np.maximum.accumulate(np.where(stated, np.arange(len(stated)), 0))]
        self.codes, used = pd.factorize(filled)
        self.labels = [self.labels[code] for code in used]


@dataclass(eq=False)
class Table:
    grid: Grid
    header: int
    headings: list[str]  # of every column of the grid
    rows: Indices
    value_columns: Indices
    fields: list[Field]
    across: bool = False  # the periods are the headings
    is_dated: bool = True  # periods were found
    title: str = ""  # what sets it apart from other tables in its sheet
    ignored: list[int] = field(default_factory=list)  # columns of numbers that are not read
    origins: list[str] = field(default_factory=list)  # of labels that are not in the table
    examples: dict[str, str] = field(default_factory=dict)  # for some of those origins
    # Fields that tell what the series are and never name them. Each is headed by what it gives:
    # code, description, title, remark, transform, unit, adjustment or prices.
    about: list[Field] = field(default_factory=list)

    @property
    def is_tidy(self) -> bool:
        """Labels under these very headings are final, and are not taken apart."""
        return {"country", "indicator", "period", "value"} <= {h.casefold() for h in self.headings}

    def having(self, role: str) -> list[Field]:
        return [each for each in self.fields if each.role == role and not each.spells_out]

    def where(self, row: int, column: int) -> str:
        heading = self.grid.text(self.header, column)
        named = f"{column_name(column)} ({heading[:60]})" if heading else column_name(column)
        return f"{self.grid.source}, row {row + 1}, {named}"

    def where_is(self, field: Field, index: int) -> str:
        """The cell that holds a field's label for one row or value column."""
        if field.along is Along.ROWS and field.position >= 0:
            return self.where(int(self.rows[index]), field.position)
        if field.along is Along.COLUMNS and field.position >= 0:
            return self.where(field.position, int(self.value_columns[index]))
        if field.along is Along.ROWS:
            return f"{self.grid.source}, row {self.rows[index] + 1}"
        return f"{self.grid.source}, {field.heading}"


def set_aside(grid: Grid, error: LayoutError, remarks: Remarks) -> None:
    """Whether that stops the reading is decided once the other tables have been read."""
    margins = np.r_[grid.codes[:_MARGIN].ravel(), grid.codes[:, :_MARGIN][:_MOST_LABELS].ravel()]
    codes = np.unique(margins[grid.numbers.kinds[margins] == TEXT])[:_MOST_LABELS]
    name = f"The sheet {grid.sheet}" if grid.sheet else grid.file
    if grid.part:
        name = f"The table in {replace(grid.part, sheet=grid.sheet)}"
    remarks.set_aside.append(SetAside(name, grid.origin, error, (grid.sheet, *grid.words(codes))))


def headings_in(grid: Grid, row: int) -> list[str]:
    return [text or column_name(j) for j, text in enumerate(grid.row(row))]


def chosen_roles(headings: Sequence[str], roles: Mapping[str, str]) -> list[str]:
    """The user's role for each heading. Letter case counts only if a heading matches exactly."""
    present = set(headings)
    loose = {key.strip().casefold(): role for key, role in roles.items() if key not in present}
    return [roles.get(heading) or loose.get(heading.casefold(), "") for heading in headings]
