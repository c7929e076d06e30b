"""The SHA-256 of a file, which is worked out again only when the file has changed."""

import contextlib
import hashlib
import os
import time
from pathlib import Path

import platformdirs

from epiroam.common.files import checksum, write_whole

Stamp = tuple[int, int, int, int]

_LARGE_BYTES = 2**20
_known: dict[str, tuple[Stamp, str]] = {}


def stamp_of(status: os.stat_result) -> Stamp:
    """Any edit changes this. The change time is in it because, unlike the modification time, no tool can restore it."""
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def is_settled(status: os.stat_result) -> bool:
    """Whether the file system's clock has ticked since the last edit, so that another would change the stamp."""
    tick = 2.1 if status.st_ctime_ns % 10**9 == 0 else 0.02
    return abs(time.time() - status.st_ctime) > tick


def content_digest(path: str) -> str:
    """A large file's digest is also kept in the user's cache, for other processes. Raises OSError."""
    status = os.stat(path)
    stamp = stamp_of(status)
    if (known := _known.get(path)) and known[0] == stamp:
        return known[1]
    settled = is_settled(status)
    note = _note_path(path) if status.st_size > _LARGE_BYTES else None
    digest = _noted(note, stamp) if note else ""
    if not digest:
        digest = checksum(Path(path))
        settled = settled and stamp_of(os.stat(path)) == stamp
        if note and settled:
            with contextlib.suppress(OSError):
                write_whole(note, f"{stamp} {digest}".encode())
    if settled:
        _known[path] = stamp, digest
    return digest


def cache_folder() -> Path:
    return Path(os.environ.get("EPIROAM_CACHE") or platformdirs.user_cache_dir("epiroam"))


def _note_path(path: str) -> Path:
    return cache_folder() / "digests" / hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:32]


def _noted(note: Path, stamp: Stamp) -> str:
    try:
        noted, _, digest = note.read_text(errors="replace").rpartition(" ")
    except OSError:
        return ""
    return digest if noted == str(stamp) and len(digest) == 64 else ""
