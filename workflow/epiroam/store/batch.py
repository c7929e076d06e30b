"""The inside of a batch file: units as columns of a Zarr group."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numcodecs
import numpy as np
import zarr
from zarr.core.buffer import cpu

from epiroam.numerics.arrays import Array
from epiroam.store.container import FORMAT_VERSION, INDEX_ROW, open_sealed, read_index, write_sealed

_CHUNK = 2**24


@dataclass(slots=True)
class Unit:
    """A deterministic result (`start` 0, `stop` 1), or the samples of replicates `start` to `stop - 1`."""

    key: bytes
    start: int
    stop: int
    values: Mapping[str, Any] = field(default_factory=dict)
    flag: str | None = None
    seconds: float = 0.0


def write_batch(path: Path, units: Sequence[Unit], complete: bool = True) -> None:
    """`complete` says that every task of the job succeeded."""
    columns: dict[tuple[str, str, int], dict[int, Any]] = {}
    for row, unit in enumerate(units):
        for name, value in unit.values.items():
            kind = (name, "<f8", 0) if isinstance(value, float) else (name, value.dtype.str, value.ndim)
            columns.setdefault(kind, {})[row] = value
    flags = {flag: number for number, flag in enumerate(dict.fromkeys(unit.flag for unit in units))}
    members: dict[str, Any] = {}
    attributes = {
        "format_version": FORMAT_VERSION,
        "complete": complete,
        "flags": list(flags),
        "columns": [list(kind) for kind in columns],
    }
    group = zarr.create_group(members, zarr_format=2, attributes=attributes)
    index = np.array([(unit.key, unit.start, unit.stop) for unit in units], dtype=INDEX_ROW).view("<u8").reshape(-1, 4)
    _put(group, "index", index, packed=False)
    _put(group, "flag", np.array([flags[unit.flag] for unit in units], dtype="<i4"))
    _put(group, "seconds", np.array([unit.seconds for unit in units], dtype="<f4"))
    for number, ((_, dtype, ndim), values) in enumerate(columns.items()):
        # A row of `layout` is a unit's count of values (-1 if it has none), then their shape.
        layout = np.full((len(units), 1 + ndim), -1, dtype="<i8")
        if ndim:
            layout[list(values)] = [(value.size, *value.shape) for value in values.values()]
            data = np.concatenate([value.ravel() for value in values.values()])
        else:
            layout[list(values)] = 1
            data = np.array(list(values.values()), dtype=dtype)
        _put(group, f"layout_{number}", layout)
        _put(group, f"data_{number}", data)
    write_sealed(path, {name: buffer.to_bytes() for name, buffer in members.items()})


def _put(group: zarr.Group, name: str, data: Array, packed: bool = True) -> None:
    chunks = (max(1, min(len(data), _CHUNK) if packed else len(data)), *data.shape[1:])
    compressor = numcodecs.Zstd(level=1) if packed else None
    group.create_array(name, data=data, chunks=chunks, compressors=compressor, config={"write_empty_chunks": True})


def memory_store(members: Mapping[str, bytes]) -> zarr.storage.MemoryStore:
    return zarr.storage.MemoryStore(
        {name: cpu.Buffer.from_bytes(data) for name, data in members.items()}, read_only=True
    )


class Batch:
    """A batch file, checked and read into memory."""

    def __init__(self, path: Path) -> None:
        with open_sealed(path) as archive:
            self.index = read_index(archive)
            store = memory_store({name: archive.read(name) for name in archive.namelist()})
        group: Any = zarr.open_group(store, mode="r", zarr_format=2, use_consolidated=False)
        self._flags, self._flag, self._seconds = group.attrs["flags"], group["flag"][:], group["seconds"][:]
        self._columns = []
        for number, (name, _, ndim) in enumerate(group.attrs["columns"]):
            layout, data = group[f"layout_{number}"][:], group[f"data_{number}"][:]
            data.flags.writeable = False
            sizes = np.maximum(layout[:, 0], 0)
            offsets = np.where(layout[:, 0] < 0, -1, np.cumsum(sizes) - sizes)
            self._columns.append((name, offsets, layout if ndim else None, data))

    def unit(self, row: int) -> Unit:
        values = {}
        for name, offsets, layout, data in self._columns:
            if (offset := offsets.item(row)) < 0:
                continue
            if layout is None:
                values[name] = data.item(offset)
            else:
                values[name] = data[offset : offset + layout[row, 0]].reshape(layout[row, 1:])
        key, start, stop = self.index.item(row)
        return Unit(key, start, stop, values, self._flags[self._flag.item(row)], self._seconds.item(row))
