"""Pack missing work into batches: by its estimated cost or, where that is unknown, evenly into a few pilots."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from epiroam.common import limits
from epiroam.planning.tasks import Section, Task

# Shorter jobs would spend most of their time starting, but are better than idle cores.
_SHORT_JOB_SECONDS, _SHORTEST_JOB_SECONDS = 5.0, 1.5
_JOBS_PER_CORE = 4
_CLUSTER_PILOTS = 8
_MOST_UNITS = 200_000
_MOST_BYTES = 200e6


@dataclass
class Pack:
    """The tasks of one job, each with the evaluations that it takes of it."""

    parts: list[tuple[Task, int, int]] = field(default_factory=list)
    seconds: float = 0.0
    bytes: float = 0.0
    is_pilot: bool = False

    def add(self, task: Task, start: int, stop: int) -> None:
        self.parts.append((task, start, stop))
        self.seconds += task.section.overhead_seconds + (stop - start) * task.seconds_each
        self.bytes += (stop - start) * task.section.order.bytes_each


def pack(sections: Sequence[Section], job_seconds: float, cores: int | None) -> list[Pack]:
    """Batches of one model and stage each. Given `cores`, they are shortened so as to keep them all busy."""
    tasks = [task for section in sections if section.is_known for task in section.tasks]
    total = sum(task.seconds for task in tasks)
    if cores:
        short = min(_SHORT_JOB_SECONDS, max(_SHORTEST_JOB_SECONDS, total / cores))
        job_seconds = min(job_seconds, max(short, total / (cores * _JOBS_PER_CORE)))
    _check_count(tasks, total, job_seconds)
    groups: dict[tuple[str, str, bool], list[Section]] = {}
    for section in sections:
        groups.setdefault((section.loaded.origin, section.stage, section.is_known), []).append(section)
    packs: list[Pack] = []
    for (_, _, is_known), group in groups.items():
        if is_known:
            packs += _fill([task for section in group for task in section.tasks], job_seconds)
        else:
            packs += _pilots(group, cores or _CLUSTER_PILOTS)
    return packs


def _check_count(tasks: list[Task], total: float, job_seconds: float) -> None:
    size = sum((task.stop - task.start) * task.section.order.bytes_each for task in tasks)
    if max(total / job_seconds, size / _MOST_BYTES) <= limits.JOBS:
        return
    by_length = sum(min(task.seconds / job_seconds, task.most_parts) for task in tasks)
    by_size = sum(
        min((task.stop - task.start) * task.section.order.bytes_each / _MOST_BYTES, task.most_parts) for task in tasks
    )
    try:
        limits.check(max(by_length, by_size), limits.JOBS, "jobs")
    except ValueError as error:
        raise ValueError(
            f"{error} (about {total / 3600:,.0f} CPU-hours); raise cluster.job_minutes or ask for less"
        ) from None


def _fill(tasks: list[Task], job_seconds: float) -> Iterator[Pack]:
    total = sum(task.seconds for task in tasks)
    even = total / math.ceil(total / job_seconds * (1 - 1e-9))
    batch = Pack()
    for task in tasks:
        start, is_whole = task.start, task.stop - task.start == 1 or task.most_parts == 1
        least = (task.stop - task.start if is_whole else 1) * task.seconds_each
        while start < task.stop:
            is_full = batch.seconds >= even or batch.bytes >= _MOST_BYTES or len(batch.parts) >= _MOST_UNITS
            # What is long beside a job must not start late in one, where the time limit would cut it short.
            if is_full or (batch.parts and batch.seconds + least > 1.2 * job_seconds):
                yield batch
                batch = Pack()
            count = task.stop - start
            if not is_whole:
                by_size = (_MOST_BYTES - batch.bytes) / task.section.order.bytes_each
                count = min(count, math.ceil(min((even - batch.seconds) / task.seconds_each, by_size)))
            batch.add(task, start, start + count)
            start += count
    yield batch


def _pilots(sections: list[Section], count: int) -> list[Pack]:
    """Each takes a stretch of every method's grid. It does what it can in a short time, which may be all."""
    pilots = [Pack(is_pilot=True) for _ in range(count)]
    for section in sections:
        cuts = math.ceil(count / len(section.tasks))
        parts = [(task, *span) for task in section.tasks for span in _spans(task, cuts)]
        for number, pilot in enumerate(pilots):
            own = parts[-(-number * len(parts) // count) : -(-(number + 1) * len(parts) // count)]
            for part in own[:: math.ceil(len(own) / _MOST_UNITS) or 1]:
                pilot.add(*part)
    return [pilot for pilot in pilots if pilot.parts]


def _spans(task: Task, cuts: int) -> list[tuple[int, int]]:
    step = math.ceil((task.stop - task.start) / min(cuts, task.most_parts))
    return [(start, min(start + step, task.stop)) for start in range(task.start, task.stop, step)]
