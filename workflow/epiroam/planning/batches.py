"""From missing work to `theory` and `simulate` jobs that fit the site."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from epiroam.common.errors import BadInput
from epiroam.common.wording import duration
from epiroam.config.load import Project
from epiroam.modelling.file import File
from epiroam.modelling.frozen import Frozen, files_to_copy, freeze_model
from epiroam.modelling.parameters import file_parameters
from epiroam.planning.costs import estimate_costs
from epiroam.planning.history import MOST_DOUBLINGS, History
from epiroam.planning.jobs import Head, Job, Request
from epiroam.planning.manifests import BatchManifest
from epiroam.planning.packing import Pack, pack
from epiroam.planning.site import Site
from epiroam.planning.survey import Survey
from epiroam.planning.tasks import Section
from epiroam.store.timings import Timing

# What a job takes before and beside its own work: imports, and loading kernels.
START_SECONDS = 1.0
_JOB_MEGABYTES, _THREAD_MEGABYTES = 500.0, 500.0
# How long a pilot works, on this machine and on a cluster, where each round waits in the queue again.
_PILOT_SECONDS, _CLUSTER_PILOT_SECONDS = 1.5, 15.0
# A job hands work back once it has taken this many times its estimate, and this many seconds. A built-in model's cost
# is sound, so there it is the machine that is busy, and another round would only add to that.
_PATIENCE, _LEAST_PATIENCE_SECONDS, _BUILT_IN_FACTOR = 3, 6.0, 10
# So many evaluations must have been too long for any job, and none short enough, before the rest are refused untried.
_TOO_LONG = 3


@dataclass
class Batches:
    """By study: the jobs that it waits for, the cost of the work that no earlier study shares, and of how many
    evaluations the cost is unknown."""

    jobs: list[Job] = field(default_factory=list)
    waits: dict[str, list[str]] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    unknown: dict[str, int] = field(default_factory=dict)
    # The digests, by path, of the files to freeze for the jobs.
    copies: dict[str, str] = field(default_factory=dict)


def plan_batches(project: Project, results: Path, survey: Survey, site: Site, history: History) -> Batches:
    sections = survey.work()
    timings = estimate_costs(results, sections)
    made = Batches([], {name: [] for name in survey.tallies})
    made.seconds, made.unknown = dict.fromkeys(survey.tallies, 0.0), dict.fromkeys(survey.tallies, 0)
    for section in sections:
        _refuse_too_long(project, survey, section, timings[section.order.subject], site, history)
        for task in section.tasks:
            if history.least_seconds:
                task.seconds_each = max(task.seconds_each, history.least_seconds.get(task.key.hex(), 0))
            if section.is_known:
                made.seconds[task.studies[0]] += task.seconds
            else:
                made.unknown[task.studies[0]] += task.stop - task.start
    job_seconds = site.job_seconds(project.settings.cluster.job_minutes * 60)
    try:
        packs = pack(sections, job_seconds, site.cores)
    except ValueError as error:
        raise BadInput(f"{project.place('studies')}: {error}") from None
    models = {section.loaded.origin: section.loaded for section in sections}
    frozen = {origin: freeze_model(loaded, guess=True) for origin, loaded in models.items()}
    made.copies = {path: digest for model in frozen.values() for path, digest in files_to_copy(model).items()}
    for batch in packs:
        model = frozen[batch.parts[0][0].section.loaded.origin]
        made.jobs.append(job := _job(batch, model, job_seconds, site, history))
        studies = {name for names in {task.studies for task, _, _ in batch.parts} for name in names}
        for name in studies:
            made.waits[name].append(job.name)
            made.seconds[name] += START_SECONDS / len(studies)
    return made


def _refuse_too_long(
    project: Project, survey: Survey, section: Section, timings: list[Timing], site: Site, history: History
) -> None:
    """An estimate from other points is no ground to refuse one. A job finds those out, and fails them alone."""
    if site.minutes is None:
        return
    fastest = min((timing.seconds for timing in timings), default=0.0)
    for task in section.tasks:
        least = max(min(task.stated, task.seconds_each), min(fastest, task.seconds_each))
        if least > 60 * site.minutes or (not timings and history.too_long[section.order.subject] >= _TOO_LONG):
            taken = f"takes about {duration(least)}, which is" if least > 60 * site.minutes else "takes"
            raise BadInput(
                f"{project.place('studies', task.studies[0])}: one evaluation of {section.order.method} {taken} more "
                f"than the limit of {site.limit} (at {survey.wants[task.studies[0]].described(task.values)}); "
                "choose a partition that allows more"
            )


def _job(batch: Pack, model: Frozen, job_seconds: float, site: Site, history: History) -> Job:
    numbers: dict[Section, int] = {}
    rows = []
    for task, start, stop in batch.parts:
        number = numbers.setdefault(task.section, len(numbers))
        rows.append((number, task.key.hex(), start, stop, task.seconds_each, task.stated, task.values))
    if batch.is_pilot:
        patience = _PILOT_SECONDS if site.cores else _CLUSTER_PILOT_SECONDS
    else:
        patience = max(_PATIENCE * batch.seconds, _LEAST_PATIENCE_SECONDS if site.cores else job_seconds)
    first = batch.parts[0][0].section
    patience *= _BUILT_IN_FACTOR if first.order.is_built_in and not batch.is_pilot else 1
    values = (value for row in rows for value in row[-1]) if file_parameters(first.loaded.model.parameters) else ()
    manifest = BatchManifest(
        model=model,
        model_name=first.loaded.model.name,
        parameters=list(first.loaded.model.parameters.model_fields),
        methods=[section.order for section in numbers],
        tasks=rows,
        reads=sorted({name for task, _, _ in batch.parts for name in task.reads}),
        patience=patience,
        most_minutes=site.minutes,
        files={str(value): value.digest for value in values if isinstance(value, File)},
    )
    subjects = sorted({section.order.subject for section in numbers})
    evaluations = sum(stop - start for _, start, stop in batch.parts)
    request = _request(batch, job_seconds, site, max(history.starved[subject] for subject in subjects))
    head = Head([], batch.seconds, evaluations, batch.is_pilot, subjects, request)
    return Job.of(first.stage, first.loaded.model.name, head, manifest, history.round_name)


def _request(batch: Pack, job_seconds: float, site: Site, doublings: int) -> Request:
    seconds = batch.seconds
    if batch.is_pilot:
        seconds = max(2 * job_seconds, *(task.seconds_each for task, _, _ in batch.parts))
    each = _THREAD_MEGABYTES + max(task.megabytes for task, _, _ in batch.parts)
    # A precision rule holds all of a point's replicates.
    held = (4 * task.stop * task.section.order.bytes_each for task, _, _ in batch.parts if task.section.order.precision)
    each = (each + max(held, default=0) / 1e6) * 2**doublings
    shared = (_JOB_MEGABYTES + 3 * min(batch.bytes, 64e6) / 1e6 + len(batch.parts) / 500) * 2**doublings
    return site.request(seconds, shared, each, shared + each if doublings == MOST_DOUBLINGS else math.inf)
