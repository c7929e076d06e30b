"""Tell the user about a plan."""

from collections.abc import Callable, Sequence
from typing import Any

from epiroam.common.wording import counted, duration
from epiroam.config.load import Project
from epiroam.planning.plan import Plan
from epiroam.planning.sources import most_evaluations
from epiroam.planning.tracks import FIT, current_receipt

_REASONS = 3


def announce(project: Project, plan: Plan, say: Callable[[str], None]) -> None:
    """Notices, damaged files, skipped points, and a line on the work ahead."""
    for notice in project.notices:
        say(f"Note: {notice}.")
    for path in plan.damaged:
        say(f"Warning: {path} is damaged (it does not match its checksum); what it held will be recomputed.")
    for name in plan.edited[:_REASONS]:
        say(f"Note: {name} has changed, so the work that rests on it is not used.")
    for name, tally in plan.tallies.items():
        for reason, count in tally.skipped.most_common(_REASONS):
            say(f"{name}: {counted(count, 'result')} skipped: {reason}")
        if others := sum(count for _, count in tally.skipped.most_common()[_REASONS:]):
            say(f"{name}: {others:,} more skipped; `status` in the dataset says why")
    for name, state in tracks_states(project, plan).items():
        say(tracks_line(name, state))
    if plan.project.studies:
        say(f"{counted(plan.total, 'evaluation')}: {plan.total - plan.missing:,} stored, {_work(plan)}.")
    for entry in plan.project.waiting:
        unknown = (
            f"Its points and their cost are not known yet: at most {counted(most_evaluations(entry), 'evaluation')}"
        )
        say(f"{entry.message}." if entry.name in plan.stuck else f"{entry.message}. {unknown}.")


def tracks_states(project: Project, plan: Plan) -> dict[str, dict[str, Any]]:
    """`animals` is known only once a job has read the file as it is now."""
    states, pending = {}, {step.name for step in plan.pending}
    for tracks in project.tracks:
        receipt = current_receipt(project, plan.results, tracks.name)
        failure = receipt.failures[0] if receipt and receipt.failures else None
        animals = receipt.animals if receipt and not failure else None
        states[tracks.name] = {"is_done": f"{FIT}.{tracks.name}" not in pending, "animals": animals, "failure": failure}
    return states


def tracks_line(name: str, state: dict[str, Any]) -> str:
    if state["failure"]:
        return f"Tracks {name}: to be read again. The last run failed on them: {state['failure']}"
    if state["animals"] is None:
        return f"Tracks {name}: to be read. An animal is fitted unless a fit of the same fixes is stored."
    again = "" if state["is_done"] else " Their output is to be written again."
    return f"Tracks {name}: the fits of {counted(state['animals'], 'animal')} are stored.{again}"


def announce_round(plan: Plan, say: Callable[[str], None]) -> None:
    if plan.batches:
        say(f"Next round: {_work(plan)}.")


def _work(plan: Plan) -> str:
    if not plan.batches:
        return "nothing to compute"
    most = "at most " if any(tally.open_ended for tally in plan.tallies.values()) else ""
    count, unknown = plan.missing - plan.failed, sum(plan.unknown.values())
    cost = f"about {duration(sum(plan.study_seconds.values()))} of CPU time"
    if not unknown:
        return f"{most}{count:,} to compute in {counted(len(plan.batches), 'job')}, {cost}"
    if all(job.head.is_pilot for job in plan.batches):
        return f"{most}{count:,} to compute. Their cost is unknown until a first round has measured it"
    return f"{most}{count:,} to compute. The cost of {unknown:,} is unknown until it is measured; the rest take {cost}"


def plan_summary(project: Project, plan: Plan) -> dict[str, Any]:
    """What `epiroam plan --json` prints. Work that studies share counts once in the totals.

    All that a waiting study may need counts as missing.
    """
    studies = {}
    for study in plan.project.studies:
        tally, seconds = plan.tallies[study.name], plan.study_seconds[study.name]
        studies[study.name] = {
            "model": study.loaded.model.name,
            "points": study.grid.size,
            "total": tally.total,
            "stored": tally.total - tally.missing,
            "missing": tally.missing,
            "skipped": tally.skipped.total(),
            "skipped_reasons": dict(tally.skipped.most_common(20)),
            "cpu_seconds": round(seconds, 3),
            "cpu_hours": round(seconds / 3600, 6),
            "cost_known": not plan.unknown[study.name],
            "waiting": None,
        }
    for entry in plan.project.waiting:
        most = most_evaluations(entry)
        studies[entry.name] = (
            {"model": entry.outline.loaded.model.name, "points": entry.outline.grid.size}
            | {"total": most, "stored": 0, "missing": most, "skipped": 0, "skipped_reasons": {}}
            | {"cpu_seconds": 0.0, "cpu_hours": 0.0, "cost_known": False, "waiting": entry.message}
        )
    unsettled = sum(map(most_evaluations, plan.project.waiting))
    seconds = sum(plan.study_seconds.values())
    return {
        "total": plan.total + unsettled,
        "stored": plan.total - plan.missing,
        "missing": plan.missing + unsettled,
        "skipped": sum(study["skipped"] for study in studies.values()),
        "jobs": len(plan.batches),
        "cpu_seconds": round(seconds, 3),
        "cpu_hours": round(seconds / 3600, 6),
        "cost_known": not any(plan.unknown.values()) and not unsettled,
        "damaged": [str(path) for path in plan.damaged],
        "studies": {name: studies[name] for name in project.settings.studies},
        "tracks": tracks_states(project, plan),
    }


def plan_table(summary: dict[str, Any]) -> str:
    rows: list[Sequence[str]] = [("study", "points", "evaluations", "stored", "missing", "CPU-hours")]
    everything = summary | {"points": sum(study["points"] for study in summary["studies"].values())}
    for name, study in (*summary["studies"].items(), ("all", everything)):
        points, total, stored, missing = (f"{study[key]:,}" for key in ("points", "total", "stored", "missing"))
        hours = f"{study['cpu_hours']:,.4f}" if study["cost_known"] else "unknown"
        rows.append((name, points, total, *(("waiting",) * 2 if study.get("waiting") else (stored, missing)), hours))
    return aligned(rows)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """The first column to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            [row[0].ljust(widths[0]), *(cell.rjust(width) for cell, width in zip(row[1:], widths[1:], strict=True))]
        )
        for row in rows
    )
