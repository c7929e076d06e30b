"""Read `data.zarr` a chunk at a time, and check it, since a lost chunk reads as NaN."""

import itertools
import json
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from epiroam.common import limits
from epiroam.common.errors import BadInput
from epiroam.datasets.zarr_format import DIMENSIONS, FORMAT_VERSION, Checksum, boxes, chunk_name, group_folder
from epiroam.numerics.arrays import Array
from epiroam.store.chunks import unpacked

# The content of a file in `data.zarr`, or None if there is no such file.
Files = Callable[[str], bytes | None]

_CODECS = {"zstd", "vlen-utf8"}
# Of a dataset that is opened lazily, the smallest variables are loaded all the same, up to so many values in all.
_LOADED_CELLS = 2**23


class StoredDataset:
    """The dataset in some `files`, which messages call `place`."""

    def __init__(self, files: Files, place: str, inside: str = "") -> None:
        self._files, self._place = files, place
        with _blamed(place):
            if (text := files(".zmetadata")) is None:
                raise FileNotFoundError("it has no .zmetadata")
            metadata = json.loads(text)["metadata"]
            metadata = {name.removeprefix(inside): entry for name, entry in metadata.items() if name.startswith(inside)}
            self._attrs = dict(metadata[".zattrs"])
            if (version := self._attrs["format_version"]) > FORMAT_VERSION:
                raise BadInput(f"{place} has dataset format {version}, which needs a newer epiroam")
            # Zarr does not keep the order of variables, but the checksums do.
            self._checksums = dict(json.loads(self._attrs["checksums"]))
            self._arrays = {
                name: _StoredArray(name, metadata, lambda file: files(inside + file), place) for name in self._checksums
            }
            self.groups: list[str] = self._attrs.get("groups", "").split()
            self._coordinates = {name for name, array in self._arrays.items() if array.dims == (name,)}
            for attrs in (self._attrs, *(array.attrs for array in self._arrays.values())):
                self._coordinates.update(attrs.pop("coordinates", "").split())

    def group(self, name: str) -> "StoredDataset":
        if name not in self.groups:
            raise BadInput(f"{self._place} has no group {name!r}; it has {', '.join(self.groups) or 'none'}")
        return StoredDataset(self._files, self._place, group_folder(name, self._arrays) + "/")

    def check(self) -> None:
        """Compare every variable with its checksum, without keeping it."""
        for name, array in self._arrays.items():
            self._check(name, map(array.take, boxes(array.shape)))
        for name in self.groups:
            self.group(name).check()

    def load(self) -> xr.Dataset:
        return self._dataset(set(self._arrays))

    def open(self) -> xr.Dataset:
        """Large variables stay in their files, unchecked, and are read as far as they are indexed."""
        by_size = sorted(self._arrays, key=lambda name: self._arrays[name].size)
        totals = itertools.accumulate(self._arrays[name].size for name in by_size)
        small = {name for name, total in zip(by_size, totals, strict=True) if total <= _LOADED_CELLS}
        return self._dataset({*small, *self._coordinates, "status"})

    def _dataset(self, loaded: set[str]) -> xr.Dataset:
        data_vars: dict[str, xr.Variable] = {}
        coords: dict[str, xr.Variable] = {}
        with _blamed(self._place):
            for name, array in self._arrays.items():
                data = self._loaded(name) if name in loaded else indexing.LazilyIndexedArray(array)
                (coords if name in self._coordinates else data_vars)[name] = xr.Variable(array.dims, data, array.attrs)
            return xr.Dataset(data_vars, coords, self._attrs)

    def _loaded(self, name: str) -> Array:
        array = self._arrays[name]
        try:
            if array.size > limits.LOADED_CELLS:
                raise MemoryError
            values = array.take([range(length) for length in array.shape])
        except MemoryError:
            raise BadInput(
                f"{self._place}: {name} has {array.size:,} values, too many to load; "
                "xarray.open_zarr reads only the parts that you select"
            ) from None
        self._check(name, iter([values]))
        return values

    def _check(self, name: str, pieces: Iterator[Array]) -> None:
        checksum = Checksum()
        for piece in pieces:
            checksum.add(piece)
        if checksum.text != self._checksums[name]:
            raise BadInput(f"{self._place} is damaged: {name} does not match its checksum")


class _StoredArray(BackendArray):
    def __init__(self, name: str, metadata: dict[str, Any], files: Files, place: str) -> None:
        self._name, self._files, self._place = name, files, place
        described, self.attrs = metadata[f"{name}/.zarray"], dict(metadata[f"{name}/.zattrs"])
        codecs = [codec["id"] for codec in (described["compressor"], *(described["filters"] or ())) if codec]
        if unknown := set(codecs) - _CODECS:
            raise BadInput(f"{place} is refused: it uses the codec {min(unknown)!r}, which epiroam never writes")
        self.dims = tuple(self.attrs.pop(DIMENSIONS))
        self.shape, self._chunks = tuple(described["shape"]), tuple(described["chunks"])
        self._stored = np.dtype(described["dtype"])
        self.dtype: np.dtype[Any] = np.dtypes.StringDType() if self._stored.kind == "O" else self._stored
        # Some releases of xarray write truth values as bytes.
        if self.attrs.pop("dtype", None) == "bool":
            self.dtype = np.dtype(bool)
        if not name.isidentifier() or self._stored.kind not in "biufUO" or described["order"] != "C":
            raise ValueError(f"unexpected array {name}")
        limits.check(self.size, limits.DATASET_CELLS, "values in one variable")
        limits.check(math.prod(self._chunks), limits.LOADED_CELLS, "values in one chunk")

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Array:
        return np.asarray(
            indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._outer)
        )

    def _outer(self, key: tuple[Any, ...]) -> Array:
        indices = [np.arange(length)[part] for length, part in zip(self.shape, key, strict=True)]
        values = self.take([np.atleast_1d(along) for along in indices])
        return values.reshape([len(along) for along in indices if along.ndim])

    def take(self, indices: Sequence[Any]) -> Array:
        """The values at every combination of these indices along each dimension."""
        values = np.empty([len(along) for along in indices], self.dtype)
        with _blamed(self._place):
            runs = [_runs(along, length) for along, length in zip(indices, self._chunks, strict=True)]
            for combination in itertools.product(*runs):
                target: Any = (*(run[2] for run in combination), ...)
                data = self._files(chunk_name(self._name, [run[0] for run in combination]))
                if data is None:
                    values[target] = {"f": np.nan, "T": "", "U": ""}.get(self.dtype.kind, 0)
                    continue
                chunk = unpacked(data, self._stored).reshape(self._chunks)
                for axis, run in enumerate(combination):
                    chunk = chunk[(*[slice(None)] * axis, run[1])]
                values[target] = chunk
        return values


def _runs(indices: range | Array, length: int) -> list[tuple[int, Any, slice]]:
    """For each run of indices in one chunk of this `length`: its number, the places in it, and those in `indices`."""
    numbers, within = np.divmod(np.arange(indices.start, indices.stop) if type(indices) is range else indices, length)
    runs = []
    for start, stop in itertools.pairwise([*np.flatnonzero(np.diff(numbers, prepend=-1)).tolist(), len(numbers)]):
        places = within[start:stop]
        source = slice(places[0], places[-1] + 1) if (np.diff(places) == 1).all() else places
        runs.append((int(numbers[start]), source, slice(start, stop)))
    return runs


@contextmanager
def _blamed(place: str) -> Iterator[None]:
    try:
        yield
    except (BadInput, MemoryError):
        raise
    except Exception as error:
        raise BadInput(f"{place} is damaged or is not an epiroam dataset ({type(error).__name__}: {error})") from None
