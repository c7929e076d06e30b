"""What the writer and the reader of `data.zarr` agree on; see docs/formats.md."""

import hashlib
import itertools
from collections.abc import Container, Iterator, Sequence

import numpy as np

from epiroam.numerics.arrays import Array

DATASET = "data.zarr"
FORMAT_VERSION = 1
# The attribute in which xarray looks for the names of an array's dimensions.
DIMENSIONS = "_ARRAY_DIMENSIONS"

_CHUNK_CELLS = 2**22
_HASHED_CELLS = 2**16


def chunk_shape(shape: Sequence[int]) -> tuple[int, ...]:
    """Later dimensions are kept whole, so that each chunk is one range of the values in C order."""
    chunks, room = [], _CHUNK_CELLS
    for length in reversed(shape):
        chunks.append(max(1, min(length, room)))
        room //= chunks[-1]
    return tuple(reversed(chunks))


def boxes(shape: Sequence[int]) -> Iterator[tuple[range, ...]]:
    """The indices that each chunk covers, in C order."""
    cuts = [
        [range(length)[start : start + step] for start in range(0, length, step)]
        for length, step in zip(shape, chunk_shape(shape), strict=True)
    ]
    return itertools.product(*cuts)


def chunk_name(variable: str, numbers: Sequence[int]) -> str:
    return f"{variable}/{'.'.join(map(str, numbers)) or 0}"


def group_folder(group: str, variables: Container[str]) -> str:
    """A group's own name, unless a model has a parameter or an observable of that name."""
    return f"_{group}" if group in variables else group


class Checksum:
    """Of values in C order: text as UTF-8 joined by NUL, numbers as little-endian doubles with one kind of NaN."""

    def __init__(self) -> None:
        self._hash, self._joint = hashlib.sha256(), b""

    def add(self, values: Array) -> None:
        flat = values.reshape(-1)
        for start in range(0, len(flat), _HASHED_CELLS):
            part = flat[start : start + _HASHED_CELLS]
            if part.dtype.kind in "OUT":
                self._hash.update(self._joint + "\0".join(part.tolist()).encode())
                self._joint = b"\0"
            else:
                numbers = part.astype("<f8")
                numbers[np.isnan(numbers)] = np.nan
                self._hash.update(numbers.data)

    @property
    def text(self) -> str:
        return self._hash.hexdigest()
