"""The one reader of tables: it finds the delimiter and the header, and cuts the rows into cells.

`columns` builds on it for tables whose columns have fixed names.
"""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from epiroam.common import limits
from epiroam.common.errors import BadInput
from epiroam.common.numerals import NumberStyle
from epiroam.common.text import read_text

# A table of one column has no delimiter to go by. With the semicolon first, 0,5 in it stays one cell.
_DELIMITERS = ";\t,|"
_TITLE_LINES = 50
_TITLE_CHARACTERS = 100_000
_PIECE = 1 << 20
_NUMERALS = re.compile(r"[-+.,0-9eE]*")


@dataclass(frozen=True)
class Table:
    """A table whose header is found. `title` holds the rows above it."""

    path: Path
    text: str
    delimiter: str
    header_line: int
    header: list[str]
    title: list[list[str]]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The rows under the header, with their line numbers. Their cells are not yet stripped.

        A row may be shorter than the header. A repeat of the header, as in files that were joined, is no row.
        """
        width, first = len(self.header), self.header[0]
        for line, row in _rows(self.text, self.delimiter, self.path):
            if line <= self.header_line or (row[0].strip() == first and _stripped(row) == self.header):
                continue
            if len(row) > width and any(_stripped(row[width:])):
                raise self.misfit(line, row)
            yield line, row

    def misfit(self, line: int, row: Sequence[str]) -> BadInput:
        hint = "; with decimal commas, separate cells by semicolons" if len(row) > len(self.header) else ""
        return BadInput(f"{self.path}:{line}: {len(row)} cells stand under a header of {len(self.header)}{hint}")

    def number_style(self, cells: Iterable[str]) -> NumberStyle:
        return NumberStyle.of(cells, "," if self.delimiter == ";" and len(self.header) > 1 else ".")


def open_table(
    path: Path, knows: Callable[[str], bool], sought: str, notices: list[str], limit: int = limits.TABLE_BYTES
) -> Table:
    """The header is the row with the most cells that `knows` accepts. `sought` names them, for a message."""
    text = read_text(path, limit, notices)
    try:
        limits.check(text.count("\n") - _TITLE_LINES, limits.POINTS, "rows")
    except ValueError as error:
        raise BadInput(f"{path}: {error}") from None
    top = text[:_TITLE_CHARACTERS]
    scores = {
        (delimiter, line): sum(map(knows, _stripped(row)))
        for delimiter in _DELIMITERS
        for line, row in islice(_rows(top, delimiter, path), _TITLE_LINES)
    }
    if not any(scores.values()):
        raise BadInput(f"{path}:1: found no header that names {sought}")
    delimiter, header_line = max(scores, key=scores.__getitem__)
    if scores[delimiter, header_line] == 1:
        delimiter = next((mark for mark in _DELIMITERS if mark in top.split("\n")[header_line - 1]), delimiter)
    title = []
    for line, row in _rows(top, delimiter, path):
        if line >= header_line:
            break
        title.append(_stripped(row))
        if len(row) > 1 and all(map(_NUMERALS.fullmatch, title[-1])):
            raise BadInput(f"{path}:{line}: there are numbers above the header, which is on line {header_line}")
    return Table(path, text, delimiter, line, _stripped(row), title)


def _stripped(row: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in row]


def _lines(text: str) -> Iterator[str]:
    """Piece by piece, since a StringIO would hold the whole text again at four bytes a character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        yield from (f"{line}\n" for line in text[start:end].removesuffix("\n").split("\n"))
        start = end


def _rows(text: str, delimiter: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    """The rows that are neither empty nor comments, with their line numbers."""
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            first = row[0].strip() if row else ""
            if not first or first[0] == "#":
                # A label may start with #, so only a lone cell or "# " marks a comment.
                lone = not any(_stripped(row[1:]))
                if lone or (first and first[1:2] in ("", " ")):
                    continue
            yield reader.line_num, row
    except csv.Error as error:
        raise BadInput(f"{path}:{reader.line_num}: {error}") from None
