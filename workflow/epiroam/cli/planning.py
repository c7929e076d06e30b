"""Tell the user about a plan."""

from collections.abc import Callable
from typing import Any

from epiroam.common.wording import counted, duration
from epiroam.config.load import Project
from epiroam.planning.plan import Plan

_REASONS = 3


def announce(project: Project, plan: Plan, say: Callable[[str], None]) -> None:
    """Notices, damaged files, skipped points, and a line on the work ahead."""
    for notice in project.notices:
        say(f"Note: {notice}.")
    for path in plan.damaged:
        say(f"Warning: {path} is damaged (it does not match its checksum); what it held will be recomputed.")
    for name, tally in plan.tallies.items():
        for reason, count in tally.skipped.most_common(_REASONS):
            say(f"{name}: {counted(count, 'result')} skipped: {reason}")
        if others := sum(count for _, count in tally.skipped.most_common()[_REASONS:]):
            say(f"{name}: {others:,} more skipped; `status` in the dataset says why")
    work = "nothing to compute"
    if plan.batches:
        most = "at most " if any(tally.open_ended for tally in plan.tallies.values()) else ""
        cost = duration(sum(plan.study_seconds.values()))
        work = f"{most}{plan.missing:,} to compute in {counted(len(plan.batches), 'job')}, about {cost} of CPU time"
    say(f"{counted(plan.total, 'evaluation')}: {plan.total - plan.missing:,} stored, {work}.")


def plan_summary(project: Project, plan: Plan) -> dict[str, Any]:
    """What `epiroam plan --json` prints. Work that studies share counts once in the totals."""
    studies = {}
    for study in project.studies:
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
        }
    seconds = sum(plan.study_seconds.values())
    return {
        "total": plan.total,
        "stored": plan.total - plan.missing,
        "missing": plan.missing,
        "skipped": sum(study["skipped"] for study in studies.values()),
        "jobs": len(plan.batches),
        "cpu_seconds": round(seconds, 3),
        "cpu_hours": round(seconds / 3600, 6),
        "damaged": [str(path) for path in plan.damaged],
        "studies": studies,
    }


def plan_table(summary: dict[str, Any]) -> str:
    rows = [("study", "points", "evaluations", "stored", "missing", "CPU-hours")]
    everything = summary | {"points": sum(study["points"] for study in summary["studies"].values())}
    for name, study in (*summary["studies"].items(), ("all", everything)):
        points, total, stored, missing = (f"{study[key]:,}" for key in ("points", "total", "stored", "missing"))
        rows.append((name, points, total, stored, missing, f"{study['cpu_hours']:,.4f}"))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            [row[0].ljust(widths[0]), *(cell.rjust(width) for cell, width in zip(row[1:], widths[1:], strict=True))]
        )
        for row in rows
    )
