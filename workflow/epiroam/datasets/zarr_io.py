"""A dataset as `data.zarr`: Zarr format 2, with a checksum of each variable, since a lost chunk reads as NaN."""

import hashlib
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numcodecs
import numpy as np
import xarray as xr
import zarr
from zarr.core.buffer import cpu

from epiroam.common import limits
from epiroam.common.errors import BadInput

FORMAT_VERSION = 1

_CHUNK_CELLS = 2**22
# Zarr builds whatever codec a file names, and one of them, pickle, runs code.
_CODECS = {"zstd", "vlen-utf8"}


def write_dataset(dataset: xr.Dataset, folder: Path) -> None:
    checksums = {str(name): _checksum(variable.values) for name, variable in dataset.variables.items()}
    encoding = {
        name: {"compressors": numcodecs.Zstd(level=3), "chunks": _chunks(variable.shape)}
        for name, variable in dataset.variables.items()
    }
    sealed = dataset.assign_attrs(format_version=FORMAT_VERSION, checksums=json.dumps(checksums))
    sealed.to_zarr(folder, mode="w-", zarr_format=2, consolidated=True, encoding=encoding, write_empty_chunks=True)
    # Zarr lists the arrays in the order in which the file system names them; the bytes must not depend on that.
    metadata = folder / ".zmetadata"
    metadata.write_text(json.dumps(json.loads(metadata.read_text()), indent=1, sort_keys=True))


def read_dataset(members: Mapping[str, bytes], place: str) -> xr.Dataset:
    """The dataset in these files of a `data.zarr`, loaded and checked."""
    try:
        metadata = json.loads(members[".zmetadata"])["metadata"]
        _check_metadata(metadata, place)
        # Only the metadata that was checked is shown to Zarr.
        chunks = {name: data for name, data in members.items() if name.rpartition("/")[2][:1].isdigit()}
        described = {
            name: json.dumps(entry).encode() for name, entry in metadata.items() if name in (".zgroup", ".zattrs")
        }
        shown = chunks | described | {".zmetadata": members[".zmetadata"]}
        store = zarr.storage.MemoryStore(
            {name: cpu.Buffer.from_bytes(data) for name, data in shown.items()}, read_only=True
        )
        options: dict[str, Any] = {"decode_times": False, "decode_timedelta": False, "chunks": None}
        dataset = xr.open_zarr(store, zarr_format=2, consolidated=True, **options).load()
        expected = json.loads(dataset.attrs["checksums"])
    except BadInput:
        raise
    except Exception as error:
        raise BadInput(f"{place} is damaged or is not an epiroam dataset ({type(error).__name__}: {error})") from None
    for name, digest in expected.items():
        if name not in dataset.variables or _checksum(dataset.variables[name].values) != digest:
            raise BadInput(f"{place} is damaged: {name} does not match its checksum")
    # Zarr does not keep the order of variables, but the checksums do.
    data, coordinates = (
        {name: dataset.variables[name] for name in expected if name in part}
        for part in (dataset.data_vars, dataset.coords)
    )
    return xr.Dataset(data, coordinates, dataset.attrs).drop_encoding()


def _check_metadata(metadata: dict[str, Any], place: str) -> None:
    if (version := metadata[".zattrs"]["format_version"]) > FORMAT_VERSION:
        raise BadInput(f"{place} has dataset format {version}, which needs a newer epiroam")
    for name, entry in metadata.items():
        if name.rpartition("/")[2] == ".zarray":
            codecs = [codec["id"] for codec in (entry["compressor"], *(entry["filters"] or ())) if codec]
            if unknown := set(codecs) - _CODECS:
                raise BadInput(f"{place} is refused: it uses the codec {min(unknown)!r}, which epiroam never writes")
            for shape in (entry["shape"], entry["chunks"]):
                limits.check(math.prod(shape), limits.DATASET_CELLS, "values in one variable")
        elif name.rpartition("/")[2] not in (".zattrs", ".zgroup") or "shape" in entry:
            raise ValueError(f"unexpected metadata {name}")


def _chunks(shape: tuple[int, ...]) -> tuple[int, ...]:
    chunks, room = [], _CHUNK_CELLS
    for length in reversed(shape):
        chunks.append(max(1, min(length, room)))
        room //= chunks[-1]
    return tuple(reversed(chunks))


def _checksum(values: Any) -> str:
    """Of the values in C order: text as UTF-8 joined by NUL, numbers as little-endian doubles with one kind of NaN."""
    if values.dtype.kind in "OUT":
        return hashlib.sha256("\0".join(values.ravel().tolist()).encode()).hexdigest()
    numbers = np.array(values, dtype="<f8", order="C", ndmin=1)
    numbers[np.isnan(numbers)] = np.nan
    return hashlib.sha256(numbers.data).hexdigest()
