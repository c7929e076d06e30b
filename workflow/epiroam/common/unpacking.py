"""The bytes of a file that may be compressed, within a limit on their unpacked size."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from epiroam.common import limits

NOT_TEXT = "this is a workbook or an archive, not text; save a table as CSV"

_UNPACKED = "bytes when unpacked"
_KEPT_UNCOUNTED = 64_000_000
_PIECE = 1 << 22


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a plain, gzip, bzip2 or xz file, or of the one table in a zip. Raises ValueError or OSError."""
    limits.check(path.stat().st_size, limit, "bytes")
    with path.open("rb") as file:
        start = file.read(10)
        if not start.startswith((b"PK\x03\x04", b"\x1f\x8b", b"\xfd7zXZ")) and start[4:] != b"1AY&SY":
            data = start + file.read(limit)
            limits.check(len(data), limit, "bytes")
            return data
    try:
        if start.startswith(b"PK"):
            with zipfile.ZipFile(path) as archive:
                member = _only_table(archive)
                limits.check(member.file_size, limit, _UNPACKED)
                return _bounded(lambda: archive.open(member), limit)  # type: ignore[arg-type, return-value]
        if start.startswith(b"\x1f\x8b"):
            return _gzip(path, limit)
        return _bounded(lambda: (bz2.BZ2File if start.startswith(b"BZ") else lzma.LZMAFile)(path), limit)
    except zipfile.BadZipFile:
        raise ValueError("this is a damaged zip file or workbook; fetch it again, or save the table as CSV") from None
    except (EOFError, OSError, zlib.error, lzma.LZMAError, RuntimeError) as error:
        raise ValueError(f"cannot be unpacked, so it may be cut short or locked: {error}") from None


def _gzip(path: Path, limit: int) -> bytes:
    """The last four bytes state the size, modulo 2³². In a file that is cut short they are noise."""
    with path.open("rb") as file:
        file.seek(-4, io.SEEK_END)
        stated = int.from_bytes(file.read(), "little")
    if stated > limit:
        with gzip.open(path) as stream:
            if len(stream.read(_KEPT_UNCOUNTED)) == _KEPT_UNCOUNTED:
                limits.check(stated, limit, _UNPACKED)
    return _bounded(lambda: gzip.GzipFile(path), limit)


def _bounded(opened: Callable[[], io.BufferedIOBase], limit: int) -> bytes:
    """A stated size may be false, so a large stream is counted before it is kept."""
    with opened() as stream:
        data = stream.read(min(limit, _KEPT_UNCOUNTED))
        size = len(data)
        while piece := stream.read(_PIECE):
            size += len(piece)
            if size > limit:
                raise ValueError(f"this is past the limit of {limit:,} {_UNPACKED}")
    if size == len(data):
        return data
    with opened() as stream:
        return stream.read(size)


def _only_table(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        raise ValueError(NOT_TEXT)
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    # A deposit puts a README and a table about the animals beside the data.
    members = [member for member in members if member.filename.lower().endswith((".csv", ".tsv"))] or members
    members = [member for member in members if "reference-data" not in member.filename.lower()] or members
    if len(members) != 1:
        names = ", ".join(repr(member.filename) for member in members[:5]) or "nothing"
        raise ValueError(f"the zip should hold one table, but holds {names}; unpack the one to read")
    return members[0]
