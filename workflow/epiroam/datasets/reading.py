"""Open a study's dataset, from a results folder or from an archive in place."""

import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xarray as xr

from epiroam.common.errors import BadInput
from epiroam.datasets.zarr_format import DATASET
from epiroam.datasets.zarr_reader import StoredDataset

ARCHIVE_INDEX = "epiroam.json"
ARCHIVE_FORMAT_VERSION = 1

# The largest chunk or metadata file that is read from an archive. Those that epiroam writes are far smaller.
_MEMBER_BYTES = 2**30


def open_study(path: str | os.PathLike[str], study: str | None = None, *, group: str | None = None) -> xr.Dataset:
    """A study's dataset, loaded into memory and checked against its checksums.

    `path` is a study's folder or its `data.zarr`; or a results folder or an archive, with `study` naming one of
    several studies. `group` opens a part of the analysis instead: `uncertainty`, `weights`, `sensitivity` or
    `threshold`. Nothing is unpacked, and no code in an archive is run. Raises ValueError if the study is missing or
    damaged.
    """
    path = Path(path)
    if path.is_file():
        with open_archive(path) as archive:
            index = archive_index(archive)
            stored = archived(archive, _choose(_offered(index["studies"], index["tracks"], study), study, path))
            return (stored.group(group) if group else stored).load()
    if not path.is_dir():
        raise BadInput(f"{path} does not exist")
    if (path / DATASET).is_dir():
        _choose([path.resolve().name], study, path)
        path /= DATASET
    elif not (path / ".zgroup").exists():
        studies, tracks = (
            sorted(above + found.parent.name for found in path.glob(f"{above}*/{DATASET}")) for above in ("", "tracks/")
        )
        path = path / _choose(_offered(studies, tracks, study), study, path) / DATASET
    return _stored(path).group(group).load() if group else _from(path, _stored(path).load())


def open_lazily(folder: Path) -> xr.Dataset:
    """The dataset in a study's folder, which may be larger than memory: select from a variable before you use it."""
    return _from(folder / DATASET, _stored(folder / DATASET).open())


def check_dataset(path: Path) -> None:
    """Read a `data.zarr` a piece at a time, and raise if it does not match its checksums."""
    _stored(path).check()


def open_groups(path: Path) -> dict[str, xr.Dataset]:
    """Each group of a `data.zarr`, lazily."""
    stored = _stored(path)
    return {name: stored.group(name).open() for name in stored.groups}


def _from(path: Path, dataset: xr.Dataset) -> xr.Dataset:
    """As xarray does, note where it was read from."""
    dataset.encoding["source"] = str(path)
    return dataset


def _stored(path: Path) -> StoredDataset:
    def content(name: str) -> bytes | None:
        try:
            return (path / name).read_bytes()
        except FileNotFoundError:
            return None

    return StoredDataset(content, str(path))


def _offered(studies: list[str], tracks: list[str], wanted: str | None) -> list[str]:
    """Fitted tracks open as `tracks/NAME`. They do not keep a lone study from opening unnamed."""
    return studies if studies and wanted is None else [*studies, *tracks]


def _choose(names: list[str], study: str | None, path: Path) -> str:
    if study in names or (study is None and len(names) == 1):
        return study or names[0]
    if not names:
        raise BadInput(f"{path} holds no study")
    problem = "holds several studies" if study is None else f"has no study {study!r}"
    raise BadInput(f"{path} {problem}; pass study= with one of {', '.join(names)}")


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise BadInput(f"{path} is damaged or is not a zip archive: {error}") from None


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    if entry.file_size > _MEMBER_BYTES or entry.flag_bits & 1:
        raise BadInput(f"{archive.filename}: {name!r} is encrypted, or is past the limit of {_MEMBER_BYTES:,} bytes")
    return archive.read(entry)


def archive_index(archive: zipfile.ZipFile) -> dict[str, Any]:
    try:
        index = dict(json.loads(read_member(archive, ARCHIVE_INDEX)))
        index["studies"] = [str(name) for name in index["studies"]]
        index["tracks"] = [str(name) for name in index.get("tracks", ())]
        newer = index["format_version"] > ARCHIVE_FORMAT_VERSION
    except (KeyError, TypeError, ValueError, RecursionError):
        raise BadInput(f"{archive.filename} is not an epiroam archive: {ARCHIVE_INDEX} is missing or damaged") from None
    if newer:
        raise BadInput(f"{archive.filename} has archive format {index['format_version']}, which needs a newer epiroam")
    return index


def archived(archive: zipfile.ZipFile, study: str) -> StoredDataset:
    """It reads from the archive, which must stay open."""
    folder, names = f"{study}/{DATASET}", set(archive.namelist())

    def content(name: str) -> bytes | None:
        return read_member(archive, f"{folder}/{name}") if f"{folder}/{name}" in names else None

    return StoredDataset(content, f"{archive.filename}: {folder}")
