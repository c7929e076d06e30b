"""Snakemake's SLURM executor, with epiroam's own jobs submitted and followed here.

The plugin guesses an account, takes a submit limit for an error, and waits for ever for a job that was preempted, has
left the queue or can never start. Here a job that is lost in any way counts as ended, with the cause in its outcome,
and the next round takes what is left. The jobs of a workflow that includes epiroam are left to the plugin.
"""

import asyncio
import os
import re
import shlex
import subprocess
import sys
import threading
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import snakemake_executor_plugin_slurm as plugin
from snakemake_executor_plugin_slurm.submit_string import get_submit_command
from snakemake_executor_plugin_slurm.utils import set_gres_string
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from epiroam.cli.cluster import slurm
from epiroam.cli.cluster.waiting import patience_with, write_waiting
from epiroam.cli.messages import JOB_PREFIX, say
from epiroam.planning import jobs
from epiroam.planning.jobs import Outcome

_FULL_QUEUE = r"MaxSubmit|SubmitJob|job submit limit"
_BUSY = r"temporarily|timed out|Unable to contact"
# Refusals that may pass are tried this often, unless the user has jobs in the queue whose end will make room.
_TRIES = 4
_STARVED = r"(?i)exceeded (job )?memory limit|oom[-_ ]kill|out of memory"
_SILENCE_SECONDS = 3600
_SLOWEST_POLL = 6
_NOT_SUBMITTED = "SLURM's limit on submitted jobs"


@dataclass
class _Followed:
    """`standing` is a job's state and reason, which it has had `since` then."""

    results: Path
    name: str
    log: Path
    standing: tuple[str, str] = ("", "")
    since: float = 0.0


def _results_of(job: Any) -> Path | None:
    """None unless the job is one of a round's, on the cluster that the commands here speak to."""
    is_elsewhere = any(job.resources.get(name) for name in ("cluster", "clusters", "slurm_cluster"))
    if job.is_group() or not job.params.get("epiroam") or is_elsewhere:
        return None
    output = Path(str(job.output[0]))
    return output.parent if output.suffix == ".zip" else output.parents[2]


class Executor(plugin.Executor):
    def __init__(self, workflow: Any, logger: Any) -> None:
        # The thread that follows jobs starts within the call below.
        self._is_stopping = threading.Event()
        self._folders: set[Path] = set()
        self._held_back: dict[str, Path] = {}
        self._refusal = ""
        self._last_answer = time.monotonic()
        self._quiet_polls = 0
        super().__init__(workflow, logger)

    def _submit_job(self, job: Any) -> None:
        if results := _results_of(job):
            self._folders.add(results)
        super()._submit_job(job)

    def run_job(self, job: Any) -> None:
        if (results := _results_of(job)) is None:
            return super().run_job(job)
        name = Path(str(job.output[0])).name
        try:
            if name.endswith(".zip") or all(
                jobs.is_complete(results, own) for own in jobs.read_head(results, name).after
            ):
                return self._submit(job, results, name)
            # What it was to build on is not all there, so it would wait in the queue for nothing.
            Outcome("left").write(results, name)
            return self._end(SubmittedJobInfo(job), results, name)
        except Exception as error:
            return self._report_job_error_threadsafe(SubmittedJobInfo(job), f"{error}\n")

    def _submit(self, job: Any, results: Path, name: str) -> None:
        log = (results / jobs.LOGS / f"{name}.slurm").absolute()
        log.parent.mkdir(parents=True, exist_ok=True)
        call, script = self._command(job, results, name, log)
        tries = 0
        while not self._is_stopping.is_set() and not self._refusal:
            done = subprocess.run(
                call, shell=True, input=script, capture_output=True, text=True, start_new_session=True
            )
            if not done.returncode and (number := re.search(r"(?m)^(\d+)(;|$)", done.stdout)):
                self._held_back.pop(name, None)
                self._quiet_polls = 0
                self.logger.info(f"Job {job.jobid} has been submitted with SLURM jobid {number[1]} (log: {log}).")
                info = SubmittedJobInfo(job, external_jobid=number[1], aux={"epiroam": _Followed(results, name, log)})
                return self._report_job_submission_threadsafe(info)
            words = " ".join((done.stderr or done.stdout).split())
            is_full = re.search(_FULL_QUEUE, words) is not None
            tries = 0 if is_full and any(not entry.has_ended for entry in slurm.user_queue() or ()) else tries + 1
            if tries >= _TRIES or not (is_full or re.search(_BUSY, words)):
                self._refuse(f"SLURM refused a job: {words}")
            else:
                self._held_back[name] = results
                self._is_stopping.wait(self._poll_seconds)
        self._held_back.pop(name, None)
        if self._refusal:
            Outcome("error", self._refusal).write(results, name)
            self._end(SubmittedJobInfo(job), results, name)
        return None

    def _refuse(self, refusal: str) -> None:
        if not self._refusal:
            self._refusal = refusal
            say(JOB_PREFIX + refusal, sys.stderr)

    def _command(self, job: Any, results: Path, name: str, log: Path) -> tuple[str, str]:
        """The call of `sbatch`, and the script that it reads."""
        settings = self.workflow.executor_settings
        account, partition = job.resources.get("slurm_account"), job.resources.get("slurm_partition")
        given = {
            "run_uuid": "_".join(filter(None, (settings.jobname_prefix, slurm.job_name(results)))),
            "slurm_logfile": str(log).replace("%", "%%"),
            "comment_str": name,
            "account": f"-A {shlex.quote(str(account))}" if account else "",
            "partition": self.get_partition_arg(job) if partition or self._partitions else "",
            "workdir": self.workflow.workdir_init,
        }
        call = get_submit_command(job, given, settings=settings, failed_nodes=self._failed_nodes) + set_gres_string(job)
        if (qos := job.resources.get("slurm_qos")) and not job.resources.get("qos"):
            call += f" --qos={shlex.quote(str(qos))}"
        # A node may have no home folder to write to, and the folder that it starts in may hold a `signal.py`.
        cache = (results / jobs.WORK / "cache").absolute()
        environment = {"XDG_CACHE_HOME": cache, "MPLCONFIGDIR": cache / "matplotlib", "PYTHONSAFEPATH": "epiroam"}
        lines = [f"export {variable}={shlex.quote(str(value))}" for variable, value in environment.items()]
        command = re.sub(r"--runtime-source-cache-path ('[^']*'|\"[^\"]*\"|\S+)", "", self.format_job_exec(job))
        return call, "\n".join(["#!/bin/sh", *lines, command, ""])

    @property
    def _poll_seconds(self) -> float:
        first = self.workflow.executor_settings.init_seconds_before_status_checks or 5
        return float(first * min(1.1**self._quiet_polls, _SLOWEST_POLL))

    async def sleep(self) -> None:
        """In short naps, so that the end of a run, or Ctrl-C, is not kept waiting."""
        began = time.monotonic()
        while self.wait:
            seconds = self._poll_seconds if self._folders else self.next_seconds_between_status_checks
            if time.monotonic() > began + seconds:
                return
            await asyncio.sleep(0.1)

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        ours = [info for info in active_jobs if "epiroam" in (info.aux or {})]
        if others := [info for info in active_jobs if "epiroam" not in (info.aux or {})]:
            async for info in super().check_active_jobs(others):
                yield info
        queue = slurm.user_queue() if ours else []
        if queue is not None:
            self._last_answer = time.monotonic()
        elif time.monotonic() > self._last_answer + _SILENCE_SECONDS:
            self._refuse("SLURM has not answered `squeue` for an hour")
        entries = {entry.number: entry for entry in queue or ()}
        waiting = {results: dict[str, str]() for results in set(self._folders)}
        for name, results in dict(self._held_back).items():
            waiting[results][name] = _NOT_SUBMITTED
        self._quiet_polls = min(self._quiet_polls + 1, 100)
        for info in ours:
            followed, entry = info.aux["epiroam"], entries.get(info.external_jobid)
            if (queue is None and not self._refusal) or self._goes_on(info, followed, entry):
                if entry and not entry.is_running:
                    waiting[followed.results][followed.name] = entry.why_waiting
                yield info
            else:
                self._quiet_polls = 0
                self._end(info, followed.results, followed.name)
        for results, reasons in waiting.items():
            with suppress(OSError):
                write_waiting(results, reasons)

    def _goes_on(self, info: Any, followed: _Followed, entry: slurm.Entry | None) -> bool:
        """If it does not, its outcome says how it ended."""
        standing = (entry.state, entry.reason) if entry else ("", "")
        if standing != followed.standing or not followed.since:
            followed.standing, followed.since = standing, time.monotonic()
        seconds = time.monotonic() - followed.since
        outcome = jobs.read_outcome(followed.results, followed.name) or Outcome()
        has_finished = outcome.state in ("complete", "left", "error") or os.path.exists(info.job.output[0])
        if entry is None or entry.state == "COMPLETED":
            # On a network file system, what it wrote may take a while to show.
            if not has_finished and outcome.state != "lost" and seconds < self.workflow.execution_settings.latency_wait:
                return True
        elif not entry.has_ended:
            if seconds <= patience_with(entry):
                return True
            slurm.cancel([entry.number])
        if not has_finished:
            _lost(outcome, info, followed, entry).write(followed.results, followed.name)
        return False

    def _end(self, info: Any, results: Path, name: str) -> None:
        if name.endswith(".zip") and not (results / name).exists():
            cause = (jobs.read_outcome(results, name) or Outcome()).cause
            return self._report_job_error_threadsafe(info, f"{cause}\n")
        if not name.endswith(".zip"):
            jobs.write_quickly(jobs.marker_path(results, name), b"")
        return self.report_job_success(info)

    def cancel_jobs(self, active_jobs: list[Any]) -> None:
        """The queue is asked too, since a job may have been submitted a moment ago."""
        self._is_stopping.set()
        self._job_submission_executor.shutdown(wait=True, cancel_futures=True)
        queued = {entry.number for results in self._folders for entry in slurm.live_jobs(results) or ()}
        slurm.cancel(queued | {info.external_jobid for info in active_jobs if "epiroam" in (info.aux or {})})
        super().cancel_jobs([info for info in active_jobs if "epiroam" not in (info.aux or {})])


def _lost(outcome: Outcome, info: Any, followed: _Followed, entry: slurm.Entry | None) -> Outcome:
    """The outcome of a job that SLURM has ended, or will never start."""
    said = ""
    for log in (followed.log, jobs.log_path(followed.results, followed.name)):
        with suppress(OSError):
            said += log.read_text(errors="replace")[-20_000:]
    state = entry.state if entry else "gone from the queue"
    if entry and not entry.has_ended:
        outcome.cause = f"SLURM does not start job {info.external_jobid}: {entry.why_waiting}"
    else:
        errors = [line.strip() for line in said.splitlines() if re.search(r"(?i)error|not found|denied", line)]
        words = f": {errors[-1]}" if errors else ""
        outcome.cause = f"SLURM job {info.external_jobid} is {state}{words} (see {followed.log})"
    is_starved = state == "OUT_OF_MEMORY" or re.search(_STARVED, said) is not None
    outcome.state = "lost"
    outcome.is_blameless = not is_starved and state not in ("FAILED", "TIMEOUT", "COMPLETED", "PENDING")
    if is_starved and not followed.name.endswith(".zip"):
        outcome.starved = [outcome.step] if outcome.step else jobs.read_head(followed.results, followed.name).subjects
    if state == "TIMEOUT" and outcome.step:
        outcome.overran[outcome.step] = 60.0 * info.job.resources.runtime
    return outcome
