"""How far a round has come, by the work that its jobs have finished."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from epiroam.common.wording import counted, duration
from epiroam.planning.jobs import Head, Outcome, marker_path, read_outcome


@dataclass
class Progress:
    """`queued` counts the jobs that wait, by reason. `seconds_left` is None until work has been timed."""

    evaluations: int = 0
    planned: int = 0
    share: float = 0.0
    running: int = 0
    queued: Counter[str] = field(default_factory=Counter)
    seconds_left: float | None = None
    is_measuring: bool = False

    def __str__(self) -> str:
        parts = [f"{self.evaluations:,} of {counted(self.planned, 'evaluation')}"] if self.planned else []
        parts.append(f"{counted(self.running, 'job')} running")
        parts += [f"{count:,} queued ({reason})" for reason, count in self.queued.most_common(3)]
        if self.is_measuring:
            parts.append("measuring the cost")
        elif self.seconds_left is not None:
            parts.append(f"about {duration(max(self.seconds_left, 1))} left")
        return ", ".join(parts)


class Watcher:
    """Follows the jobs of one round. It reads a job's outcome no more once that has ended."""

    def __init__(self, results: Path, heads: dict[str, Head]) -> None:
        self._results, self._heads = results, heads
        self._ended: dict[str, Outcome] = {}

    def progress(self, waiting: Mapping[str, str] | None = None) -> Progress:
        """`waiting` has the scheduler's reason for each job that is in its queue."""
        waiting = waiting or {}
        progress = Progress(queued=Counter(waiting.values()))
        work = busy = total = left = longest = 0.0
        threads = 0
        for job, head in self._heads.items():
            outcome = self._outcome(job)
            progress.planned += head.evaluations
            progress.is_measuring |= head.is_pilot and (outcome is None or outcome.state != "complete")
            total += head.seconds
            rest = head.seconds
            if outcome is not None:
                progress.evaluations += outcome.evaluations
                rest = 0 if outcome.state == "complete" else max(0.0, rest - outcome.work)
                work, busy = work + outcome.work, busy + outcome.busy
                if outcome.state == "running" and job not in waiting:
                    progress.running += 1
                    threads += outcome.threads
                    longest = max(longest, rest / outcome.threads)
            left += rest
        progress.share = 1 - left / total if total else 0.0
        if work and threads and not progress.is_measuring:
            progress.seconds_left = max(left / threads, longest) * busy / work
        return progress

    def _outcome(self, job: str) -> Outcome | None:
        outcome = self._ended.get(job) or read_outcome(self._results, job)
        if (
            outcome
            and job not in self._ended
            and outcome.state != "running"
            and marker_path(self._results, job).exists()
        ):
            self._ended[job] = outcome
        return outcome
