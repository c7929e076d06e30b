"""What a finished step leaves: the files that it wrote, and what later steps need to know.

A receipt counts only while its files still match. They are hashed again only if the file system says that they have
been touched, so that a plan does not read every byte.
"""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from epiroam.common.errors import Failure
from epiroam.common.files import checksum, files_under, write_whole
from epiroam.planning.jobs import RECEIPTS, as_json, short_hash
from epiroam.planning.manifests import ReportOrder, Step, parsed


def stamp_of(path: Path) -> str:
    """No program can write to a file and keep its time of change."""
    found = os.stat(path)
    return f"{found.st_size} {found.st_mtime_ns} {found.st_ctime_ns}"


@dataclass(kw_only=True)
class Receipt:
    """`files` has each one's SHA-256, and `stamps` the stamps of these and of the store files that were read.

    A receipt with `failures` counts only in the `run` that wrote it, so that the next one tries again.
    """

    digest: str = ""
    run: str = ""
    files: dict[str, str] = field(default_factory=dict)
    stamps: dict[str, str] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)
    # What a user's model read during the step, beyond the inputs in its order.
    inputs: dict[str, str] = field(default_factory=dict)

    def list_files(self, results: Path, products: Iterable[Path], sources: Iterable[Path] = ()) -> None:
        written = [file for path in products for file in files_under(path)]
        self.stamps = {file.relative_to(results).as_posix(): stamp_of(file) for file in (*written, *sources)}
        self.files = {file.relative_to(results).as_posix(): checksum(file) for file in written}

    def has_intact(self, results: Path, name: str) -> bool:
        try:
            return stamp_of(results / name) == self.stamps.get(name) or checksum(results / name) == self.files[name]
        except OSError:
            return False

    def holds_for(self, results: Path, digest: str, run: str) -> bool:
        if self.digest != digest or (self.failures and self.run != run):
            return False
        return all(self.has_intact(results, name) for name in self.files)


@dataclass(kw_only=True)
class DatasetReceipt(Receipt):
    """`summary` is what the report says of the study, and `seconds` the time that its stored units once took."""

    summary: dict[str, Any]
    seconds: float


@dataclass(kw_only=True)
class FiguresReceipt(Receipt):
    figures: list[dict[str, Any]]
    failed: dict[str, str]


@dataclass(kw_only=True)
class TracksReceipt(Receipt):
    """Of the `animals`, those named in `fitted` were not in the store."""

    basis: str
    animals: int = 0
    flagged: int = 0
    warnings: list[str] = field(default_factory=list)
    fitted: list[str] = field(default_factory=list)
    crs: str = ""


@dataclass(kw_only=True)
class ReportReceipt(Receipt):
    order: ReportOrder
    counts: dict[str, int]
    defects: list[dict[str, Any]]
    claims: list[dict[str, Any]]
    answers: list[str] = field(default_factory=list)


Kind = TypeVar("Kind", bound=Receipt)


def receipt_path(results: Path, step: str) -> Path:
    return results / RECEIPTS / f"{step}.json"


def _void_path(results: Path, step: str) -> Path:
    return results / RECEIPTS / f"{step}.void"


def _read(path: Path, kind: type[Kind]) -> Kind | None:
    """The last line is the checksum of the first, so that an altered receipt is no receipt."""
    try:
        content, _, seal = path.read_bytes().partition(b"\n")
        return parsed(kind, json.loads(content)) if seal == _seal(content) else None
    except (OSError, ValueError):
        return None


def _seal(content: bytes) -> bytes:
    return short_hash(content).encode()


def read_receipt(results: Path, step: str, kind: type[Kind]) -> Kind | None:
    return _read(receipt_path(results, step), kind)


def required_receipt(results: Path, step: str, kind: type[Kind]) -> Kind:
    if (receipt := read_receipt(results, step, kind)) is None:
        raise Failure(f"the output of {step} has gone since it was made; run again")
    return receipt


def write_receipt(results: Path, step: Step, run: str, receipt: Receipt) -> None:
    """What the step wrote last time and no longer does is removed, lest it be taken for a current result."""
    receipt.digest, receipt.run = step.digest, run
    _remove_earlier(results, step.name, receipt.files.keys())
    content = as_json(receipt)
    write_whole(receipt_path(results, step.name), content + b"\n" + _seal(content))
    _void_path(results, step.name).unlink(missing_ok=True)


def discard_output(results: Path, step: str) -> None:
    """For a step that can no longer be taken."""
    void_receipt(results, step)
    _remove_earlier(results, step, ())
    _void_path(results, step).unlink(missing_ok=True)


def _remove_earlier(results: Path, step: str, kept: Iterable[str]) -> None:
    earlier = _read(_void_path(results, step), Receipt) or Receipt()
    for name in earlier.files.keys() - kept:
        if (results / name).resolve().is_relative_to(results.resolve()) and earlier.has_intact(results, name):
            _remove_with_empty_folders(results, name)


def _remove_with_empty_folders(results: Path, name: str) -> None:
    (results / name).unlink()
    for folder in Path(name).parents[:-2]:
        if any((results / folder).iterdir()):
            return
        (results / folder).rmdir()


def void_receipt(results: Path, step: str) -> None:
    if receipt_path(results, step).is_file():
        receipt_path(results, step).replace(_void_path(results, step))


def restamp(results: Path, step: str, stamps: dict[str, str]) -> None:
    """Note files that were touched and found intact, as after a copy, so that the next plan need not hash them."""
    record = json.loads(receipt_path(results, step).read_bytes().partition(b"\n")[0])
    content = as_json(record | {"stamps": record["stamps"] | stamps})
    write_whole(receipt_path(results, step), content + b"\n" + _seal(content))
