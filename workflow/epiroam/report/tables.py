"""`summary.csv`: a row per point, method and scalar observable."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from epiroam.datasets.contents import Contents
from epiroam.numerics.arrays import Array
from epiroam.report.comparison import compare
from epiroam.report.variables import inner_dims, input_names, observable_names

_ROWS_AT_A_TIME = 50_000
_COLUMNS = "method,observable,value,stderr,units,replicates,reference,relative_difference,z_score,status"

# A column's text at each point, or once if it is the same at all.
Cells = list[str] | str


def write_summary(dataset: Contents, reported: Mapping[str, Sequence[str]], path: Path) -> None:
    """`reported` lists each method's observables."""
    scalars = [name for name in observable_names(dataset, diagnostics=True) if not inner_dims(dataset, name)]
    methods = dataset["method"].values.tolist()
    rows = [(column, name) for column, method in enumerate(methods) for name in scalars if name in reported[method]]
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join([*input_names(dataset), _COLUMNS]) + "\n")
        for part in dataset.parts(_ROWS_AT_A_TIME // len(rows)) if rows else ():
            file.write(_lines(dataset, rows, part))


def text_cell(text: str) -> str:
    """An apostrophe in front keeps a spreadsheet from taking text for a formula."""
    if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")):
        text = f"'{text}"
    # A spreadsheet may split at semicolons or tabs instead, so what follows one is guarded as well.
    for mark in ";\t\r\n":
        if mark in text:
            first, *rest = text.split(mark)
            text = mark.join(
                [first, *(f"'{part}" if part.lstrip(' "')[:1] in tuple("=+-@") else part for part in rest)]
            )
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',";\t\r\n') else text


def _cells(values: Array) -> Cells:
    """Each distinct value is spelled once, since spelling numbers is most of the work."""
    if values.dtype.kind == "f":
        bits, where = np.unique(values.view(np.int64), return_inverse=True)
        spelled = np.array(list(map(repr, bits.view(float).tolist())), dtype=object)
        spelled[np.isnan(bits.view(float))] = ""
        return spelled[0] if len(spelled) == 1 else spelled[where].tolist()
    items = values.tolist()
    texts = {item: text_cell(item) if isinstance(item, str) else str(item) for item in set(items)}
    return texts[items[0]] if len(texts) == 1 else list(map(texts.__getitem__, items))


def _lines(dataset: Contents, rows: Sequence[tuple[int, str]], part: range) -> str:
    """`rows` are those of each point: the index of a method, and an observable."""
    methods, status = dataset["method"].values.tolist(), dataset.by_point("status", part)
    counts = dataset.by_point("replicates", part) if "replicates" in dataset else np.zeros(status.shape, int)
    notes, runs = ([_cells(values[:, column]) for column in range(len(methods))] for values in (status, _blank(counts)))
    inputs = [cell for name in input_names(dataset) for cell in (_cells(_input(dataset, name, part)), ",")]
    point = list(map("".join, zip(*_spread(inputs or [""], len(part)), strict=True)))
    references = np.array([*methods, ""], dtype=object)
    compared = {name: compare(dataset, name, part) for name in {name for _, name in rows}}
    pieces: list[Cells] = []
    for column, name in rows:
        found, attrs = compared[name].of_method(column), dataset[name].attrs
        cells = [
            methods[column],
            name,
            _cells(found.value),
            _cells(found.stderr),
            text_cell(attrs["units"]),
            runs[column],
        ]
        if attrs.get("diagnostic") or (found.reference < 0).all():
            cells += ["", "", ""]
        else:
            cells += map(_cells, (references[found.reference], found.relative_difference, found.z_score))
        pieces += [point, *(piece for cell in cells for piece in (cell, ",")), notes[column], "\n"]
    columns = _spread(pieces, len(part))
    text = [""] * (len(columns) * len(part))
    for offset, texts in enumerate(columns):
        text[offset :: len(columns)] = texts
    return "".join(text)


def _blank(counts: Array) -> Array:
    """With nothing in place of 0."""
    return np.where(counts > 0, counts.astype(object), "")


def _input(dataset: Contents, name: str, part: range) -> Array:
    grid, variable = dataset["status"], dataset[name]
    absent = [axis for axis, dim in enumerate(grid.dims[:-1]) if dim not in variable.dims]
    if not variable.dims:
        return variable.values.reshape(1)
    return np.broadcast_to(np.expand_dims(variable.values, absent), grid.shape[:-1]).flat[part.start : part.stop]


def _spread(pieces: Iterable[Cells], points: int) -> list[list[str]]:
    """As columns of full length, of which there are fewer since neighbours that never change become one."""
    merged: list[Cells] = []
    for piece in pieces:
        if isinstance(piece, str) and merged and isinstance(merged[-1], str):
            merged[-1] += piece
        else:
            merged.append(piece)
    return [[piece] * points if isinstance(piece, str) else piece for piece in merged]
