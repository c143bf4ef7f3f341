"""Web pages and XML spreadsheets, which older portals hand out under the name `.xls`."""

from html.parser import HTMLParser

from famar.reading.files import limits


class _Tables(HTMLParser):
    def __init__(self, source: str) -> None:
        super().__init__()
        self.sheets: list[tuple[str, list[list[str]]]] = []
        self._source = source
        self._name = ""
        self._cell: list[str] | None = None
        self._span = 1
        self._in_comment = False
        self._covered: dict[int, int] = {}  # column → the last row that a cell above reaches
        self._size = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        given = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        sizes = {name: int(v) for name, v in given.items() if v.isdecimal() and len(v) < 7}
        if tag == "worksheet":
            self._name = given.get("name", "")
        elif tag == "comment":
            self._in_comment = True
        elif tag == "table":
            self._close_cell()
            self.sheets.append((self._name, []))
            self._covered = {}
        elif self.sheets and tag in ("tr", "row"):
            self._close_cell()
            self.sheets[-1][1].append([])
        elif self.sheets and self.sheets[-1][1] and tag in ("td", "th", "cell"):
            self._close_cell()
            self._open_cell(sizes)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "comment":
            self._in_comment = False
        elif tag in ("td", "th", "cell", "table"):
            self._close_cell()

    def handle_data(self, data: str) -> None:
        if self._cell is not None and not self._in_comment:
            self._cell.append(data)

    def _open_cell(self, sizes: dict[str, int]) -> None:
        rows = self.sheets[-1][1]
        column = max(len(rows[-1]), sizes.get("index", 0) - 1)
        while self._covered.get(column, 0) >= len(rows):
            column += 1
        self._span = max(sizes.get("colspan", 1), sizes.get("mergeacross", 0) + 1)
        self._size += column + self._span - len(rows[-1])
        limits.check_cells(self._source, 1, column + self._span)
        limits.check_cells(self._source, self._size)
        if below := max(sizes.get("rowspan", 1) - 1, sizes.get("mergedown", 0)):
            self._covered |= dict.fromkeys(range(column, column + self._span), len(rows) + below)
        rows[-1].extend([""] * (column - len(rows[-1])))
        self._cell = []

    def _close_cell(self) -> None:
        if self._cell is not None:
            text = " ".join("".join(self._cell).split())
            self.sheets[-1][1][-1].extend([text, *[""] * (self._span - 1)])
            self._cell = None


def read_markup(source: str, text: str) -> list[tuple[str, list[list[str]]]]:
    """The name and the rows of each table."""
    parser = _Tables(source)
    parser.feed(text)
    parser.close()
    return [(name, rows) for name, rows in parser.sheets if rows]
