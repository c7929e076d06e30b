"""The inside of a batch file: units as columns of a Zarr group."""

import json
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from epiroam.numerics.arrays import Array
from epiroam.store.chunks import GROUP, Column, ColumnWriter, array_metadata, as_json, packed, unpacked
from epiroam.store.container import FORMAT_VERSION, INDEX_ROW, Damaged, open_sealed, read_index, write_sealed

Members = Iterator[tuple[str, bytes]]

_OWN_ATTRIBUTES = ("format_version", "complete", "flags", "columns")


@dataclass(slots=True)
class Unit:
    """A deterministic result (`start` 0, `stop` 1), or the samples of replicates `start` to `stop - 1`."""

    key: bytes
    start: int
    stop: int
    values: Mapping[str, Any] = field(default_factory=dict)
    flag: str | None = None
    seconds: float = 0.0


def write_batch(
    path: Path, units: Iterable[Unit], complete: bool = True, notes: Mapping[str, Any] | None = None
) -> None:
    """`complete` says that the job has ended, and `notes` are further attributes.

    No unit is kept, so an iterator may outgrow memory.
    """
    write_sealed(path, _members(units, complete, notes or {}))


def _members(units: Iterable[Unit], complete: bool, notes: Mapping[str, Any]) -> Members:
    columns: dict[tuple[str, str, int], _NewColumn] = {}
    flags: dict[str | None, int] = {}
    index, flag, seconds = [], [], []
    for row, unit in enumerate(units):
        index.append((unit.key, unit.start, unit.stop))
        flag.append(flags.setdefault(unit.flag, len(flags)))
        seconds.append(unit.seconds)
        for name, value in unit.values.items():
            kind = (name, "<f8", 0) if isinstance(value, float) else (name, value.dtype.str, value.ndim)
            if (column := columns.get(kind)) is None:
                column = columns[kind] = _NewColumn(len(columns), np.dtype(kind[1]), kind[2])
            column.rows.append(row)
            if kind[2]:
                yield from column.add(value)
            else:
                column.scalars.append(value)
    for column in columns.values():
        yield from column.finish(len(index))
    yield from _whole("flag", np.array(flag, dtype="<i4"))
    yield from _whole("seconds", np.array(seconds, dtype="<f4"))
    yield from _whole("index", np.array(index, dtype=INDEX_ROW).view("<u8").reshape(-1, 4), level=None)
    described = {"format_version": FORMAT_VERSION, "complete": complete, "flags": list(flags), "columns": list(columns)}
    yield ".zattrs", json.dumps({**notes, **described}, separators=(",", ":")).encode()
    yield ".zgroup", as_json(GROUP)


class _NewColumn:
    """The values that share a name, a type and a number of dimensions."""

    def __init__(self, number: int, dtype: np.dtype[Any], ndim: int) -> None:
        self._number, self._ndim, self._writer = number, ndim, ColumnWriter(dtype)
        self.rows: list[int] = []
        self.scalars: list[Any] = []
        self._sizes: list[tuple[int, ...]] = []

    def add(self, value: Array) -> Members:
        self._sizes.append((value.size, *value.shape))
        for chunk, data in self._writer.add(value):
            yield f"data_{self._number}/{chunk}", data

    def finish(self, units: int) -> Members:
        # A row of `layout` is a unit's count of values (-1 if it has none), then their shape.
        layout = np.full((units, 1 + self._ndim), -1, dtype="<i8")
        layout[self.rows] = self._sizes or 1
        yield from _whole(f"layout_{self._number}", layout)
        name, writer = f"data_{self._number}", self._writer
        if writer.length < writer.chunk:
            yield from _whole(name, writer.tail if self._ndim else np.array(self.scalars, writer.dtype))
            return
        yield f"{name}/.zarray", as_json(array_metadata([writer.length], [writer.chunk], writer.dtype, 1))
        if len(tail := writer.tail):
            yield f"{name}/{writer.length // writer.chunk}", packed(np.pad(tail, (0, writer.chunk - len(tail))), 1)


def _whole(name: str, data: Array, level: int | None = 1) -> Members:
    """An array of one chunk."""
    yield f"{name}/.zarray", as_json(array_metadata(data.shape, [max(1, n) for n in data.shape], data.dtype, level))
    if data.size or level is None:
        yield f"{name}/{'.'.join('0' * data.ndim)}", data.tobytes() if level is None else packed(data, level)


class Batch:
    """A batch file, checked. Arrays stay in the file until their unit is asked for."""

    def __init__(self, path: Path) -> None:
        archive = open_sealed(path)
        self.index = read_index(archive)
        described = json.loads(archive.read(".zattrs"))
        self.notes = {name: note for name, note in described.items() if name not in _OWN_ATTRIBUTES}
        self._flags: list[str | None] = described["flags"]
        self._flag, self._seconds = _read_whole(archive, "flag"), _read_whole(archive, "seconds")
        self._columns: list[tuple[str, Array, Array, Any]] = []
        for number, (name, _, ndim) in enumerate(described["columns"]):
            layout = _read_whole(archive, f"layout_{number}").reshape(-1, 1 + ndim)
            sizes = np.maximum(layout[:, 0], 0)
            offsets = np.where(layout[:, 0] < 0, -1, np.cumsum(sizes) - sizes)
            data = _column(archive, f"data_{number}")
            self._columns.append((name, offsets, layout, data if ndim else data.read(0, data.length)))

    def unit(self, row: int) -> Unit:
        values = {}
        for name, offsets, layout, data in self._columns:
            if (offset := offsets.item(row)) < 0:
                continue
            if type(data) is Column:
                size, *shape = layout[row].tolist()
                values[name] = data.read(offset, offset + size).reshape(shape)
            else:
                values[name] = data.item(offset)
        key, start, stop = self.index.item(row)
        return Unit(key, start, stop, values, self._flags[self._flag.item(row)], self._seconds.item(row))

    def scalars(self, name: str, rows: Array) -> Array:
        """One value of the units in these rows, or NaN where a unit has no such scalar."""
        values = np.full(len(rows), np.nan)
        for own, offsets, _, data in self._columns:
            if own == name and type(data) is not Column:
                held = offsets[rows] >= 0
                values[held] = data[offsets[rows[held]]]
        return values

    def flags(self, rows: Array) -> tuple[list[str | None], Array]:
        """The file's flags, and the position among them of each row's."""
        return self._flags, self._flag[rows]

    def seconds(self, rows: Array) -> float:
        return float(self._seconds[rows].sum(dtype=float))


def _column(archive: zipfile.ZipFile, name: str) -> Column:
    """An array that is cut along its first dimension alone, as one row."""
    described = json.loads(archive.read(f"{name}/.zarray"))
    (length, *rest), dtype = described["shape"], np.dtype(described["dtype"])
    width = rest[0] if rest else 1

    def fetch(number: int) -> Array:
        try:
            return unpacked(archive.read(f"{name}/{number}{'.0' * len(rest)}"), dtype)
        except (zipfile.BadZipFile, EOFError):
            raise Damaged(Path(str(archive.filename))) from None

    return Column(length * width, described["chunks"][0] * width, dtype, fetch)


def _read_whole(archive: zipfile.ZipFile, name: str) -> Array:
    column = _column(archive, name)
    return column.read(0, column.length)
