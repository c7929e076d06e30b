"""Put a round on disk, and clear away what earlier runs left. All of it needs the lock."""

import time
from contextlib import suppress
from pathlib import Path

from epiroam.common.files import PARTIAL, remove
from epiroam.modelling.copies import keep_copies
from epiroam.planning.jobs import CHECKED, COPIES, LOGS, MANIFESTS, MARKERS, OUTCOMES, RECEIPTS, REPORT_STEP
from epiroam.planning.plan import Plan
from epiroam.planning.receipts import discard_output, restamp, void_receipt
from epiroam.store.index import set_aside

# A job that outlived its run may still be writing, so its partial files are left for a while.
_PARTIAL_SECONDS = 3600


def write_manifests(plan: Plan) -> None:
    for job in (*plan.jobs, plan.end):
        job.write(plan.results)


def prepare(plan: Plan) -> None:
    """A step's receipt goes before anything that it rests on changes, so that no interruption leaves it standing."""
    if plan.jobs:
        remove(plan.results / CHECKED)
        void_receipt(plan.results, REPORT_STEP)
    for step in reversed(plan.pending):
        void_receipt(plan.results, step.name)
    for name in plan.restamps.keys() - {step.name for step in plan.pending}:
        with suppress(FileNotFoundError):
            restamp(plan.results, name, plan.restamps[name])
    for name in plan.stuck:
        # What it made of earlier draws would be taken for the answer.
        for kind in ("draw", "assemble"):
            discard_output(plan.results, f"{kind}.{name}")
    for path in plan.damaged:
        set_aside(path)
    for edition in plan.editions:
        edition.remember()
    if plan.jobs:
        keep_copies(plan.results / COPIES, plan.copies, small_only=not plan.batches)
    write_manifests(plan)


def clear_earlier_runs(results: Path) -> None:
    """Without its manifest, a job that outlived its run cannot replace any output."""
    for folder in (MANIFESTS, COPIES, MARKERS, OUTCOMES, LOGS):
        remove(results / folder)
    for path in (results / RECEIPTS).glob("*"):
        if path.suffix not in (".json", ".void") or path.is_dir():
            remove(path)
    for pattern in ("", "*/", "_store/*/", "tracks/*/", "_work/tracks/"):
        for path in results.glob(f"{pattern}.*{PARTIAL}"):
            with suppress(FileNotFoundError):
                if time.time() - path.stat().st_mtime > _PARTIAL_SECONDS:
                    remove(path)


def clear_finished_run(results: Path) -> None:
    """Clusters limit the number of files. Only the logs that say something stay."""
    for folder in (MANIFESTS, COPIES, MARKERS, OUTCOMES):
        remove(results / folder)
    for path in (results / LOGS).glob("*.log"):
        if not path.stat().st_size:
            path.unlink()
