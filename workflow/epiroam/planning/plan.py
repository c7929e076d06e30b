"""Plan a run: every job that a config still needs. Imports neither Numba nor Matplotlib, and writes nothing."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from epiroam.common.errors import BadInput
from epiroam.config.load import Project
from epiroam.config.study import Study, freeze_model
from epiroam.planning.jobs import Job, batch_of, is_current
from epiroam.planning.packing import Pack, Section, pack
from epiroam.planning.survey import Survey, Tally

# What a job takes before and beside its own work: imports, and loading or compiling kernels.
START_SECONDS = 2.0
_START_MEGABYTES = 600.0
_SECONDS_PER_ROW = 6e-5
_PACKAGE = Path(__file__).parent.parent


@dataclass(frozen=True)
class Plan:
    """`batches` compute, `products` derive the output, and `pending` is those of both that have yet to run."""

    results: Path
    total: int
    missing: int
    tallies: dict[str, Tally]
    damaged: list[Path]
    batches: list[Job]
    products: list[Job]
    pending: list[Job]
    study_seconds: dict[str, float]

    @property
    def report(self) -> Job:
        return self.products[-1]


def make_plan(project: Project, results: Path, cores: int | None) -> Plan:
    """`cores` is None on a cluster, where jobs get the full length that the config asks for."""
    survey = Survey(project, results)
    try:
        packs = pack(survey.tasks, project.settings.cluster.job_minutes * 60, cores)
    except ValueError as error:
        raise BadInput(f"{project.place('studies')}: {error}") from None
    models = {study.loaded.origin: study.loaded for study in project.studies}
    batches: list[Job] = []
    waits: dict[str, list[str]] = {study.name: [] for study in project.studies}
    seconds = {name: tally.seconds for name, tally in survey.tallies.items()}
    for batch in packs:
        first = batch.parts[0][0].section
        loaded = models[first.model]
        content = {"model": freeze_model(loaded), **_batch_content(batch)}
        megabytes = _START_MEGABYTES + max(task.megabytes for task, _, _ in batch.parts)
        megabytes += 4 * batch.bytes / 1e6 + len(batch.parts) / 500
        batches.append(Job.of(first.stage, loaded.model.name, content, (), batch.seconds + START_SECONDS, megabytes))
        studies = {name for names in {task.studies for task, _, _ in batch.parts} for name in names}
        for name in studies:
            waits[name].append(batches[-1].name)
            seconds[name] += START_SECONDS / len(studies)

    products, entries = [], []
    for study in project.studies:
        dataset, figures = _study_jobs(project, study, survey.tallies[study.name], waits[study.name])
        seconds[study.name] += dataset.seconds + figures.seconds if waits[study.name] else 0
        products += [dataset, figures]
        entries.append(
            {
                "name": study.name,
                "description": project.settings.studies[study.name].description,
                "figures": project.figures[study.name],
                "model": freeze_model(study.loaded),
                "dataset_job": dataset.name,
                "figures_job": figures.name,
            }
        )
    settings = project.settings.model_dump(mode="json", include={"seed", "style", "archive"}, exclude_none=True)
    largest = max(job.megabytes for job in products)
    products.append(
        Job.of("report", "all", settings | {"studies": entries}, [job.name for job in products], 4, largest)
    )

    pending = {job.name: job for job in batches}
    for job in products:
        if any(name in pending for name in job.after) or not is_current(results, job.name):
            pending[job.name] = job
    damaged = [path for index in survey.indexes.values() for path in index.damaged]
    return Plan(
        results, survey.total, survey.missing, survey.tallies, damaged, batches, products, [*pending.values()], seconds
    )


def _batch_content(batch: Pack) -> dict[str, Any]:
    rows: dict[Section, list[Any]] = {}
    for task, start, stop in batch.parts:
        rows.setdefault(task.section, []).append((start, stop, *task.values))
    return {
        "sections": [section.settings | {"tasks": tasks} for section, tasks in rows.items()],
        "reads": sorted({name for task, _, _ in batch.parts for name in task.reads}),
    }


def _study_jobs(project: Project, study: Study, tally: Tally, waits: list[str]) -> tuple[Job, Job]:
    code = _code_hash(study.loaded.origin if not study.loaded.source_hash else "")
    content = {"study": study.frozen(), "batches": sorted({*tally.batches, *map(batch_of, waits)}), "code": code}
    rows = study.grid.size * len(study.method_names)
    cells = rows * (len(study.loaded.model.observables) + 6 * len(study.times))
    held = tally.sample_bytes * (3 * len(study.method_names) if study.keep_samples else 1)
    held = held if study.keep_samples else min(held, 13e9) + 4 * tally.largest_point_bytes
    megabytes = _START_MEGABYTES + (rows * 800 + cells * 24 + held) / 1e6
    seconds = START_SECONDS + rows * _SECONDS_PER_ROW + tally.sample_bytes / 5e7
    seconds += study.grid.size * 1e-3 if tally.sample_bytes else 0
    dataset = Job.of("assemble", study.name, content, waits, seconds, megabytes)
    drawing = {
        "study": study.name,
        "dataset_job": dataset.name,
        "model": freeze_model(study.loaded),
        "figures": project.figures[study.name],
        "style": project.settings.style.model_dump(),
    }
    return dataset, Job.of("draw", study.name, drawing, [dataset.name], 2 * START_SECONDS + rows * 1e-5, megabytes)


@cache
def _code_hash(built_in: str) -> str:
    """The code that derives output from the store, so that an upgrade redoes the output and keeps the store."""
    folders = [_PACKAGE / name for name in ("numerics", "common", "modelling", "config", "store", "datasets", "report")]
    folders += [_PACKAGE / "models" / built_in] if built_in else []
    files = [_PACKAGE / "_version.py", *(_PACKAGE / "models").glob("*.py")]
    files += [file for folder in folders for file in folder.rglob("*") if file.suffix in (".py", ".jinja", ".css")]
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()
