"""Write `data.zarr` a chunk at a time, as xarray would, with a checksum of each variable."""

import json
import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from epiroam.datasets.contents import Contents, Variable
from epiroam.datasets.zarr_format import (
    DIMENSIONS,
    FORMAT_VERSION,
    Checksum,
    boxes,
    chunk_name,
    chunk_shape,
    group_folder,
)
from epiroam.store.chunks import GROUP, array_metadata, as_json, packed

_LEVEL = 3


def write_dataset(dataset: Contents, folder: Path) -> None:
    metadata = _write_group(dataset, folder)
    metadata[".zmetadata"] = {"metadata": dict(metadata), "zarr_consolidated_format": 1}
    written: dict[bytes, Path] = {}
    for name, content in metadata.items():
        _write_or_link(folder / name, as_json(content), written)


def _write_group(dataset: Contents, folder: Path) -> dict[str, Any]:
    """Writes the chunks, and returns the metadata by file."""
    folder.mkdir()
    metadata: dict[str, Any] = {".zgroup": GROUP}
    checksums = {}
    loose = {name: set(item.dims) for name, item in sorted(dataset.coords.items()) if item.dims != (name,)}
    for name, variable in dataset.variables.items():
        checksums[name] = _write_chunks(name, variable, folder)
        fill = "NaN" if variable.dtype.kind == "f" else None
        described = array_metadata(variable.shape, chunk_shape(variable.shape), variable.dtype, _LEVEL, fill)
        attributes = variable.attrs | {DIMENSIONS: variable.dims}
        if name in dataset.data_vars and (own := [key for key, dims in loose.items() if dims <= set(variable.dims)]):
            attributes["coordinates"] = " ".join(own)
        metadata |= {f"{name}/.zarray": described, f"{name}/.zattrs": attributes}
    metadata[".zattrs"] = dataset.attrs | {"format_version": FORMAT_VERSION, "checksums": json.dumps(checksums)}
    if dataset.groups:
        metadata[".zattrs"]["groups"] = " ".join(dataset.groups)
    for group, contents in dataset.groups.items():
        inner = group_folder(group, dataset.variables)
        metadata |= {f"{inner}/{name}": entry for name, entry in _write_group(contents, folder / inner).items()}
    return metadata


def _write_chunks(name: str, variable: Variable, folder: Path) -> str:
    """Returns the checksum. A chunk of NaN alone is left out, since that is what Zarr reads in its place."""
    (folder / name).mkdir()
    chunks, checksum, start = chunk_shape(variable.shape), Checksum(), 0
    for box in boxes(variable.shape):
        values = variable.read(start, start + math.prod(map(len, box)))
        start += len(values)
        checksum.add(values)
        if variable.dtype.kind == "f" and np.isnan(values).all():
            continue
        if lacking := math.prod(chunks) - len(values):
            values = np.concatenate([values, np.repeat(values[-1:], lacking)])
        numbers = [indices.start // length for indices, length in zip(box, chunks, strict=True)]
        (folder / chunk_name(name, numbers)).write_bytes(packed(values, _LEVEL))
    return checksum.text


def _write_or_link(path: Path, data: bytes, written: dict[bytes, Path]) -> None:
    """Most arrays have the same `.zarray`. As hard links these count as one file against a quota."""
    try:
        os.link(written[data], path)
    except (KeyError, OSError):
        path.write_bytes(data)
        written[data] = path
