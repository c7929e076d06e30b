"""Pack missing work into batches by its estimated cost."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from epiroam.common import limits

# Shorter jobs would spend most of their time starting.
SHORTEST_JOB_SECONDS = 5.0
_JOBS_PER_CORE = 4
_MOST_UNITS = 200_000
_MOST_BYTES = 200e6


@dataclass(eq=False)
class Section:
    """What tasks share: a method of a model at some times and seed, and the studies that wait for them."""

    model: str
    stage: str
    settings: dict[str, Any]
    overhead_seconds: float
    bytes_each: float


@dataclass(slots=True)
class Task:
    """Evaluations `start` to `stop - 1` at one point. `seconds_each` is the cost of one."""

    section: Section
    values: tuple[Any, ...]
    start: int
    stop: int
    seconds_each: float
    megabytes: float
    studies: tuple[str, ...]
    reads: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        return self.section.overhead_seconds + (self.stop - self.start) * self.seconds_each


@dataclass
class Pack:
    """The tasks of one job, each with the evaluations that it takes of it."""

    parts: list[tuple[Task, int, int]] = field(default_factory=list)
    seconds: float = 0.0
    bytes: float = 0.0

    def add(self, task: Task, start: int, stop: int) -> None:
        self.parts.append((task, start, stop))
        self.seconds += task.section.overhead_seconds + (stop - start) * task.seconds_each
        self.bytes += (stop - start) * task.section.bytes_each


def pack(tasks: Sequence[Task], job_seconds: float, cores: int | None) -> list[Pack]:
    """Batches of one model and stage each. Given `cores`, they are shortened so as to keep them all busy."""
    total = sum(task.seconds for task in tasks)
    if cores:
        job_seconds = min(job_seconds, max(SHORTEST_JOB_SECONDS, total / (cores * _JOBS_PER_CORE)))
    by_length = sum(min(task.seconds / job_seconds, _most_parts(task)) for task in tasks)
    by_size = sum(
        min((task.stop - task.start) * task.section.bytes_each / _MOST_BYTES, _most_parts(task)) for task in tasks
    )
    try:
        limits.check(max(by_length, by_size), limits.JOBS, "jobs")
    except ValueError as error:
        raise ValueError(
            f"{error} (about {total / 3600:,.0f} CPU-hours); raise cluster.job_minutes or ask for less"
        ) from None
    groups: dict[tuple[str, str], list[Task]] = {}
    for task in tasks:
        groups.setdefault((task.section.model, task.section.stage), []).append(task)
    return [batch for group in groups.values() for batch in _fill(group, job_seconds)]


def _most_parts(task: Task) -> int:
    # A precision rule looks at all of a point's replicates, so its task stays whole.
    return 1 if task.section.settings["precision"] else task.stop - task.start


def _fill(tasks: list[Task], job_seconds: float) -> Iterator[Pack]:
    total = sum(task.seconds for task in tasks)
    even = total / math.ceil(total / job_seconds)
    batch = Pack()
    for task in tasks:
        start, whole = task.start, _most_parts(task) == 1
        while start < task.stop:
            if batch.seconds >= even or batch.bytes >= _MOST_BYTES or len(batch.parts) >= _MOST_UNITS:
                yield batch
                batch = Pack()
            count = task.stop - start
            if not whole:
                room = min(
                    (even - batch.seconds) / task.seconds_each, (_MOST_BYTES - batch.bytes) / task.section.bytes_each
                )
                count = min(count, math.ceil(room))
            batch.add(task, start, start + count)
            start += count
    yield batch
