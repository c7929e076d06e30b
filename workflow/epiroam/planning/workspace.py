"""Put a plan on disk, and clear away what earlier plans left."""

import time

from epiroam.common.files import PARTIAL, remove
from epiroam.planning.jobs import LOGS, MANIFESTS, RECEIPTS, manifest_path, read_head, receipt_path
from epiroam.planning.plan import Plan

# A job that outlived its run may still be writing, so its partial files are left for a while.
_PARTIAL_SECONDS = 3600


def write_manifests(plan: Plan) -> None:
    """A finished job keeps its manifest, and so its inputs: Snakemake would run it again if they changed."""
    pending = {job.name for job in plan.pending}
    for job in (*plan.batches, *plan.products):
        if job.name in pending or _earlier_inputs(plan, job.name) is None:
            job.write(plan.results)


def _earlier_inputs(plan: Plan, job: str) -> list[str] | None:
    """The jobs that the manifest on disk names, if all of them are still there."""
    try:
        names = list(read_head(plan.results, job)["after"])
    except (OSError, ValueError):
        return None
    paths = (path(plan.results, name) for name in names for path in (manifest_path, receipt_path))
    return names if all(path.exists() for path in paths) else None


def void_receipts(plan: Plan) -> None:
    """Remove the receipts of jobs that must run again, which is how Snakemake learns of them."""
    for job in plan.pending:
        remove(receipt_path(plan.results, job.name))


def clear_leftovers(plan: Plan) -> None:
    """Call with the lock held, after `write_manifests`.

    Without its manifest, a job that outlived its run cannot replace any output.
    """
    names = {job.name for job in (*plan.batches, *plan.products)}
    names.add(f"{plan.report.name}.checked")
    names.update(name for job in plan.products for name in _earlier_inputs(plan, job.name) or ())
    for folder, suffix in ((MANIFESTS, ".jsonl"), (RECEIPTS, ""), (LOGS, ".log")):
        for path in (plan.results / folder).glob("*"):
            if path.name.removesuffix(suffix) not in names:
                remove(path)
    for pattern in ("", "*/", "_store/*/"):
        for path in plan.results.glob(f"{pattern}.*{PARTIAL}"):
            if time.time() - path.stat().st_mtime > _PARTIAL_SECONDS:
                remove(path)
    for path in plan.damaged:
        if path.exists():
            path.replace(path.with_name(f"{path.name}.damaged"))
