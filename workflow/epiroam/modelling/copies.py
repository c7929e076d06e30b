"""Frozen copies of a model's inputs, and a stand-in for its folder in which they take the place of edited ones."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from pathlib import Path

from epiroam.common.files import replacing
from epiroam.modelling.digests import content_digest
from epiroam.modelling.inputs import LEVELS_UP, is_within

# A larger file is not copied. A job that finds it edited fails, and says so.
LARGEST_BYTES = 2**30
_SMALL_BYTES = 2**26
_MOST_NEIGHBOURS = 5000


def copy_path(copies: Path, path: str, digest: str) -> Path:
    """A copy keeps its name, since readers go by the suffix."""
    return copies / digest[:32] / os.path.basename(path)


def keep_copies(copies: Path, files: Mapping[str, str], small_only: bool = False) -> None:
    """Copy each path that still has its digest."""
    largest = min(LARGEST_BYTES, _SMALL_BYTES) if small_only else LARGEST_BYTES
    for path, digest in files.items():
        target = copy_path(copies, path, digest)
        if target.exists() or not os.access(path, os.R_OK) or os.path.getsize(path) > largest:
            continue
        with contextlib.suppress(ValueError), replacing(target) as fresh:
            shutil.copy(path, fresh)
            if content_digest(path) != digest:
                raise ValueError


def stand_in(copies: Path, folder: str, restored: Mapping[str, Path], omitted: Collection[str]) -> str:
    """A folder like `folder`, made of links to what is there and above it, but for these absolute paths."""
    top = folder
    for _ in range(LEVELS_UP):
        top = top if os.path.dirname(top) == "/" else os.path.dirname(top)
    root = os.path.join(os.path.realpath(copies), f"stand-in-{uuid.uuid4().hex[:12]}", "top")
    changed = {*restored, *omitted}
    real = {folder, *_parents([folder, *changed], top)}
    for place in sorted(real):
        os.makedirs(mirrored := os.path.normpath(os.path.join(root, os.path.relpath(place, top))), exist_ok=True)
        with contextlib.suppress(OSError), os.scandir(place) as entries:
            for entry in islice(entries, None if is_within(place, folder) else _MOST_NEIGHBOURS):
                if entry.path not in real and entry.path not in changed:
                    os.symlink(entry.path, os.path.join(mirrored, entry.name))
    for path, copy in restored.items():
        shutil.copy(copy, os.path.join(root, os.path.relpath(path, top)))
    return os.path.normpath(os.path.join(root, os.path.relpath(folder, top)))


def _parents(paths: Iterable[str], top: str) -> set[str]:
    return {str(parent) for path in paths for parent in Path(path).parents if is_within(str(parent), top)}
