"""Jobs on disk. A job reads an immutable manifest, and says how it went in an outcome.

Snakemake deletes an output before its job runs and when the job is interrupted, so its outputs are empty markers and
never the store or the datasets. Every round names its jobs anew, so Snakemake never judges whether work is done.

Every Snakemake process imports this, on each node too, so it needs the standard library alone.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from epiroam.common.errors import Failure

WORK = "_work"
MANIFESTS, MARKERS, OUTCOMES, LOGS = (f"{WORK}/{name}" for name in ("manifests", "markers", "outcomes", "logs"))
RECEIPTS, PREVIEWS, COPIES = f"{WORK}/receipts", f"{WORK}/previews", f"{WORK}/copies"
REPORT_STEP = "report.all"
REPORT_RECEIPT, LEDGER = f"{RECEIPTS}/{REPORT_STEP}.json", f"{WORK}/run.json"
# The output of `check_results`. It is there only while the last run stands as a success.
CHECKED = f"{WORK}/checked"
COMPUTING = ("theory", "simulate")

State = Literal["running", "complete", "left", "lost", "error"]


def as_json(record: object) -> bytes:
    return json.dumps(record, separators=(",", ":"), default=vars).encode()


def short_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


@dataclass(frozen=True)
class Request:
    """What a job asks of a scheduler. Its memory is `megabytes` and `megabytes_each` for each thread, up to `most`."""

    minutes: int = 60
    megabytes: int = 4000
    megabytes_each: int = 0
    most_megabytes: int | None = None

    def memory(self, threads: int) -> int:
        wanted = self.megabytes + threads * self.megabytes_each
        return min(wanted, self.most_megabytes or wanted)


@dataclass(frozen=True)
class Head:
    """The first line of a manifest: all that Snakemake needs. `subjects` names the methods or steps in the job."""

    after: list[str]
    seconds: float = 0.0
    evaluations: int = 0
    is_pilot: bool = False
    subjects: list[str] = field(default_factory=list)
    request: Request = Request()


@dataclass(frozen=True)
class Job:
    """`name` is `<stage>.<subject>.<hash>`."""

    name: str
    head: Head
    body: bytes

    @classmethod
    def of(cls, stage: str, subject: str, head: Head, manifest: object, round_name: str) -> "Job":
        body = as_json({"round": round_name, "manifest": manifest})
        return cls(f"{stage}.{subject}.{short_hash(body)}", head, body)

    @property
    def stage(self) -> str:
        return stage_of(self.name)

    def write(self, results: Path) -> None:
        write_quickly(manifest_path(results, self.name), as_json(self.head) + b"\n" + self.body)


@dataclass
class Failed:
    """Why a key failed. `replicates` lists those that did; with `is_whole`, none of the others is to be tried."""

    reason: str
    replicates: list[int] = field(default_factory=list)
    is_whole: bool = False

    def joined(self, other: "Failed | None") -> "Failed":
        """The reason is that of the lowest replicate, so that it does not depend on how the work was split."""
        if other is None:
            return self
        first = min(self, other, key=lambda failed: min(failed.replicates, default=-1))
        return Failed(first.reason, sorted({*self.replicates, *other.replicates}), self.is_whole or other.is_whole)


@dataclass
class Outcome:
    """How a job is going, or went.

    A job that has `left` work ended well. One that is `lost` did not, and may be tried again. An `error` ends the run.
    `work` is the estimated cost of the `evaluations` that it finished, and `busy` the time that they really took.
    """

    state: State = "running"
    cause: str = ""
    evaluations: int = 0
    work: float = 0.0
    busy: float = 0.0
    threads: int = 1
    failures: dict[str, Failed] = field(default_factory=dict)
    # The step in progress, which is to blame if the job dies.
    step: str = ""
    # Whether the scheduler took the job away through no fault of its own.
    is_blameless: bool = False
    # The subjects that ran out of memory, and the seconds after which the time limit cut a key or a step short.
    starved: list[str] = field(default_factory=list)
    overran: dict[str, float] = field(default_factory=dict)

    def write(self, results: Path, job: str) -> None:
        write_quickly(results / OUTCOMES / f"{job}.json", as_json(self))


def stage_of(job: str) -> str:
    return job.partition(".")[0]


def batch_of(job: str) -> str:
    """How the names of a job's store files begin."""
    return job.rpartition(".")[2]


def manifest_path(results: Path, job: str) -> Path:
    return results / MANIFESTS / f"{job}.jsonl"


def marker_path(results: Path, job: str) -> Path:
    return results / MARKERS / job


def log_path(results: Path, job: str) -> Path:
    return results / LOGS / f"{job}.log"


def write_quickly(path: Path, content: bytes) -> None:
    """Whole or not at all, but not forced to disk: for files that no later run needs."""
    path.parent.mkdir(parents=True, exist_ok=True)
    fresh = path.with_name(f".{path.name}.{os.getpid()}")
    fresh.write_bytes(content)
    fresh.replace(path)


def read_head(results: Path, job: str) -> Head:
    with manifest_path(results, job).open("rb") as file:
        head = json.loads(file.readline())
    return Head(**head | {"request": Request(**head["request"])})


def read_body(results: Path, job: str) -> Any:
    try:
        body = manifest_path(results, job).read_bytes().partition(b"\n")[2]
    except FileNotFoundError:
        raise Failure(f"the job {job} is no longer planned") from None
    if short_hash(body) != batch_of(job):
        raise Failure(f"the manifest of {job} is damaged; run again")
    return json.loads(body)["manifest"]


def confirm_planned(results: Path, job: str) -> None:
    """Raises once a later run has taken over, so that a job that outlived its run replaces no output."""
    if not manifest_path(results, job).exists():
        raise Failure(f"the job {job} is no longer planned")


def failures_from(content: dict[str, Any]) -> dict[str, Failed]:
    return {key: Failed(**failed) for key, failed in content.items()}


def joined_failures(earlier: Mapping[str, Failed], outcomes: Iterable[Outcome | None]) -> dict[str, Failed]:
    """By key, with those of some jobs. A job that has not started has no outcome."""
    failures = dict(earlier)
    for outcome in filter(None, outcomes):
        failures |= {key: failed.joined(failures.get(key)) for key, failed in outcome.failures.items()}
    return failures


def read_outcome(results: Path, job: str) -> Outcome | None:
    try:
        content = json.loads((results / OUTCOMES / f"{job}.json").read_bytes())
        return Outcome(**content | {"failures": failures_from(content["failures"])})
    except (OSError, ValueError, TypeError, KeyError):
        return None


def is_complete(results: Path, job: str) -> bool:
    outcome = read_outcome(results, job)
    return outcome is not None and outcome.state == "complete"
