"""The outside of a batch file: a zip that ends in its own checksum, with an index that reads without Zarr."""

import hashlib
import io
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from epiroam.common.errors import BadInput
from epiroam.common.files import write_whole, write_zip
from epiroam.numerics.arrays import Array

FORMAT_VERSION = 1
SUFFIX = ".zarr.zip"

# A row of the array `index`, which Zarr sees as four 64-bit words.
INDEX_ROW = np.dtype([("key", "V16"), ("start", "<u8"), ("stop", "<u8")])

_DIGEST_LENGTH = 64
_SEAL = re.compile(rb"epiroam store format (\d+) sha256 ([0-9a-f]{64})\Z")


class Damaged(Exception):
    """A batch file is not as it was written."""


def write_sealed(path: Path, members: Mapping[str, bytes]) -> None:
    """The zip's comment ends the file with the SHA-256 of every byte before that."""
    buffer = io.BytesIO()
    write_zip(buffer, members.items(), b"epiroam store format %d sha256 " % FORMAT_VERSION + b"0" * _DIGEST_LENGTH)
    body = buffer.getvalue()[:-_DIGEST_LENGTH]
    write_whole(path, body + hashlib.sha256(body).hexdigest().encode())


def open_sealed(path: Path) -> zipfile.ZipFile:
    data = path.read_bytes()
    seal = _SEAL.search(data[-200:])
    if not seal or hashlib.sha256(memoryview(data)[:-_DIGEST_LENGTH]).hexdigest().encode() != seal[2]:
        raise Damaged(f"{path} is damaged: it does not match its checksum")
    if int(seal[1]) > FORMAT_VERSION:
        raise BadInput(f"{path} has store format {int(seal[1])}, which needs a newer epiroam")
    return zipfile.ZipFile(io.BytesIO(data))


def read_index(archive: zipfile.ZipFile) -> Array:
    return np.frombuffer(archive.read("index/0.0"), dtype=INDEX_ROW)
