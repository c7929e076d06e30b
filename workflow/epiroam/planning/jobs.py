"""Jobs on disk. A job reads an immutable manifest, named by its hash, and leaves a receipt.

Snakemake's outputs are the receipts, never the store or the datasets, because it deletes an output before its job
runs and when the job is interrupted. A receipt lists the files that its job wrote with their checksums, and counts
only while they still match.
"""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epiroam.common.errors import Failure
from epiroam.common.files import checksum, files_under, write_whole

WORK = "_work"
MANIFESTS, RECEIPTS, LOGS = f"{WORK}/manifests", f"{WORK}/receipts", f"{WORK}/logs"

# The receipt of a `draw` job is a folder: this file, and a preview of each figure.
FOLDER_RECEIPT = "receipt.json"


@dataclass(frozen=True)
class Job:
    """`name` is `<stage>.<subject>.<hash>`. `after` names the jobs that must finish first."""

    name: str
    after: list[str]
    seconds: float
    megabytes: float
    body: bytes

    @classmethod
    def of(
        cls, stage: str, subject: str, content: Any, after: Iterable[str], seconds: float, megabytes: float
    ) -> "Job":
        body = json.dumps(content, separators=(",", ":")).encode()
        return cls(f"{stage}.{subject}.{hashlib.sha256(body).hexdigest()[:20]}", list(after), seconds, megabytes, body)

    def write(self, results: Path) -> None:
        """The first line is for Snakemake, which can then leave the rest unread."""
        head = json.dumps({"after": self.after, "seconds": self.seconds, "megabytes": self.megabytes})
        write_whole(manifest_path(results, self.name), head.encode() + b"\n" + self.body)


def manifest_path(results: Path, job: str) -> Path:
    return results / MANIFESTS / f"{job}.jsonl"


def receipt_path(results: Path, job: str) -> Path:
    return results / RECEIPTS / job


def batch_of(job: str) -> str:
    """The name of the store file that a `theory` or `simulate` job writes."""
    return job.rpartition(".")[2]


def read_head(results: Path, job: str) -> dict[str, Any]:
    with manifest_path(results, job).open("rb") as file:
        return dict(json.loads(file.readline()))


def read_body(results: Path, job: str) -> dict[str, Any]:
    try:
        body = manifest_path(results, job).read_bytes().partition(b"\n")[2]
    except FileNotFoundError:
        raise Failure(f"the job {job} is no longer planned") from None
    if not hashlib.sha256(body).hexdigest().startswith(batch_of(job)):
        raise Failure(f"the manifest of {job} is damaged; run again")
    return dict(json.loads(body))


def receipt_bytes(results: Path, products: Iterable[Path] = (), **content: Any) -> bytes:
    files = {file.relative_to(results).as_posix(): checksum(file) for path in products for file in files_under(path)}
    return json.dumps({"files": files, **content}).encode()


def read_receipt(results: Path, job: str) -> dict[str, Any] | None:
    path = receipt_path(results, job)
    try:
        return dict(json.loads((path / FOLDER_RECEIPT if path.is_dir() else path).read_bytes()))
    except (OSError, ValueError):
        return None


def is_current(results: Path, job: str) -> bool:
    """Whether the job has run with no failure, and all that it wrote is still there."""
    receipt = read_receipt(results, job)
    try:
        return (
            receipt is not None
            and not receipt.get("failures")
            and all(checksum(results / name) == digest for name, digest in receipt["files"].items())
        )
    except OSError:
        return False
