"""Listed cases, inline or from a table as a spreadsheet saves it."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from epiroam.common import limits
from epiroam.common.text import read_text
from epiroam.common.values import Value, folded, match_name, shown
from epiroam.config.grid import LABEL, Columns
from epiroam.config.places import at
from epiroam.config.points import AUTOMATIC, Space

# A table of one column has no delimiter to go by. With the semicolon first, 0,5 in it stays one cell.
_DELIMITERS = ";\t,|"
_TITLE_LINES = 50
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_DECIMAL = re.compile(r"[+-]?[0-9]*([.,])[0-9]+([eE][+-]?[0-9]+)?")


def _column_name(space: Space, given: str) -> str:
    return match_name(given, [*space.inputs, LABEL], f"parameter of {space.model.name}")


def _cell(space: Space, name: str, given: Any) -> Value:
    """An empty cell stands for the parameter's default."""
    if name == LABEL and name not in space.inputs:
        if not isinstance(given, str | None):
            raise ValueError(f"a label is text, not {shown(given)}")
        return given or ""
    item = space.inputs[name]
    if given not in (None, ""):
        return item.read(given)
    if item.default is None and not item.notes.automatic:
        raise ValueError(f"{name} has no value here, and no default")
    return AUTOMATIC if item.default is None else item.default


def inline_columns(space: Space, cases: list[Any]) -> Columns:
    rows = []
    for index, case in enumerate(cases):
        with at(index):
            if not isinstance(case, dict) or not case:
                raise ValueError("a case is a mapping of parameters to values")
            row = {}
            for key, value in case.items():
                with at(key):
                    if (name := _column_name(space, key)) in row:
                        raise ValueError(f"duplicate key; {name} is already given")
                    row[name] = _cell(space, name, value)
            rows.append(row)
    if not rows:
        raise ValueError("the list is empty")
    columns: Columns = {name: [] for row in rows for name in row}
    for index, row in enumerate(rows):
        with at(index):
            for name, column in columns.items():
                column.append(row[name] if name in row else _cell(space, name, None))
    return columns


def table_columns(space: Space, path: Path, notices: list[str]) -> Columns:
    text = read_text(path, limits.TABLE_BYTES, notices)
    try:
        limits.check(text.count("\n") - _TITLE_LINES, limits.POINTS, "rows")
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    delimiter, header_line = _find_header(space, text, path)
    names: list[str] = []
    cells: list[dict[str, int]] = []
    rows = []
    for line, row in _rows(text, delimiter, path):
        if line < header_line and len(row) > 1 and all(re.fullmatch(r"[-+.,0-9eE]*", cell) for cell in row):
            raise ValueError(f"{path}:{line}: there are numbers above the header, which is on line {header_line}")
        if line == header_line:
            names = _header(space, row, f"{path}:{line}")
            cells = [{} for _ in names]
        elif line > header_line:
            if any(row[len(names) :]) or any(names[len(row) :]):
                hint = "; with decimal commas, separate cells by semicolons" if len(row) > len(names) else ""
                raise ValueError(f"{path}:{line}: {len(row)} cells stand under a header of {len(names)}{hint}")
            for seen, cell in zip(cells, row, strict=False):
                seen.setdefault(cell, line)
            rows.append(row)
    if not rows:
        raise ValueError(f"{path}: there are no cases under the header")
    marks = _decimal_marks(cell for name, seen in zip(names, cells, strict=True) if name != LABEL for cell in seen)
    marks = marks or {"," if delimiter == ";" and len(names) > 1 else "."}
    columns: Columns = {}
    for index, (name, seen) in enumerate(zip(names, cells, strict=True)):
        values = {}
        for cell, line in seen.items():
            try:
                if not name and cell:
                    raise ValueError(f"{shown(cell)} stands in a column with no name")
                values[cell] = name and _cell(space, name, cell if name == LABEL else _with_point(cell, marks))
            except ValueError as error:
                raise ValueError(f"{path}:{line}: {name or f'column {index + 1}'}: {error}") from None
        if name:
            columns[name] = [values[row[index]] for row in rows]
        if name in space.inputs and "" in seen:
            notices.append(f"{path}:{seen['']}: {name} is empty, so it takes its default")
        if name == LABEL and folded(last := rows[-1][index]) in ("total", "sum"):
            notices.append(f"{path}:{seen[last]}: the row {last!r} is taken for a case; remove it if it is none")
    return columns


def _rows(text: str, delimiter: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    """The rows that are neither empty nor comments, with their line numbers."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            # A label may start with #, so only a lone cell or "# " marks a comment.
            if any(cells) and not (cells[0].startswith("#") and (cells[0][1:2] in ("", " ") or not any(cells[1:]))):
                yield reader.line_num, cells
    except csv.Error as error:
        raise ValueError(f"{path}:{reader.line_num}: {error}") from None


def _find_header(space: Space, text: str, path: Path) -> tuple[str, int]:
    """The delimiter and line that give the most known names."""
    known = {folded(name) for name in (*space.inputs, LABEL)}
    scores = {
        (delimiter, line): sum(folded(cell) in known for cell in row)
        for delimiter in _DELIMITERS
        for line, row in islice(_rows(text[:100_000], delimiter, path), _TITLE_LINES)
    }
    if not any(scores.values()):
        raise ValueError(f"{path}:1: found no header that names any of {', '.join(space.inputs)}")
    delimiter, line = max(scores, key=scores.__getitem__)
    header = text[:100_000].split("\n")[line - 1]
    if scores[delimiter, line] == 1:
        delimiter = next((mark for mark in _DELIMITERS if mark in header), delimiter)
    return delimiter, line


def _header(space: Space, row: list[str], place: str) -> list[str]:
    names: list[str] = []
    for cell in row:
        try:
            name = cell and _column_name(space, cell)
        except ValueError as error:
            raise ValueError(f"{place}: column {shown(cell)}: {error}") from None
        if name and name in names:
            raise ValueError(f"{place}: there are two columns for {name}")
        names.append(name)
    return names


def _decimal_marks(cells: Iterator[str]) -> set[str]:
    """The marks that some cell shows beyond doubt to be decimal."""
    return {match[1] for cell in cells if (match := _DECIMAL.fullmatch(cell)) and not _GROUPED.fullmatch(cell)}


def _with_point(cell: str, marks: set[str]) -> str:
    match = _DECIMAL.fullmatch(cell)
    if match and _GROUPED.fullmatch(cell) and marks != {match[1]}:
        whole = cell.replace(match[1], "")
        raise ValueError(f"{cell} could be a decimal or have a thousands separator; write {cell}0 or {whole}")
    return cell.replace(",", ".") if match else cell
