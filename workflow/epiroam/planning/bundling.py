"""Pack steps into few jobs, since each job imports everything anew."""

import math
from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter

from epiroam.planning.history import History
from epiroam.planning.jobs import Head, Job
from epiroam.planning.manifests import Step, StepsManifest
from epiroam.planning.site import Site

# Steps that take less than this in all go into one job. It is about what a job for each stage would cost.
_ONE_JOB_SECONDS, _CLUSTER_ONE_JOB_SECONDS = 12.0, 120.0
_LEAST_JOB_SECONDS = 5.0


def bundle(steps: Sequence[Step], job_seconds: float, site: Site, history: History) -> list[Job]:
    """`steps` are in order, and so are the jobs. A job runs under the rule of its last step."""

    def seconds(step: Step) -> float:
        return max(step.seconds, history.least_seconds.get(step.name, 0))

    def is_special(step: Step) -> bool:
        return step.name in history.suspects or history.starved[step.name] > 0

    little = _ONE_JOB_SECONDS if site.cores else min(_CLUSTER_ONE_JOB_SECONDS, job_seconds)
    groups: list[list[Step]] = []
    if not site.is_apart and not any(map(is_special, steps)) and (site.cores == 1 or sum(map(seconds, steps)) < little):
        groups = [list(steps)] if steps else []
    else:
        for kind in _kinds_in_order(steps):
            own = [step for step in steps if step.kind == kind]
            groups += [[step] for step in own if is_special(step)]
            own = [step for step in own if not is_special(step)]
            total = sum(map(seconds, own))
            count = min(site.cores, int(total / _LEAST_JOB_SECONDS)) if site.cores else math.ceil(total / job_seconds)
            groups += _shared_out(own, [seconds(step) for step in own], max(count, 1))

    jobs: list[Job] = []
    job_of: dict[str, str] = {}
    for group in groups:
        after = {job_of[name] for step in group for name in step.after if name in job_of}
        after.update(job for step in group for job in step.jobs)
        total = sum(map(seconds, group))
        megabytes = max(step.megabytes * 2 ** history.starved[step.name] for step in group)
        # Steps are estimated more roughly than evaluations are.
        head = Head(sorted(after), total, 0, False, [step.name for step in group], site.request(3 * total, megabytes))
        subject = group[0].subject if len({step.subject for step in group}) == 1 else "all"
        jobs.append(Job.of(group[-1].kind, subject, head, StepsManifest(history.run, group), history.round_name))
        job_of |= dict.fromkeys(head.subjects, jobs[-1].name)
    return jobs


def _kinds_in_order(steps: Sequence[Step]) -> list[str]:
    """A kind comes after every kind that one of its steps follows."""
    follows: dict[str, set[str]] = {}
    for step in steps:
        follows.setdefault(step.kind, set()).update({name.partition(".")[0] for name in step.after} - {step.kind})
    return [kind for kind in TopologicalSorter(follows).static_order() if kind in follows]


def _shared_out(steps: list[Step], seconds: list[float], count: int) -> Iterator[list[Step]]:
    """The longest first, each to the group that has least so far. A group keeps the order of the config."""
    loads, members = [0.0] * count, [list[int]() for _ in range(count)]
    for number in sorted(range(len(steps)), key=lambda number: -seconds[number]):
        lightest = loads.index(min(loads))
        loads[lightest] += seconds[number]
        members[lightest].append(number)
    return ([steps[number] for number in sorted(own)] for own in members if own)
