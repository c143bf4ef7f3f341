"""When files join or leave those that are held: are they of use, and where does a range point?"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from famar.reading.cells.numbers import NUMBER
from famar.reading.files.grid import Grid
from famar.reading.files.sources import NamedBytes
from famar.reading.layout.pointing import matching, place_of
from famar.reading.layout.sheets import read_sheets
from famar.reading.remarks import Remarks
from famar.settings import CellRange, ReadOptions


def holds_numbers(file: NamedBytes, options: ReadOptions) -> bool:
    """Beyond a lone row, which may be headings. Raises if the file cannot be opened."""
    return any(
        np.count_nonzero(grid.filled) > 1 and (grid.numbers.kinds[grid.codes] == NUMBER).any()
        for grid in read_sheets([file], options, Remarks())
    )


def ranges_among(
    ranges: Sequence[str],
    before: Sequence[NamedBytes],
    after: Sequence[NamedBytes],
    options: ReadOptions,
) -> tuple[list[str], list[str]]:
    """The ranges as they name the same sheets in the files `after`, and those with no sheet there.

    A range may pass to a new file, such as next month's, but not to one that it did not mean.
    """
    sheets = {file: read_sheets([file], options, Remarks()) for file in {*before, *after}}
    old, new = ([grid for file in files for grid in sheets[file]] for files in (before, after))
    placed, unplaced = [], []
    for text in ranges:
        cells = CellRange.parse(text)
        meant, found = matching(cells, old), matching(cells, new)
        same = [grid for grid in found if _address(grid) in map(_address, meant)]
        if len(meant) == len(same) == 1 < len(found):
            place = place_of(same[0], new)
            placed.append(str(replace(cells, file=place.file, sheet=place.sheet)))
        elif found:
            placed.append(text)
        else:
            unplaced.append(text)
    return placed, unplaced


def _address(grid: Grid) -> tuple[str, str]:
    return PurePath(grid.file).name, grid.sheet
