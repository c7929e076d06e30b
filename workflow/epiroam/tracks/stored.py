"""Fits kept from run to run, each under a key of the animal's own fixes and the options, and not of its name."""

import hashlib
import json
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np

from epiroam.common.files import write_whole
from epiroam.numerics.arrays import Array
from epiroam.tracks.animals import Animal
from epiroam.tracks.fitting import fit_track
from epiroam.tracks.fixes import Fixes
from epiroam.tracks.options import Fitting
from epiroam.tracks.record import Fit

# Raise this when a fit of the same fixes would come out differently.
VERSION = 1

_SUFFIX = ".fits"
_SAVE_SECONDS = 20


def fit_key(columns: dict[str, Array], fitting: Fitting) -> str:
    digest = hashlib.sha256(json.dumps([VERSION, asdict(fitting)]).encode())
    # x and y that come from degrees depend on where the other animals are.
    for name in ("time", *(("longitude", "latitude") if "longitude" in columns else ("x", "y")), "error", "dop"):
        if name in columns and not np.isnan(columns[name]).all():
            digest.update(name.encode() + np.nan_to_num(columns[name]).astype("<f8").tobytes())
    return digest.hexdigest()[:32]


def _name_for(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20] + _SUFFIX


def stored_files(folder: Path) -> dict[Path, bytes | None]:
    """Each file is named after its content. A damaged one is None."""
    contents = {path: path.read_bytes() for path in sorted(folder.glob(f"*{_SUFFIX}"))}
    return {path: content if _name_for(content) == path.name else None for path, content in contents.items()}


def _read(folder: Path) -> dict[str, str]:
    lines: dict[str, str] = {}
    for path, content in stored_files(folder).items():
        if content is None:
            path.unlink(missing_ok=True)
        else:
            lines.update(line.partition(" ")[::2] for line in content.decode().splitlines())
    return lines


def fit_missing(fixes: Fixes, fitting: Fitting, folder: Path) -> tuple[dict[str, Fit], list[str]]:
    """Every animal's fit, and the names of those that `folder` lacked. These are saved as they come."""
    stored, fits, fitted = _read(folder), {}, []
    unsaved, saved_at = list[str](), time.monotonic()
    try:
        for name, columns in fixes.animals():
            if (key := fit_key(columns, fitting)) not in stored:
                stored[key] = fit_track(Animal(columns).track, fitting).to_json()
                unsaved.append(f"{key} {stored[key]}\n")
                fitted.append(name)
            fits[name] = Fit.from_json(stored[key])
            if time.monotonic() > saved_at + _SAVE_SECONDS:
                _save(unsaved, folder)
                unsaved, saved_at = [], time.monotonic()
    finally:
        _save(unsaved, folder)
    return fits, fitted


def _save(lines: list[str], folder: Path) -> None:
    if content := "".join(lines).encode():
        write_whole(folder / _name_for(content), content)
