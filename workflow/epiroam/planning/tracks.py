"""The step that fits a set of tracks. Planning never opens a tracking file: it goes by the file's checksum."""

import hashlib
import os
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from epiroam.common.errors import BadInput
from epiroam.config.load import Project
from epiroam.config.tracks import TRACKS, TrackSet
from epiroam.modelling.digests import content_digest
from epiroam.planning.jobs import WORK, as_json, short_hash
from epiroam.planning.manifests import Step, TracksOrder
from epiroam.planning.receipts import TracksReceipt, read_receipt
from epiroam.planning.steps import code_hash
from epiroam.store.index import store_folder
from epiroam.tracks.typical import TYPICAL, Typical

FIT = "fit"

_PACKING = {".gz": 6, ".zip": 10, ".bz2": 10, ".xz": 12}
_SECONDS_PER_BYTE = 4e-7
_MEMORY_PER_BYTE = 8


def fits_folder(results: Path) -> Path:
    return store_folder(results) / f"_{TRACKS}"


def private_folder(results: Path, name: str) -> Path:
    """It holds the report's section, and what an archive gets in place of the positions."""
    return results / WORK / TRACKS / name


@cache
def _fitting_code() -> str:
    package = Path(__file__).parent.parent
    files = sorted(file for room in (TRACKS, "common") for file in (package / room).glob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def tracks_order(tracks: TrackSet, style: dict[str, Any]) -> TracksOrder:
    try:
        content = content_digest(tracks.path)
    except OSError as error:
        raise BadInput(f"{tracks.path}: cannot be read: {error.strerror}") from None
    # With no column of animals, the file's name is the animal's.
    basis = [content, Path(tracks.path).name, tracks.reading, tracks.fitting, tracks.distance, _fitting_code()]
    return TracksOrder(tracks, content, short_hash(as_json(basis)), style, code_hash(""))


def tracks_steps(project: Project) -> list[Step]:
    steps = []
    for tracks in project.tracks:
        order = tracks_order(tracks, project.settings.style.model_dump())
        size = os.stat(tracks.path).st_size * _PACKING.get(Path(tracks.path).suffix.lower(), 1)
        # A project that has moved is up to date.
        digest = short_hash(as_json(replace(order, tracks=replace(tracks, path=""))))
        seconds, megabytes = 8 + size * _SECONDS_PER_BYTE, 1000 + size * _MEMORY_PER_BYTE / 1e6
        steps.append(Step(f"{FIT}.{tracks.name}", digest, order, seconds=seconds, megabytes=megabytes))
    return steps


def current_receipt(project: Project, results: Path, name: str) -> TracksReceipt | None:
    """That of a fit of the file as it is now, with the options as they are now. It may have `failures`."""
    tracks = next(one for one in project.tracks if one.name == name)
    receipt = read_receipt(results, f"{FIT}.{name}", TracksReceipt)
    return receipt if receipt and receipt.basis == tracks_order(tracks, {}).basis else None


def current_typical(project: Project, results: Path, name: str) -> Typical | None:
    """None while the fit is missing, stale or failed. A new style, which only redraws, leaves it current."""
    receipt, record = current_receipt(project, results, name), f"{TRACKS}/{name}/{TYPICAL}"
    if receipt is None or receipt.failures or not receipt.has_intact(results, record):
        return None
    return Typical.load(results / record)
