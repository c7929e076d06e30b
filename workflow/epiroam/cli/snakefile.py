"""What the Snakefile calls. Only the main process plans; the rules are functions of the manifests on disk."""

import atexit
import json
import math
import os
import re
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from epiroam.cli.checkout import DEFAULT_CONFIG, IMPORT_PATH, ROOT
from epiroam.cli.lock import Lock, is_in_use
from epiroam.cli.messages import reported, warn
from epiroam.cli.planning import announce
from epiroam.cli.watch import when_owner_dies
from epiroam.common.errors import BadInput
from epiroam.config.load import load_project
from epiroam.config.schema import Cluster
from epiroam.planning import jobs, workspace
from epiroam.planning.plan import Plan, make_plan

# The one config key that a spawned Snakemake gets: all it needs to know, in hex so that no shell can touch it.
_KEY = "epiroam_run"
# Estimates are good to a factor of two or three on the machine where they were made, and a node may be slower.
_TIME_MARGIN = 4
_START_MINUTES = 5


def handover(results: str, report_job: str, cluster: Cluster) -> str:
    """The `--config` entry by which a planned run is passed on."""
    content = {"results": results, "report": report_job, "partition": cluster.partition, "account": cluster.account}
    return f"{_KEY}=x{json.dumps(content).encode().hex()}"


class Run:
    def __init__(self, workflow: Any) -> None:
        self._plan: Plan | None = None
        settings = workflow.config_settings
        entry = f"{_KEY}={workflow.config[_KEY]}" if _KEY in workflow.config else self._plan_here(workflow)
        # Spawned jobs would read the config file again, and it may be half edited by then.
        settings.configfiles, settings.config_args = [], [entry]
        given = json.loads(bytes.fromhex(entry.removeprefix(f"{_KEY}=x")))
        self.results, self.report_job = Path(given["results"]), given["report"]
        self._slurm = {f"slurm_{key}": given[key] for key in ("partition", "account") if given[key]}
        _prepare_environment(workflow)
        if workflow.is_main_process and self._plan is None:
            when_owner_dies(lambda: os.kill(os.getpid(), signal.SIGINT))

    def _plan_here(self, workflow: Any) -> str:
        """Plain `snakemake`. A given config replaces the default one, so none of its studies leak in."""
        default = DEFAULT_CONFIG if DEFAULT_CONFIG.exists() else ROOT / DEFAULT_CONFIG
        resources = workflow.resource_settings
        with reported():
            project = load_project(
                list(workflow.overwrite_configfiles) or [default], workflow.config_settings.config_args or ()
            )
            results = Path(project.settings.results)
            if re.search(r"[{}]", str(results)):
                raise BadInput(f"{project.place('results')}: Snakemake takes braces for wildcards; use `epiroam run`")
            on_cluster = resources.nodes is not None and resources.nodes != resources.cores
            self._plan = make_plan(project, results, None if on_cluster else resources.cores or os.cpu_count())
            announce(project, self._plan, warn)
            if not is_in_use(results):
                workspace.write_manifests(self._plan)
                workspace.void_receipts(self._plan)
            elif not jobs.manifest_path(results, self._plan.report.name).exists():
                Lock(results).release()
        return handover(str(results), self._plan.report.name, project.settings.cluster)

    def start(self) -> None:
        """Called when jobs are about to run, and so not in a dry run. `epiroam run` has done this already."""
        if self._plan is not None:
            with reported():
                atexit.register(Lock(self.results).release)
                workspace.write_manifests(self._plan)
                workspace.clear_leftovers(self._plan)

    def manifest(self, job: str) -> str:
        return str(jobs.manifest_path(self.results, job))

    def receipt(self, job: str) -> str:
        return str(jobs.receipt_path(self.results, job))

    def log(self, job: str) -> str:
        return str(self.results / jobs.LOGS / f"{job}.log")

    @property
    def checked(self) -> str:
        """The last output of a run in which nothing failed."""
        return self.receipt(f"{self.report_job}.checked")

    def after(self, stage: str) -> Callable[[Any], list[str]]:
        """The receipts that a job waits for."""
        return lambda wildcards: [self.receipt(name) for name in self._head(stage, wildcards)["after"]]

    def resources(self, stage: str) -> dict[str, Any]:
        """Time and memory from the job's estimate, doubled at each new attempt."""

        def runtime(wildcards: Any, attempt: int) -> int:
            minutes = _START_MINUTES + _TIME_MARGIN * self._head(stage, wildcards)["seconds"] / 60
            return int(math.ceil(minutes) * 2 ** (attempt - 1))

        def mem_mb(wildcards: Any, attempt: int) -> int:
            return int(math.ceil(self._head(stage, wildcards)["megabytes"] / 100 + 4) * 100 * 2 ** (attempt - 1))

        return {"runtime": runtime, "mem_mb": mem_mb, **self._slurm}

    def _head(self, stage: str, wildcards: Any) -> dict[str, Any]:
        return jobs.read_head(self.results, f"{stage}.{wildcards.subject}.{wildcards.hash}")

    def captions(self, wildcards: Any) -> "_Captions":
        return _Captions(self.results, f"draw.{wildcards.subject}.{wildcards.hash}")


class _Captions:
    """Captions for Snakemake's own report. They are looked up late, as they exist only once the job has run."""

    def __init__(self, results: Path, job: str) -> None:
        self._results, self._job = results, job

    def __repr__(self) -> str:
        return "from the receipt"

    def of(self, name: str) -> str:
        """With nothing left that reStructuredText would act on."""
        receipt = jobs.read_receipt(self._results, self._job) or {"figures": []}
        text = next((figure["caption"] for figure in receipt["figures"] if figure["name"] == name), "")
        return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))


def _prepare_environment(workflow: Any) -> None:
    """Jobs run this very package, with this Python unless Snakemake is asked for the conda environment."""
    if not any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method):
        os.environ["EPIROAM_PYTHON"] = sys.executable
    if IMPORT_PATH.name != "site-packages":
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, (str(IMPORT_PATH), os.environ.get("PYTHONPATH"))))
    if not workflow.is_main_process:
        os.environ["EPIROAM_REMOTE"] = "1"
