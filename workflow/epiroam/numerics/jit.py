"""Numba compilation with a cache that is safe on a shared file system.

Numba's own cache keeps an index beside numbered data files, which concurrent writers can pair wrongly, and it misses
edits to imported helpers. So Numba only ever sees a folder private to this process. That folder is filled from, and
on exit published to, one zip per kernel, replaced atomically and checked by its CRC. The zips are filed under a hash
of all the source that a kernel can reach.
"""

import atexit
import contextlib
import hashlib
import inspect
import os
import re
import shutil
import sys
import tempfile
import uuid
import zipfile
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent.parent


def kernel(function: Function) -> Function:
    """Compile an entry point that Python calls. It is cached on disk and releases the GIL."""
    folder = _private_cache(Path(inspect.getfile(function)).parent)
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = before


def inline(function: Function) -> Function:
    """Compile a helper that LLVM folds into each kernel that calls it."""
    return cast(Function, numba.njit(forceinline=True, error_model="numpy")(function))


def helper(function: Function) -> Function:
    """Compile a helper that may stay a call, for rare or large branches."""
    return cast(Function, numba.njit(error_model="numpy")(function))


def borrowing(function: Function) -> Function:
    """A `helper` that allocates nothing and returns no array.

    Numba counts a reference, atomically, whenever an array is handed on, which can cost more than the work itself.
    Such a helper does without.
    """
    return cast(Function, numba.njit(error_model="numpy", _nrt=False)(function))


def borrowing_inline(function: Function) -> Function:
    """An `inline` helper that only borrows its arrays."""
    return cast(Function, numba.njit(forceinline=True, error_model="numpy", _nrt=False)(function))


def internal(*, borrows: bool = True, folded: bool = False) -> Callable[[Function], Function]:
    """A helper that only kernels call. With large arguments, a way in from Python takes most of the compiling."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": not borrows, "forceinline": folded}
    return cast(Callable[[Function], Function], numba.njit(error_model="numpy", **options))


def _fingerprint(folder: Path) -> str:
    """Hash the source in `folder`, in `numerics`, and in every model folder that these import."""
    digest = hashlib.sha256(f"{folder} {sys.version} {numba.__version__}".encode())
    folders = [folder, _PACKAGE / "numerics"]
    for current in folders:
        for path in sorted(current.glob("*.py")):
            source = path.read_bytes()
            digest.update(source)
            for name in re.findall(rb"epiroam\.models\.(\w+)", source):
                if (imported := _PACKAGE / "models" / name.decode()) not in folders:
                    folders.append(imported)
    return digest.hexdigest()[:24]


@cache
def _private_cache(source_folder: Path) -> Path:
    root = Path(os.environ.get("EPIROAM_CACHE") or platformdirs.user_cache_dir("epiroam"))
    shared = root / "kernels" / _fingerprint(source_folder)
    private = Path(tempfile.mkdtemp(prefix="epiroam-kernels-"))
    for bundle in shared.glob("*.zip"):
        # A damaged bundle only costs a compilation, after which it is replaced.
        with contextlib.suppress(OSError, zipfile.BadZipFile, zlib.error), zipfile.ZipFile(bundle) as archive:
            if archive.testzip() is None:
                archive.extractall(private)
    known = {index: index.read_bytes() for index in private.rglob("*.nbi")}
    atexit.register(_publish, private, shared, known, os.getpid())
    return private


def _publish(private: Path, shared: Path, known: dict[Path, bytes], owner: int) -> None:
    if os.getpid() != owner:
        return
    for index in private.rglob("*.nbi"):
        partial = shared / f"{uuid.uuid4().hex}.partial"
        # A read-only or full cache only costs the next process a compilation.
        with contextlib.suppress(OSError):
            if known.get(index) == index.read_bytes():
                continue
            shared.mkdir(parents=True, exist_ok=True)
            try:
                with zipfile.ZipFile(partial, "w") as archive:
                    for path in index.parent.glob(f"{index.stem}.*"):
                        archive.write(path, path.relative_to(private))
                partial.replace(shared / f"{index.stem}.zip")
            finally:
                partial.unlink(missing_ok=True)
    shutil.rmtree(private, ignore_errors=True)
