"""`epiroam run`: hand each round to Snakemake, and say how it went."""

import signal
import subprocess
from dataclasses import replace
from pathlib import Path

from epiroam.cli.arguments import Passed, profile_options, snakemake_command
from epiroam.cli.cluster.sites import Target, available_cores, site_finder, slurm_resources, target_of
from epiroam.cli.cluster.waiting import settle_orphans
from epiroam.cli.lock import Lock
from epiroam.cli.messages import BAD_INPUT, FAILED, INTERRUPTED, message_of, on_stop, say, warn
from epiroam.cli.planning import announce, announce_round
from epiroam.cli.rules.snakefile import Handover
from epiroam.cli.supervising import LOG, Supervisor
from epiroam.common.errors import BadInput, Failure
from epiroam.common.files import remove
from epiroam.common.wording import counted
from epiroam.config.load import Project
from epiroam.planning import workspace
from epiroam.planning.jobs import REPORT_STEP
from epiroam.planning.manifests import Step
from epiroam.planning.receipts import ReportReceipt, TracksReceipt, required_receipt
from epiroam.planning.rounds import Rounds
from epiroam.planning.tracks import FIT


def find_target(cores: int | None, profile: str | None, passed: Passed) -> Target:
    if not profile and not passed.names_executor and not passed.has("--cores", "-c", "--jobs", "-j"):
        return Target("local", cores or available_cores(), passed.names_rules)
    return target_of([*passed.arguments, *profile_options(profile)], cores, passed.names_rules)


def run(
    project: Project, results: Path, cores: int | None, profile: str | None, passed: Passed, verbose: bool, unlock: bool
) -> int:
    """Returns the exit status."""
    target = find_target(cores, profile, passed)
    find_site = site_finder(target, project.settings.cluster)
    # On a cluster, --cores would cap each job's threads, so there it is passed on only if it is given.
    cores = cores or (find_site().cores if target.is_local else None)
    on_stop(signal.default_int_handler)

    def command(rounds: Rounds, passed: Passed) -> list[str]:
        studies = list(project.settings.studies) if passed.only_looks else []
        handover = Handover(".", slurm_resources(project.settings.cluster), rounds.plan.end.name, studies)
        return snakemake_command(results, handover.entry, cores, profile, passed)

    try:
        # Planning reads the store, so it needs the lock; but a bad config should leave no folder behind.
        rounds = None if results.exists() else Rounds(project, results, find_site)
        with Lock(results, trust_user=unlock) as lock:
            if not passed.only_looks:
                settle_orphans(results)
            rounds = rounds or Rounds(project, results, find_site)
            announce(rounds.project, rounds.plan, warn if passed.only_looks else say)
            if passed.only_looks:
                workspace.write_manifests(rounds.plan)
                return subprocess.run(command(rounds, passed), check=False).returncode
            for name in ("log", "incomplete", "metadata"):
                remove(results / ".snakemake" / name)
            rounds.begin(redo=passed.forces)
            fits = [step for step in rounds.plan.pending if step.kind == FIT]
            supervisor = Supervisor(results, lock, verbose)
            in_rounds = replace(passed, arguments=[word for word in passed.arguments if word not in _LAST_RULES])
            while rounds.plan.jobs:
                status = supervisor.run(command(rounds, in_rounds), rounds.plan)
                if (ending := _advance(rounds, supervisor, status)) is not None:
                    return ending
            _tell_of_fits(results, fits)
            status = _conclude(results)
            if not status and "archive" in passed.arguments and supervisor.run(command(rounds, passed), rounds.plan):
                return _fail(results, supervisor.causes())
            workspace.clear_finished_run(results)
            return status
    except KeyboardInterrupt:
        warn("Interrupted. Finished work is stored, and the same command carries on from there.")
        return INTERRUPTED


# The rules that need every round to be over.
_LAST_RULES = ("archive", "check_results")


def _advance(rounds: Rounds, supervisor: Supervisor, status: int) -> int | None:
    """Returns the exit status, if the run ends here."""
    if not rounds.outcomes() and not status:
        say("Snakemake has done what it was asked, which did not include the report.")
        return 0
    if status and (supervisor.told or not rounds.outcomes()):
        rounds.give_up("\n".join(supervisor.causes()))
        _fail(rounds.results, [] if supervisor.told else supervisor.causes())
        return BAD_INPUT if supervisor.has_bad_arguments else FAILED
    try:
        rounds.advance(supervisor.causes() if status else ())
    except (BadInput, Failure) as error:
        rounds.give_up(message_of(error))
        if isinstance(error, BadInput):
            raise
        return _fail(rounds.results, [line for line in str(error).splitlines() if line not in supervisor.told])
    announce_round(rounds.plan, say)
    return None


def _fail(results: Path, causes: list[str]) -> int:
    warn("\n".join([*causes, f"The run failed. Finished work is stored. Snakemake's log: {results / LOG}"]))
    return FAILED


def _tell_of_fits(results: Path, steps: list[Step]) -> None:
    for step in steps:
        if not (receipt := required_receipt(results, step.name, TracksReceipt)).failures:
            count = f"{len(receipt.fitted):,} of {counted(receipt.animals, 'animal')}"
            say(f"Tracks {step.subject}: {count} new or changed, and {receipt.flagged:,} flagged.")
            for warning in receipt.warnings:
                say(f"Warning: {step.subject}: {warning}")


def _conclude(results: Path) -> int:
    receipt = required_receipt(results, REPORT_STEP, ReportReceipt)
    for answer in receipt.answers:
        say(answer)
    for defect in receipt.defects:
        warn(f"Warning: {defect['study']}: {defect['method']} misses the exact {defect['observable']}; see the report.")
    for failure in receipt.failures:
        warn(failure)
    ending = "Finished with failures, which the next run will try again." if receipt.failures else "Done."
    say(f"{ending} Results are in {results}; start with {results / 'report.html'}")
    fits = [required_receipt(results, step, TracksReceipt) for entry in receipt.order.tracks for step in entry.steps]
    return BAD_INPUT if any(fit.failures for fit in fits) else FAILED if receipt.failures else 0
