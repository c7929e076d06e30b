"""Writing that is whole or not at all, and checksums."""

import hashlib
import io
import os
import shutil
import uuid
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

PARTIAL = ".partial"


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A fresh path for a file or folder, which takes the place of `target` only if the block succeeds."""
    target.parent.mkdir(parents=True, exist_ok=True)
    fresh, old = (target.with_name(f".{uuid.uuid4().hex[:12]}{PARTIAL}") for _ in range(2))
    try:
        yield fresh
        if fresh.is_file():
            with fresh.open("rb") as file:
                os.fsync(file.fileno())
        elif target.exists():
            target.rename(old)
        fresh.replace(target)
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        remove(fresh)
        remove(old)


def write_whole(target: Path, data: bytes) -> None:
    with replacing(target) as fresh:
        fresh.write_bytes(data)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def files_under(path: Path) -> list[Path]:
    return sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]


def write_zip(
    file: IO[bytes],
    members: Iterable[tuple[str, bytes | Path]],
    comment: bytes = b"",
    pack: Callable[[str], bool] = lambda name: False,
) -> None:
    """A zip whose bytes depend on its members and their order alone. `pack` says which of them to compress."""
    with zipfile.ZipFile(file, "w") as archive:
        archive.comment = comment
        for name, content in members:
            entry = zipfile.ZipInfo(name)
            is_program = isinstance(content, Path) and content.stat().st_mode & 0o100
            entry.create_system, entry.external_attr = 3, (0o100755 if is_program else 0o100644) << 16
            entry.compress_type = zipfile.ZIP_DEFLATED if pack(name) else zipfile.ZIP_STORED
            entry.file_size = content.stat().st_size if isinstance(content, Path) else len(content)
            source = content.open("rb") if isinstance(content, Path) else io.BytesIO(content)
            with source, archive.open(entry, "w") as sink:
                shutil.copyfileobj(source, sink)
