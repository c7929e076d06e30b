"""`epiroam run`: plan, hand the plan to Snakemake, show progress, and say how it went."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from epiroam.cli.arguments import Passed, snakemake_command
from epiroam.cli.lock import Lock
from epiroam.cli.messages import FAILED, FULL_DISK, INTERRUPTED, JOB_PREFIX, say, warn
from epiroam.cli.planning import announce
from epiroam.cli.snakefile import handover
from epiroam.cli.watch import owner_environment
from epiroam.common.wording import counted
from epiroam.config.load import Project
from epiroam.planning import jobs, workspace
from epiroam.planning.plan import Plan, make_plan

_LOG = f"{jobs.WORK}/snakemake.log"
_PLAIN_PROGRESS_SECONDS = 30
_STOP_SECONDS = 20


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run(
    project: Project, results: Path, cores: int | None, profile: str | None, passed: Passed, verbose: bool, unlock: bool
) -> int:
    """Returns the exit status."""
    remote = bool(profile) or passed.names_executor
    # On a cluster, --cores limits the sum over jobs, so there it is passed on only if it is given.
    cores = cores if profile and not passed.names_executor else cores or available_cores()
    # Planning reads the store, so it needs the lock; but a bad config should leave no folder behind.
    plan = None if results.exists() else make_plan(project, results, None if remote else cores)
    with Lock(results, trust_user=unlock) as lock:
        plan = plan or make_plan(project, results, None if remote else cores)
        announce(project, plan, warn if passed.only_looks else say)
        workspace.write_manifests(plan)
        workspace.void_receipts(plan)
        entry = handover(".", plan.report.name, project.settings.cluster)
        command = snakemake_command(results, entry, cores, profile, passed)
        if passed.only_looks:
            return subprocess.run(command, check=False).returncode
        workspace.clear_leftovers(plan)
        if not plan.pending and not passed.arguments:
            return _conclude(plan, 0, [])
        return _supervise(command, plan, lock, verbose)


def _supervise(command: list[str], plan: Plan, lock: Lock, verbose: bool) -> int:
    environment = os.environ | owner_environment()
    tail: deque[str] = deque(maxlen=2000)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment, pass_fds=[lock.descriptor]
    ) as process:
        reader = threading.Thread(target=_relay, args=(process, plan.results / _LOG, tail, verbose), daemon=True)
        reader.start()
        try:
            _show_progress(process, plan, verbose)
        except KeyboardInterrupt:
            _stop(process)
            warn("Interrupted. Finished jobs are stored, and the same command carries on from there.")
            return INTERRUPTED
        reader.join(5)
    return _conclude(plan, process.returncode, list(tail))


def _relay(process: "subprocess.Popen[bytes]", log: Path, tail: deque[str], verbose: bool) -> None:
    """Snakemake's output is also kept in memory, in case the disk is too full for the log."""
    assert process.stdout
    with suppress(OSError):
        log.write_bytes(b"")
    for line in process.stdout:
        tail.append(line.decode(errors="replace").rstrip())
        if verbose:
            say(tail[-1].expandtabs(), sys.stderr)
        with suppress(OSError), log.open("ab") as file:
            file.write(line)


def _show_progress(process: "subprocess.Popen[bytes]", plan: Plan, verbose: bool) -> None:
    """The bar fills by estimated cost. Without a terminal, a line is printed now and then."""
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    last_line = time.monotonic()
    with Progress(*columns, console=console, disable=verbose, refresh_per_second=4) as progress:
        task = progress.add_task("", total=sum(job.seconds for job in plan.pending) or 1)
        while True:
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.25 + len(plan.pending) / 1000)
            receipts = {path.name for path in (plan.results / jobs.RECEIPTS).glob("*")}
            done = [job.seconds for job in plan.pending if job.name in receipts]
            text = f"{len(done)} of {counted(len(plan.pending), 'job')}"
            progress.update(task, description=text, completed=sum(done))
            if process.returncode is not None:
                return
            if not (console.is_terminal or verbose) and time.monotonic() > last_line + _PLAIN_PROGRESS_SECONDS:
                last_line = time.monotonic()
                warn(f"{text}, {progress.tasks[0].percentage:.0f}%")


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """Snakemake cancels cluster jobs on an interrupt. Local ones need a signal of their own."""
    import psutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(psutil.Error):
        children = psutil.Process(process.pid).children(recursive=True)
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.5)
        process.send_signal(signal.SIGINT)
        for child in children:
            with suppress(psutil.Error):
                if "epiroam.cli.job" in child.cmdline():
                    child.terminate()
    try:
        process.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()


def _conclude(plan: Plan, status: int, output: list[str]) -> int:
    receipt = jobs.read_receipt(plan.results, plan.report.name)
    if receipt is None or (status and not receipt["failures"]):
        if status == 0:
            say("Snakemake has done what it was asked, which did not include the report.")
            return 0
        warn("\n".join(["The run failed.", *_causes(plan, output), f"Snakemake's log: {plan.results / _LOG}"]))
        return 2 if any(line.startswith("snakemake: error:") for line in output) else FAILED
    for defect in receipt["defects"]:
        warn(f"Warning: {defect['study']}: {defect['method']} misses the exact {defect['observable']}; see the report.")
    for failure in receipt["failures"]:
        warn(failure)
    ending = "Finished with failures, which the next run will try again." if receipt["failures"] else "Done."
    say(f"{ending} Results are in {plan.results}; start with {plan.results / 'report.html'}")
    return FAILED if receipt["failures"] else 0


def _causes(plan: Plan, output: list[str]) -> list[str]:
    """What the jobs told the user or, failing that, how their logs or Snakemake's output ended."""
    logs = [
        plan.results / jobs.LOGS / f"{job.name}.log"
        for job in plan.pending
        if not jobs.read_receipt(plan.results, job.name)
    ]
    endings = {log: log.read_text(errors="replace").strip().splitlines()[-1:] for log in logs if log.exists()}
    lines = [*output, *(line for ending in endings.values() for line in ending)]
    if told := [line.removeprefix(JOB_PREFIX) for line in lines if line.startswith(JOB_PREFIX)]:
        return list(dict.fromkeys(told))
    if any("No space left on device" in line or "Disk quota exceeded" in line for line in lines):
        return [f"{plan.results}: {FULL_DISK}"]
    if endings:
        return [
            f"{log}: {ending[0] if ending else 'the job was killed, or crashed, without a word'}"
            for log, ending in endings.items()
        ]
    return [line.expandtabs() for line in output[-12:] if line and not line.startswith(" " * 10)]
