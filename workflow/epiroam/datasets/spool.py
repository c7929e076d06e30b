"""The arrays of one variable, held on disk until the longest is known and the rest can be padded to it."""

import math
from array import array
from collections.abc import Callable
from typing import IO

import numpy as np

from epiroam.numerics.arrays import Array
from epiroam.store.chunks import Column, ColumnWriter, unpacked

_FLOAT = np.dtype("<f8")


class Spool:
    """Takes arrays of `ndim` dimensions for rising rows. Several spools can share a `file`."""

    def __init__(self, ndim: int, file: IO[bytes]) -> None:
        self._ndim, self._file, self._writer = ndim, file, ColumnWriter(_FLOAT)
        self._rows, self._shapes = array("q"), array("q")
        self._chunks: list[tuple[int, int]] = []

    def put(self, row: int, values: Array) -> None:
        self._rows.append(row)
        self._shapes.extend(values.shape)
        for _, data in self._writer.add(values.astype(_FLOAT, copy=False)):
            self._chunks.append((self._file.seek(0, 2), len(data)))
            self._file.write(data)

    @property
    def rows(self) -> Array:
        return np.array(self._rows)

    @property
    def shapes(self) -> Array:
        return np.array(self._shapes).reshape(-1, self._ndim)

    def padded(self, shape: tuple[int, ...]) -> Callable[[int, int], Array]:
        """A reader of ranges of all rows in C order, each filled up with NaN to this `shape`."""
        column = Column(self._writer.length, self._writer.chunk, _FLOAT, self._fetch)
        rows, shapes, size = self.rows, self.shapes, math.prod(shape)
        offsets = np.concatenate([[0], np.cumsum(shapes.prod(axis=1))])

        def read(start: int, stop: int) -> Array:
            if start == stop:
                return np.empty(0)
            first, last = start // size, (stop - 1) // size
            low, high = np.searchsorted(rows, [first, last + 1]).tolist()
            if low == high:
                return np.full(stop - start, np.nan)
            start, stop = start - first * size, stop - first * size
            full = (shapes[low:high] == shape).all()
            if full and high - low == last + 1 - first:
                return column.read(offsets[low] + start, offsets[low] + stop)
            block, data = np.full((last + 1 - first, *shape), np.nan), column.read(offsets[low], offsets[high])
            if full:
                block[rows[low:high] - first] = data.reshape(-1, *shape)
            else:
                pieces = np.split(data, offsets[low + 1 : high] - offsets[low])
                for row, own, piece in zip(rows[low:high].tolist(), shapes[low:high].tolist(), pieces, strict=True):
                    block[(row - first, *map(slice, own))] = piece.reshape(own)
            return block.reshape(-1)[start:stop]

        return read

    def _fetch(self, number: int) -> Array:
        if number == len(self._chunks):
            return self._writer.tail
        offset, length = self._chunks[number]
        self._file.seek(offset)
        return unpacked(self._file.read(length), _FLOAT)
