"""Tables whose columns have fixed names, as people keep them: with remarks beside them, and totals below."""

import contextlib
import difflib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from epiroam.common.errors import BadInput
from epiroam.common.numerals import NumberStyle
from epiroam.common.tables import Table, open_table
from epiroam.common.values import as_number, folded, shown

_REMARKS = re.compile(r"(^|_)(note|remark|comment|source|reference|citation|description|date|name|site)s?($|_)")
_SUMMARY = re.compile(r"((grand|sub)_?)?(totals?|sums?|summe|gesamt|totale|totaal|somme|means?|average|avg)\W*|[σ∑]")
_MISSING = ("", "na", "n/a", "nan")


@dataclass(frozen=True)
class NamedColumns:
    """The cells of each known column that the table has, and the line of each row."""

    table: Table
    cells: dict[str, list[str]]
    lines: list[int]

    def number_style(self, names: Iterable[str]) -> NumberStyle:
        return self.table.number_style(cell for name in names for cell in set(self.cells[name]))


def read_numbers(
    path: Path, required: Sequence[str], optional: Sequence[str], notices: list[str], ignored: Sequence[str] = ()
) -> tuple[dict[str, list[float]], list[int]]:
    """Columns of numbers by name, and the line of each row. An empty cell of an optional column is NaN.

    Columns in `ignored` are passed over without a note. Raises `BadInput`.
    """
    table = named_columns(path, [*required, *optional, *ignored], "column", notices)
    if absent := [name for name in required if name not in table.cells]:
        raise BadInput(f"{path}:{table.table.header_line}: there is no column {absent[0]}")
    if not table.lines:
        raise BadInput(f"{path}: there are no rows under the header")
    columns: dict[str, list[float]] = {name: [] for name in table.cells if name not in ignored}
    style = table.number_style(columns)
    for name, column in columns.items():
        for cell, line in zip(table.cells[name], table.lines, strict=True):
            try:
                missing = name in optional and cell.lower() in _MISSING
                column.append(math.nan if missing else float(as_number(style.plain(cell))))
            except ValueError as error:
                raise BadInput(f"{path}:{line}: {name}: {error if cell else 'the cell is empty'}") from None
    return columns, table.lines


def named_columns(
    path: Path, known: Sequence[str], what: str, notices: list[str], symbols: Mapping[str, str] = {}
) -> NamedColumns:
    """Any other column is ignored with a note, unless it is close to a known name or is one of their `symbols`."""
    spelt = {folded(name): name for name in known}
    table = open_table(path, lambda cell: folded(cell) in spelt, f"any of {', '.join(known)}", notices)
    place, width = f"{path}:{table.header_line}", len(table.header)
    names = [spelt.get(folded(cell), "") for cell in table.header]
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise BadInput(f"{place}: there are two columns for {twice[0]}")
    lines, rows = [], []
    for line, row in table.rows():
        # Decimal commas would push a number into the remarks, and an empty remark past the header.
        pushed = len(row) > width and table.header[-1] and not names[-1] and row[width - 1].isdigit()
        if any(names[len(row) :]) or (pushed and table.delimiter == ","):
            raise table.misfit(line, row)
        lines.append(line)
        rows.append([cell.strip() for cell in row[:width]] + [""] * (width - len(row)))
    if len(rows) > 1 and _ends_in_totals(table, rows, names, f"{path}:{lines[-1]}", notices):
        del rows[-1], lines[-1]
    columns = [[row[index] for row in rows] for index in range(width)]
    for index, (title, name, cells) in enumerate(zip(table.header, names, columns, strict=True)):
        if title and not name:
            if meant := symbols.get(title) or _close_name(title, spelt, cells):
                raise BadInput(f"{place}: column {shown(title)}: unknown {what}; did you mean {meant}?")
            notices.append(f"{place}: the column {shown(title)} is no {what}, so it is ignored")
        elif not title and any(cells):
            numbers = [(line, cell) for line, cell in zip(lines, cells, strict=True) if _is_numeral(cell)]
            if numbers and not (index == 0 and all(map(str.isdigit, cells))):
                line, cell = numbers[0]
                raise BadInput(f"{path}:{line}: column {index + 1}: {shown(cell)} stands in a column with no name")
            notices.append(f"{place}: column {index + 1} has no name, so it is ignored")
    return NamedColumns(table, {name: cells for name, cells in zip(names, columns, strict=True) if name}, lines)


def _is_numeral(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+−]?[.,]?[0-9][-+.,0-9eE ]*", cell))


def _close_name(title: str, spelt: dict[str, str], cells: list[str]) -> str:
    """The name that a column may have been meant to have. A column of numbers is suspected more readily."""
    name = re.sub(r"\W+", "_", folded(title)[:100]).strip("_")
    filled = [cell for cell in cells if cell]
    numeric = 2 * sum(map(_is_numeral, filled)) > len(filled)
    if _REMARKS.search(name) and not numeric:
        return ""
    close = difflib.get_close_matches(name, spelt, n=1, cutoff=0.6 if numeric else 0.75)
    # `rate (1/day)` holds a name, and `recovery` is a part of one.
    close += [other for other in spelt if f"_{other}_" in f"_{name}_" or f"_{name}_" in f"_{other}_"]
    return spelt[close[0]] if close else ""


def _ends_in_totals(table: Table, rows: list[list[str]], names: list[str], place: str, notices: list[str]) -> bool:
    """A last row is left out if its words and its numbers agree that it sums up. If only one does, it is noted."""
    *above, last = rows
    words = (cell for index, cell in enumerate(last) if all(row[index] != cell for row in above))
    word = next((cell for cell in words if _SUMMARY.fullmatch(folded(cell))), "")
    style = table.number_style({row[index] for row in rows for index, name in enumerate(names) if name})
    sums, means, misplaced, unnamed = [], [], False, False
    for index, cell in enumerate(last):
        if not _is_numeral(above[0][index] or "0"):
            if cell and not word and names[index] and all(row[index] != cell for row in above):
                return False
            unnamed |= not cell and all(row[index] for row in above)
        elif word and cell == word:
            misplaced |= bool(above[0][index])
        elif cell and names[index]:
            with contextlib.suppress(ValueError):
                value = as_number(style.plain(cell))
                total = math.fsum(as_number(style.plain(row[index] or "0")) for row in above)
                sums.append(math.isclose(value, total, rel_tol=1e-2 if word else 1e-6))
                means.append(math.isclose(value, total / len(above), rel_tol=1e-2))
    adds_up = len(above) > 1 and bool(sums) and all(sums)
    if misplaced or (word and (any(sums) or any(means))) or (adds_up and unnamed):
        notices.append(f"{place}: the last row sums up the others, so it is left out")
        return True
    if word or adds_up:
        row = f"the row {word!r}" if word else "the last row, which is the sum of the others,"
        notices.append(f"{place}: {row} is taken for a case; remove it if it is none")
    return False
