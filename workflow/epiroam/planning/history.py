"""What the earlier rounds of a run have taught. Nothing of it outlasts the run."""

import uuid
from collections import Counter
from dataclasses import dataclass, field

from epiroam.planning.jobs import Failed, Job, Outcome, joined_failures

# How often a request is raised before the work is taken for endless.
MOST_DOUBLINGS = 5
_MOST_OVERRUNS = 6


@dataclass
class History:
    """Keys are in hex. A subject is a method, as in `MethodOrder`, or the name of a step."""

    run: str = field(default_factory=lambda: uuid.uuid4().hex[:12])
    round: int = 1
    failures: dict[str, Failed] = field(default_factory=dict)
    # By subject, how often it has run out of memory, and how many of its evaluations were too long for any job.
    starved: Counter[str] = field(default_factory=Counter)
    too_long: Counter[str] = field(default_factory=Counter)
    # By key or step, a time that it is known to need, and how often that was raised.
    least_seconds: dict[str, float] = field(default_factory=dict)
    overruns: Counter[str] = field(default_factory=Counter)
    # Steps during which a job died. Each gets a job of its own, so that it holds up no other.
    suspects: set[str] = field(default_factory=set)

    @property
    def round_name(self) -> str:
        return f"{self.run}-{self.round}"

    @property
    def lessons(self) -> tuple[int, ...]:
        """Grows whenever the next round will be planned otherwise, and cannot grow for ever."""
        failed = sum(max(1, len(failed.replicates)) for failed in self.failures.values())
        return failed, self.starved.total(), self.overruns.total(), len(self.suspects)

    def learn(self, ended: list[tuple[Job, Outcome]]) -> None:
        for subject in {subject for _, outcome in ended for subject in outcome.starved}:
            self.starved[subject] = min(self.starved[subject] + 1, MOST_DOUBLINGS)
        self.failures = joined_failures(self.failures, (outcome for _, outcome in ended))
        for job, outcome in ended:
            for name, seconds in outcome.overran.items():
                if name in outcome.failures:
                    self.too_long.update(job.head.subjects)
                elif self.overruns[name] < _MOST_OVERRUNS:
                    self.overruns[name] += 1
                    self.least_seconds[name] = max(2 * seconds, self.least_seconds.get(name, 0))
            if outcome.step and outcome.state in ("running", "lost") and not outcome.is_blameless:
                self.suspects.add(outcome.step)
        self.round += 1
