"""Listed cases, inline or from a table as a spreadsheet saves it."""

from pathlib import Path
from typing import Any

from epiroam.common.columns import named_columns
from epiroam.common.values import Value, match_name, shown
from epiroam.config.grid import LABEL, Columns
from epiroam.config.places import at
from epiroam.config.points import AUTOMATIC, Space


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
    symbols = {item.notes.symbol: name for name, item in space.inputs.items() if item.notes.symbol}
    table = named_columns(path, [*space.inputs, LABEL], f"parameter of {space.model.name}", notices, symbols)
    if not table.lines:
        raise ValueError(f"{path}: there are no cases under the header")
    numeric = [name for name in table.cells if name in space.inputs and space.inputs[name].type in (int, float)]
    style = table.number_style(numeric)
    columns: Columns = {}
    for name, cells in table.cells.items():
        values = {}
        for cell, line in zip(cells, table.lines, strict=True):
            if cell not in values:
                try:
                    values[cell] = _cell(space, name, style.plain(cell) if name in numeric else cell)
                except ValueError as error:
                    raise ValueError(f"{path}:{line}: {name}: {error}") from None
                if not cell and name in space.inputs:
                    notices.append(f"{path}:{line}: {name} is empty, so it takes its default")
        columns[name] = [values[cell] for cell in cells]
    return columns
