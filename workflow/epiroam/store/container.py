"""The outside of a batch file: a zip that ends in its own checksum, with an index that reads without Zarr."""

import hashlib
import os
import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import IO

import numpy as np

from epiroam.common.errors import BadInput, Failure
from epiroam.common.files import replacing, write_zip
from epiroam.numerics.arrays import Array

FORMAT_VERSION = 1
SUFFIX = ".zarr.zip"

# A row of the array `index`, which Zarr sees as four 64-bit words.
INDEX_ROW = np.dtype([("key", "V16"), ("start", "<u8"), ("stop", "<u8")])

_DIGEST_LENGTH = 64
_PIECE = 2**20
_SMALL_BYTES = 2**18
_SEAL = re.compile(rb"epiroam store format (\d+) sha256 ([0-9a-f]{64})\Z")


class Damaged(Failure):
    """The batch file at `path` is not as it was written."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.path = path

    def __str__(self) -> str:
        return f"{self.path} does not match its checksum; run again to recompute it"


def write_sealed(path: Path, members: Iterable[tuple[str, bytes]]) -> None:
    """The zip's comment ends the file with the SHA-256 of every byte before that."""
    with replacing(path) as fresh, fresh.open("w+b") as file:
        write_zip(file, members, b"epiroam store format %d sha256 " % FORMAT_VERSION + b"0" * _DIGEST_LENGTH)
        file.write(_body_digest(file))


def open_sealed(path: Path) -> zipfile.ZipFile:
    with path.open("rb") as file:
        _check_seal(path, file, is_thorough=True)
    return zipfile.ZipFile(path)


def is_intact(path: Path) -> bool:
    try:
        open_sealed(path).close()
    except Damaged:
        return False
    return True


def index_of(path: Path) -> Array:
    """Of a large file, only the end and the index are read and checked. A small one costs no more to check whole."""
    with path.open("rb") as file:
        _check_seal(path, file, is_thorough=file.seek(0, os.SEEK_END) <= _SMALL_BYTES)
        try:
            with zipfile.ZipFile(file) as archive:
                return read_index(archive)
        except (zipfile.BadZipFile, KeyError, ValueError, EOFError, OSError, RuntimeError, zlib.error):
            # An error of the disk's own is raised again here, and is not taken for damage.
            _check_seal(path, file, is_thorough=True)
            raise


def _check_seal(path: Path, file: IO[bytes], is_thorough: bool) -> None:
    file.seek(max(0, file.seek(0, os.SEEK_END) - 200))
    seal = _SEAL.search(file.read())
    is_newer = seal is not None and int(seal[1]) > FORMAT_VERSION
    if not seal or ((is_thorough or is_newer) and _body_digest(file) != seal[2]):
        raise Damaged(path)
    if is_newer:
        raise BadInput(f"{path} has store format {int(seal[1])}, which needs a newer epiroam")


def _body_digest(file: IO[bytes]) -> bytes:
    """Of all before the digest's own place, at which the file is left."""
    length, digest = file.seek(-_DIGEST_LENGTH, os.SEEK_END), hashlib.sha256()
    file.seek(0)
    for start in range(0, length, _PIECE):
        digest.update(file.read(min(_PIECE, length - start)))
    return digest.hexdigest().encode()


def read_index(archive: zipfile.ZipFile) -> Array:
    return np.frombuffer(archive.read("index/0.0"), dtype=INDEX_ROW)
