"""What the Snakefile calls. The rules are functions of a round's manifests, and never of the config.

`epiroam run` plans each round itself and hands it over. Under plain Snakemake, `checkpoints` plans them.
"""

import itertools
import json
import os
import shlex
import signal
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epiroam.cli.messages import on_stop
from epiroam.cli.watch import when_owner_dies
from epiroam.planning import jobs
from epiroam.planning.jobs import Head, Request

if TYPE_CHECKING:
    from epiroam.cli.rules.checkpoints import Planner

_KEY = "epiroam_run"
_LAUNCH = str(Path(__file__).with_name("launch.py"))
# A workflow may include this one several times, and does so in the same order in each of its processes.
_INCLUSIONS = itertools.count()


@dataclass(frozen=True)
class Handover:
    """All that a Snakemake process that does not plan needs to know. `end` is the job that follows a round's others."""

    results: str
    slurm: dict[str, str] = field(default_factory=dict)
    end: str = ""
    studies: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        """In hex, so that no shell can touch it."""
        return f"x{jobs.as_json(self).hex()}"

    @property
    def entry(self) -> str:
        """For `--config`."""
        return f"{_KEY}={self}"

    @classmethod
    def parse(cls, text: str) -> "Handover":
        return cls(**json.loads(bytes.fromhex(text[1:])))


class Run:
    """`config` and `checkpoints` are the Snakefile's. In a module they are not the workflow's."""

    def __init__(self, workflow: Any, config: Mapping[str, Any], checkpoints: Any) -> None:
        self._workflow, self._checkpoints = workflow, checkpoints
        is_module = not workflow.modifier.is_main_snakefile()
        variable = f"{_KEY.upper()}_{next(_INCLUSIONS)}"
        given = config.get(_KEY) if not is_module else None if workflow.is_main_process else os.environ.get(variable)
        self._planner: Planner | None = None
        if given:
            self._handover = Handover.parse(given)
        else:
            from epiroam.cli.rules import checkpoints as planning

            self._planner = planning.Planner(workflow, config if is_module else None)
            self._handover = Handover(str(self._planner.results), self._planner.slurm)
        self._studies = self._planner.studies if self._planner else self._handover.studies
        # Spawned jobs would read the config again, and it may be half edited by then.
        if is_module:
            os.environ[variable] = str(self._handover)
        else:
            workflow.config_settings.configfiles, workflow.config_settings.config_args = [], [self._handover.entry]
        self.results = Path(self._handover.results)
        self.checked = str(self.results / jobs.CHECKED)
        self.previews = str(self.results / jobs.PREVIEWS / "{subject}")
        if workflow.is_main_process:
            _follow_slurm_jobs_here()

        is_conda = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
        command = shlex.join(["python" if is_conda else sys.executable, "-P", _LAUNCH])
        # As functions, since Snakemake would take braces in a path for wildcards.
        self.params = {"epiroam": lambda _: command, "place": "cluster" if workflow.remote_exec else "local"}
        # A checkpoint is not reached past a failed job, so there one that dies counts as ended. The next plan decides.
        self.params["if_dead"] = "touch" if self._planner else "false"

    def start(self) -> None:
        """From here on, any signal to stop does so at once. Snakemake would let its jobs run to their end."""

        def stop(*_: object) -> None:
            on_stop(lambda *_: None)
            _terminate_local_jobs()
            raise KeyboardInterrupt

        if self._workflow.is_main_process:
            with suppress(ValueError):  # Through its API, Snakemake may run in a thread.
                on_stop(stop)
            if self._planner is None:
                when_owner_dies(lambda: os.kill(os.getpid(), signal.SIGTERM))

    def marker(self, job: str) -> str:
        return str(jobs.marker_path(self.results, job))

    def log(self, job: str) -> str:
        return str(jobs.log_path(self.results, job))

    def goal(self, wildcards: Any) -> list[str]:
        """What the default rule asks for."""
        if self._planner is None:
            return self._markers(self._head(self._handover.end))
        # In a dry run the last run's mark of success stays, and would hide the jobs that are to be shown.
        shown = self._planner.first_round() if self._planner.only_looks else []
        return [self.checked, *map(self.marker, shown)]

    def rounds(self, wildcards: Any) -> list[str]:
        """What `check_results` waits for. Snakemake asks again each time that a round has ended."""
        if self._planner is None:
            markers = self.goal(wildcards) if self._handover.end else []
            return markers or [str(self.results / jobs.REPORT_RECEIPT)]
        return self._planner.walk(lambda end: self._checkpoints.end_round.get(hash=jobs.batch_of(end)))

    def after(self, stage: str) -> Callable[[Any], list[str]]:
        """The markers that a job waits for."""
        return lambda wildcards: self._markers(self._head(_name(stage, wildcards)))

    def round_inputs(self, wildcards: Any) -> list[str]:
        """Snakemake makes no missing file behind one that exists, unless it finds a newer input, as the manifest is."""
        end = _name("round", wildcards)
        is_written = self._planner is not None and not self._planner.only_looks
        return self._markers(self._head(end)) + [str(jobs.manifest_path(self.results, end))] * is_written

    def resources(self, stage: str) -> dict[str, Any]:
        def request(wildcards: Any) -> Request:
            if stage != "archive":
                return self._head(_name(stage, wildcards)).request
            end = self._planner.end() if self._planner else self._handover.end
            return self._head(end).request if end else Request()

        return {
            "runtime": lambda wildcards: request(wildcards).minutes,
            "mem_mb": lambda wildcards, threads: request(wildcards).memory(threads),
            **self._handover.slurm,
        }

    def _head(self, job: str) -> Head:
        known = self._planner.heads.get(job) if self._planner else None
        return known or jobs.read_head(self.results, job)

    def _markers(self, head: Head) -> list[str]:
        return [self.marker(job) for job in head.after]

    def figures(self, wildcards: Any) -> list[str]:
        """The folders of previews, if Snakemake is making its own report."""
        if not any(word.partition("=")[0] in ("--report", "--reporter") for word in sys.argv):
            return []
        folders = [self.results / jobs.PREVIEWS / study for study in self._studies]
        return [str(folder) for folder in folders if folder.is_dir()]

    def captions(self, wildcards: Any) -> Any:
        from epiroam.cli.rules.captions import Captions

        return Captions(self.results, wildcards.subject)


def _name(stage: str, wildcards: Any) -> str:
    return f"{stage}.{wildcards.get('subject', 'all')}.{wildcards.hash}"


def _follow_slurm_jobs_here() -> None:
    from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

    if ExecutorPluginRegistry().is_installed("slurm"):
        from epiroam.cli.cluster.executor import Executor

        ExecutorPluginRegistry().get_plugin("slurm").executor = Executor


def _terminate_local_jobs() -> None:
    import psutil

    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            # A worker has its job's command line, and is for its job to end.
            if _LAUNCH in child.cmdline() and _LAUNCH not in child.parent().cmdline():
                child.terminate()
