"""Zarr's format 2, as far as epiroam uses it. Jobs write and read it here, since importing Zarr is slow."""

import json
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numcodecs
import numpy as np

from epiroam.numerics.arrays import Array

GROUP = {"zarr_format": 2}
# The bytes in a chunk of a `Column`.
_COLUMN_CHUNK = 2**21


def array_metadata(
    shape: Sequence[int], chunks: Sequence[int], dtype: np.dtype[Any], level: int | None, fill: Any = None
) -> dict[str, Any]:
    """The content of `.zarray`, for chunks that are `packed` at this `level`. Objects are text."""
    return GROUP | {
        "shape": list(shape),
        "chunks": list(chunks),
        "dtype": dtype.str,
        "fill_value": fill,
        "order": "C",
        "filters": [{"id": "vlen-utf8"}] if dtype.kind == "O" else None,
        "dimension_separator": ".",
        "compressor": None if level is None else {"id": "zstd", "level": level},
    }


def as_json(content: Any) -> bytes:
    return json.dumps(content, indent=1).encode()


def packed(values: Array, level: int) -> bytes:
    """Zstandard adds a checksum, by which any reader notices an altered chunk."""
    flat = np.ascontiguousarray(values).reshape(-1)
    plain = numcodecs.VLenUTF8().encode(flat) if flat.dtype.kind == "O" else flat.view(np.uint8)
    return bytes(numcodecs.Zstd(level, checksum=True).encode(plain))


def unpacked(data: bytes, dtype: np.dtype[Any]) -> Array:
    """A chunk's values, flat and not to be written to."""
    plain = numcodecs.Zstd().decode(data)
    return numcodecs.VLenUTF8().decode(plain) if dtype.kind == "O" else np.frombuffer(plain, dtype)


class ColumnWriter:
    """Cuts a growing row of numbers into chunks of `chunk` values, and keeps only the `tail` that fills none."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self.dtype, self.chunk = dtype, _COLUMN_CHUNK // dtype.itemsize
        self.length = 0
        self._tail = bytearray()

    def add(self, values: Array) -> Iterator[tuple[int, bytes]]:
        """Yields the number and content of each chunk that these values fill."""
        flat = values.ravel()
        while len(flat) >= (room := self.chunk - self.length % self.chunk):
            self._tail += flat[:room].data
            self.length, flat = self.length + room, flat[room:]
            yield self.length // self.chunk - 1, packed(self.tail, 1)
            self._tail = bytearray()
        self._tail += flat.data
        self.length += len(flat)

    @property
    def tail(self) -> Array:
        return np.frombuffer(self._tail, self.dtype)


class Column:
    """Reads ranges from a row of `length` numbers, whose chunks `fetch` gives by number."""

    def __init__(self, length: int, chunk: int, dtype: np.dtype[Any], fetch: Callable[[int], Array]) -> None:
        self.length, self._chunk, self._dtype, self._fetch = length, chunk, dtype, fetch
        self._last: tuple[int, Array] | None = None

    def read(self, start: int, stop: int) -> Array:
        """Reading mostly goes forward, so the last chunk is kept until the row's end is reached."""
        values, last = np.empty(stop - start, self._dtype), self._last
        at = start
        while at < stop:
            number, offset = divmod(at, self._chunk)
            if last is None or last[0] != number:
                last = number, self._fetch(number)
            part = last[1][offset : offset + stop - at]
            values[at - start : at - start + len(part)] = part
            at += self._chunk - offset
        self._last = last if stop < self.length else None
        return values
