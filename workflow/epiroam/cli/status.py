"""`epiroam status`: where a run stands. It takes no lock and writes nothing."""

import shutil
from pathlib import Path
from typing import Any

from epiroam.cli.cluster import slurm
from epiroam.cli.cluster.sites import available_cores
from epiroam.cli.cluster.waiting import read_waiting
from epiroam.cli.lock import is_in_use
from epiroam.cli.planning import aligned, tracks_line, tracks_states
from epiroam.common.wording import counted, duration, reason_kind
from epiroam.config.load import Project
from epiroam.planning import jobs
from epiroam.planning.history import History
from epiroam.planning.ledger import Ledger
from epiroam.planning.plan import make_plan
from epiroam.planning.progress import Progress, Watcher
from epiroam.planning.site import Site
from epiroam.planning.sources import most_evaluations

_NOT_STARTED = "waiting for a free place or an earlier job"
_REASONS = 3


def status_summary(project: Project, results: Path) -> dict[str, Any]:
    """What `--json` prints. Counts are of evaluations. Those that a job has finished show once it has saved them."""
    ledger, is_running = Ledger.read(results), is_in_use(results)
    plan = make_plan(project, results, Site(available_cores()), History(failures=ledger.all_failures(results)))
    studies = {
        name: _counts(tally.total, tally.missing, tally.failed)
        | {"reasons": list({reason_kind(own.reason): own.reason for own in tally.failures.values()}.values())[:20]}
        | {"waiting": None}
        for name, tally in plan.tallies.items()
    }
    most = {entry.name: most_evaluations(entry) for entry in plan.project.waiting}
    for entry in plan.project.waiting:
        studies[entry.name] = _counts(most[entry.name], most[entry.name], 0) | {"reasons": [], "waiting": entry.message}
    unsettled = sum(most.values())
    progress = _progress(results, ledger, is_running)
    is_known = not any(plan.unknown.values()) and not unsettled
    seconds_left = None if unsettled else progress.seconds_left
    if seconds_left is None and is_known and progress.running:
        seconds_left = sum(plan.study_seconds.values()) / progress.running
    return _counts(plan.total + unsettled, plan.missing + unsettled, plan.failed) | {
        "is_running": is_running,
        "is_done": not plan.jobs,
        "jobs": {"running": progress.running, "queued": progress.queued.total(), "reasons": dict(progress.queued)},
        "seconds_left": None if seconds_left is None else round(seconds_left, 1),
        "cpu_seconds_left": round(sum(plan.study_seconds.values()), 1) if is_known else None,
        "error": ledger.error or None,
        "studies": {name: studies[name] for name in project.settings.studies},
        "tracks": tracks_states(project, plan),
    }


def _counts(total: int, missing: int, failed: int) -> dict[str, Any]:
    return {"total": total, "done": total - missing, "failed": failed, "missing": missing - failed}


def _progress(results: Path, ledger: Ledger, is_running: bool) -> Progress:
    """SLURM is asked even if the run is dead, since its jobs may have outlived it."""
    entries = slurm.live_jobs(results) or [] if ledger.is_on_slurm and shutil.which("squeue") else []
    queued = {entry.job: entry for entry in entries}
    heads = {}
    for job in ledger.jobs if is_running else queued:
        try:
            heads[job] = jobs.read_head(results, job)
        except OSError:
            continue
    waiting = {job: _NOT_STARTED for job in heads if jobs.read_outcome(results, job) is None}
    if ledger.is_on_slurm and is_running:
        waiting |= {job: reason for job, reason in read_waiting(results).items() if job in waiting}
    waiting |= {job: entry.why_waiting for job, entry in queued.items()}
    running = {job for job, entry in queued.items() if entry.is_running}
    progress = Watcher(results, heads).progress({job: why for job, why in waiting.items() if job not in running})
    progress.running = len(running) if ledger.is_on_slurm else progress.running
    return progress


def status_text(summary: dict[str, Any]) -> str:
    keys = ("total", "done", "failed", "missing")
    rows = [(name, *(f"{own[key]:,}" for key in keys)) for name, own in (*summary["studies"].items(), ("all", summary))]
    lines = [aligned([("study", "evaluations", *keys[1:]), *rows]), ""]
    for name, study in summary["studies"].items():
        lines += [f"{name}: failed: {reason}" for reason in study["reasons"][:_REASONS]]
        lines += [f"{study['waiting']}."] if study["waiting"] else []
    lines += [tracks_line(name, state) for name, state in summary["tracks"].items()]
    work = summary["jobs"]
    if summary["is_running"] or work["running"] or work["queued"]:
        parts = [f"{counted(work['running'], 'job')} running"]
        parts += [f"{count:,} queued ({reason})" for reason, count in work["reasons"].items()]
        left = summary["seconds_left"]
        start = "A run is going" if summary["is_running"] else "The run has died, and has left"
        ending = "The time left is not known yet." if left is None else f"About {duration(max(left, 1))} left."
        return "\n".join([*lines, f"{start}: {', '.join(parts)}. {ending}"])
    if summary["error"]:
        lines.append(f"The last run failed: {summary['error']}")
    if summary["is_done"]:
        rest = "All is done."
    elif summary["missing"]:
        seconds = summary["cpu_seconds_left"]
        rest = (
            "The cost of the rest is not known yet."
            if seconds is None
            else f"About {duration(seconds)} of CPU time is left."
        )
    elif any(state["animals"] is None for state in summary["tracks"].values()):
        rest = "`epiroam run` fits the tracks."
    elif summary["failed"]:
        rest = "`epiroam run` tries the failed evaluations again."
    else:
        rest = "All is computed; `epiroam run` writes the output."
    return "\n".join([*lines, f"No run is going. {rest}"])
