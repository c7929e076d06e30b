"""Rounds under plain Snakemake. Each ends in a checkpoint, after which the next is planned.

Nothing is planned until Snakemake builds its graph, since only then is it known whether and where jobs will run.
"""

import atexit
import os
import re
import shutil
import sys
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from epiroam.cli.arguments import Passed
from epiroam.cli.checkout import DEFAULT_CONFIG, ROOT
from epiroam.cli.cluster.sites import Target, site_finder, slurm_choices, slurm_resources
from epiroam.cli.cluster.waiting import settle_orphans
from epiroam.cli.lock import Lock
from epiroam.cli.messages import message_of, reported, warn
from epiroam.cli.planning import announce
from epiroam.cli.watch import owner_environment
from epiroam.common.errors import BadInput, Failure
from epiroam.config.load import load_mapping, load_project
from epiroam.planning import jobs, workspace
from epiroam.planning.jobs import Head
from epiroam.planning.rounds import Rounds


class Planner:
    """`given` is a module's config. Without one, a config file that is named replaces the default one."""

    def __init__(self, workflow: Any, given: Mapping[str, Any] | None) -> None:
        self._workflow, self._passed = workflow, Passed(sys.argv[1:])
        self.heads: dict[str, Head] = {}
        self._ends: list[str] = []
        self._is_over, self._last_input = False, jobs.REPORT_RECEIPT
        with reported():
            if given is None:
                default = DEFAULT_CONFIG if DEFAULT_CONFIG.exists() else ROOT / DEFAULT_CONFIG
                paths = list(workflow.overwrite_configfiles) or [default]
                self._project = load_project(paths, workflow.config_settings.config_args or ())
            else:
                self._project = load_mapping(given, "the config of the module epiroam")
            results = Path(self._project.settings.results)
            # A module's `prefix` is put before relative paths.
            self.results = results if given is None else results.absolute()
            if re.search(r"[{}]", str(self.results)):
                place = self._project.place("results")
                raise BadInput(f"{place}: Snakemake takes braces for wildcards; use `epiroam run`")
        self.slurm = slurm_resources(self._project.settings.cluster)
        self.studies = list(self._project.settings.studies)

    @property
    def only_looks(self) -> bool:
        workflow = self._workflow
        return workflow.executor_plugin is None or workflow.dryrun or workflow.touch or not workflow.is_main_process

    def _target(self) -> Target:
        workflow, resources = self._workflow, self._workflow.resource_settings
        if self.only_looks:
            is_remote = resources.nodes is not None and resources.nodes != resources.cores
            executor = "local" if not is_remote else "slurm" if shutil.which("scontrol") else "other"
        else:
            executor = "local" if workflow.local_exec else workflow.executor_plugin.name
        qos = getattr(workflow.executor_settings, "qos", None)
        choices = slurm_choices(resources.default_resources, resources.overwrite_resources, qos)
        return Target(executor, resources.cores, self._passed.names_rules or self.only_looks, choices)

    @cached_property
    def _rounds(self) -> Rounds:
        target = self._target()
        with reported():
            if not self.only_looks:
                atexit.register(self._finish, Lock(self.results))
                os.environ.update(owner_environment())
                settle_orphans(self.results)
            rounds = Rounds(self._project, self.results, site_finder(target, self._project.settings.cluster))
            announce(rounds.project, rounds.plan, warn)
            if not self.only_looks:
                rounds.begin(redo=self._passed.forces)
                self._workflow.iocache.clear()
        self._note(rounds)
        return rounds

    def _note(self, rounds: Rounds) -> None:
        self.heads |= {job.name: job.head for job in (*rounds.plan.jobs, rounds.plan.end)}
        if rounds.plan.jobs:
            self._ends.append(rounds.plan.end.name)
        self._is_over = not rounds.plan.jobs

    def _finish(self, lock: Lock) -> None:
        if self._is_over:
            workspace.clear_finished_run(self.results)
        lock.release()

    def end(self) -> str:
        return self._rounds.plan.end.name

    def first_round(self) -> list[str]:
        return [] if self._is_reporting else [job.name for job in self._rounds.plan.jobs]

    def walk(self, wait_for: Callable[[str], object]) -> list[str]:
        """`wait_for` raises unless a round has ended. Why a run cannot go on is for `check_results` to say."""
        rounds = self._rounds
        while not self._is_over and not self._is_reporting:
            wait_for(self._ends[-1])
            try:
                rounds.advance()
                self._note(rounds)
            except (BadInput, Failure, OSError) as error:
                rounds.give_up(message_of(error))
                self._is_over, self._last_input = True, jobs.LEDGER
        last = self.results / self._last_input
        return [str(last)] if last.exists() else []

    @property
    def _is_reporting(self) -> bool:
        return self.only_looks and self._passed.has("--report", "--reporter")
