"""What is to be done about a job in SLURM's queue, and what is known of the queue outside Snakemake's process."""

import json
import re
import shutil
import time
from pathlib import Path

from epiroam.cli.cluster import slurm
from epiroam.cli.messages import warn
from epiroam.common.errors import Failure
from epiroam.common.wording import counted
from epiroam.planning.jobs import WORK, as_json, write_quickly
from epiroam.planning.ledger import Ledger

_WAITING = f"{WORK}/waiting.json"
_HOUR = 3600.0
# How long a job may stay as it is, by its state and reason. Waiting for its turn, or running, it may take any time.
_PATIENCE = {
    # It asks for what it can never have, or a limit has changed since it was submitted.
    r"Partition(TimeLimit|NodeLimit|Config)|BadConstraints|NeverSatisfied|Invalid|NotAllowed": 5.0,
    r"PerJob|PerNode|MaxMemPerLimit|QOSMin": 5.0,
    r"REQUEUE_HOLD|SPECIAL_EXIT|RESV_DEL_HOLD|requeued.held|JobHoldMaxRequeue": 5.0,
    r"COMPLETING": 600.0,
    r"JobHeld|STOPPED": _HOUR,
    r"Partition(Down|Inactive)|SUSPENDED|ReqNodeNotAvail|NodeDown|DOWN|CONFIGURING|Grp\w*(Min|Wall)": 24 * _HOUR,
}
_ORPHAN_POLL_SECONDS = 2.0
_QUESTIONS = 3


def patience_with(entry: slurm.Entry) -> float:
    """Seconds, after which the job is cancelled and its work is planned again."""
    standing = entry.reason if entry.state == "PENDING" else entry.state
    return next((seconds for pattern, seconds in _PATIENCE.items() if re.search(pattern, standing)), float("inf"))


def write_waiting(results: Path, reasons: dict[str, str]) -> None:
    write_quickly(results / _WAITING, as_json(reasons))


def read_waiting(results: Path) -> dict[str, str]:
    """Why each job waited when SLURM was last asked."""
    try:
        return dict(json.loads((results / _WAITING).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def settle_orphans(results: Path) -> None:
    """After a run was killed: cancel its jobs that have yet to start, and let the others finish. Needs the lock."""
    ledger = Ledger.read(results)
    if not (ledger.is_on_slurm and ledger.jobs and shutil.which("squeue")):
        return
    is_told, pause = False, _ORPHAN_POLL_SECONDS
    try:
        while entries := [entry for entry in _answered(results) if entry.state != "COMPLETING"]:
            slurm.cancel(entry.number for entry in entries if entry.state != "RUNNING")
            if (running := sum(entry.state == "RUNNING" for entry in entries)) and not is_told:
                is_told = True
                warn(
                    f"Waiting for {counted(running, 'job')} of an earlier run, whose work will be kept. "
                    f"To stop them: scancel --name={entries[0].name}"
                )
            time.sleep(pause)
            pause = min(1.1 * pause, 30)
    except KeyboardInterrupt:
        slurm.cancel(entry.number for entry in slurm.live_jobs(results) or ())
        raise


def _answered(results: Path) -> list[slurm.Entry]:
    """A queue that cannot be seen is not an empty one."""
    for _ in range(_QUESTIONS):
        if (entries := slurm.live_jobs(results)) is not None:
            return entries
        time.sleep(_ORPHAN_POLL_SECONDS)
    raise Failure(f"`squeue` does not answer, so jobs of the last run in {results} may still be there; try again")
