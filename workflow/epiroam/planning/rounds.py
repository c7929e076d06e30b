"""A run is rounds: plan, let the jobs run, and plan again. Only an empty plan means that it is done."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from epiroam.common.errors import Failure
from epiroam.config.load import Project
from epiroam.planning import workspace
from epiroam.planning.history import History
from epiroam.planning.jobs import Job, Outcome, log_path, read_outcome
from epiroam.planning.ledger import Ledger
from epiroam.planning.plan import Plan, make_plan
from epiroam.planning.receipts import void_receipt
from epiroam.planning.site import Site
from epiroam.planning.wants import Wants

# How often the same plan is tried: as a rule, and when it was the scheduler that took the jobs away.
_TRIES, _BLAMELESS_TRIES = 2, 6
_MOST_CAUSES = 5


class Rounds:
    """`plan` is that of the round to come. `find_site` is asked anew for each, since a cluster's limits can change."""

    def __init__(self, project: Project, results: Path, find_site: Callable[[], Site]) -> None:
        self.project, self.results, self._find_site = project, results, find_site
        self.history = History()
        self._wants: dict[str, Wants] = {}
        self._tries: Counter[object] = Counter()
        self.plan = self._make_plan()

    def _make_plan(self) -> Plan:
        plan = make_plan(self.project, self.results, self._find_site(), self.history, self._wants)
        self.project = plan.project
        return plan

    def begin(self, redo: bool = False) -> None:
        """Call with the lock held. With `redo`, all output is derived from the store again."""
        workspace.clear_earlier_runs(self.results)
        if redo:
            for step in reversed(self.plan.steps):
                void_receipt(self.results, step.name)
            self.plan = self._make_plan()
        self._prepare()

    def _prepare(self) -> None:
        workspace.prepare(self.plan)
        self._ledger([job.name for job in self.plan.jobs]).write(self.results)

    def _ledger(self, jobs: list[str], error: str = "") -> Ledger:
        return Ledger(jobs, self.history.failures, self.plan.site.is_slurm, error)

    def outcomes(self) -> list[tuple[Job, Outcome]]:
        """Of the round's jobs that have started."""
        return [(job, outcome) for job in self.plan.jobs if (outcome := read_outcome(self.results, job.name))]

    def advance(self, otherwise: Sequence[str] = ()) -> None:
        """Plan the next round, once this one's jobs have ended. Raises `Failure` if the run cannot get further.

        `otherwise` is given as the cause if no job has left one.
        """
        ended, before = self.outcomes(), self._standing()
        if errors := [outcome.cause for _, outcome in ended if outcome.state == "error"]:
            raise Failure(_listed(errors))
        self._tries[before] += 1
        # Jobs that died before they could say anything.
        silent = {job.name: job for job in self.plan.jobs if log_path(self.results, job.name).exists()}
        unborn = [(silent[name], Outcome()) for name in silent.keys() - {job.name for job, _ in ended}]
        self.history.learn(ended)
        self.plan = self._make_plan()
        is_blameless = any(outcome.is_blameless for _, outcome in ended)
        if self.plan.jobs and self._tries[self._standing()] >= (_BLAMELESS_TRIES if is_blameless else _TRIES):
            causes = [cause for job, outcome in ended + unborn if (cause := self._cause(job, outcome))]
            causes += [f"{name} keeps changing while the model reads it" for name in self.plan.edited]
            raise Failure(_listed(causes or otherwise or ["the jobs ended, and left the same work to do"]))
        self._prepare()

    def _standing(self) -> object:
        plan = self.plan
        return plan.total, plan.missing, tuple(step.name for step in plan.pending), self.history.lessons

    def _cause(self, job: Job, outcome: Outcome) -> str:
        if outcome.cause or outcome.state != "running":
            return outcome.cause
        log = log_path(self.results, job.name)
        ending = log.read_text(errors="replace").strip().splitlines()[-1:] if log.exists() else []
        during = f" during the step {outcome.step}" if outcome.step else ""
        return f"{log}: the job was killed, or crashed{during}" + "".join(f": {line}" for line in ending)

    def give_up(self, error: str) -> None:
        self._ledger([], error).write(self.results)


def _listed(causes: Sequence[str]) -> str:
    return "\n".join(list(dict.fromkeys(causes))[:_MOST_CAUSES])
