"""Plan a round: every job that a config still needs. It writes nothing."""

from dataclasses import dataclass, replace
from pathlib import Path

from epiroam.config.load import Project
from epiroam.planning.batches import plan_batches
from epiroam.planning.bundling import bundle
from epiroam.planning.editions import Edition
from epiroam.planning.history import History
from epiroam.planning.jobs import Head, Job
from epiroam.planning.ledger import Ledger
from epiroam.planning.manifests import Step
from epiroam.planning.site import Site
from epiroam.planning.sources import Finished
from epiroam.planning.steps import Audit, report_step, study_steps
from epiroam.planning.survey import Survey, Tally
from epiroam.planning.tracks import tracks_steps
from epiroam.planning.wants import Wants


@dataclass(frozen=True)
class Plan:
    """`batches` compute, and `products` take the `pending` ones among all the `steps`. With neither, a run is done.

    Of the `missing` evaluations, those that have `failed` in this run are not planned. By study, `unknown` counts
    the evaluations of unknown cost, and `study_seconds` is the cost of the others. `end` follows all the jobs.

    `project` has every study settled that can be. The counts leave out those that still wait. The report waits with
    them, unless nothing that is left to do could settle them: then they are `stuck`, and it says so.
    """

    project: Project
    stuck: list[str]
    results: Path
    site: Site
    total: int
    missing: int
    failed: int
    tallies: dict[str, Tally]
    study_seconds: dict[str, float]
    unknown: dict[str, int]
    damaged: list[Path]
    restamps: dict[str, dict[str, str]]
    steps: list[Step]
    pending: list[Step]
    batches: list[Job]
    products: list[Job]
    end: Job
    editions: list[Edition]
    # The digests, by path, of the files to freeze for the jobs.
    copies: dict[str, str]

    @property
    def edited(self) -> list[str]:
        """The inputs whose change has made work stale."""
        return [name for edition in self.editions for name in edition.edited] if self.missing else []

    @property
    def jobs(self) -> list[Job]:
        return [*self.batches, *self.products]


def settled_now(project: Project, results: Path) -> Project:
    """For a command that only looks: with the draws that the last run, or one that is going, has settled."""
    if not project.waiting:
        return project
    return make_plan(project, results, Site(1), History(failures=Ledger.read(results).all_failures(results))).project


def make_plan(
    project: Project,
    results: Path,
    site: Site,
    history: History | None = None,
    wants: dict[str, Wants] | None = None,
    damaged: frozenset[Path] = frozenset(),
) -> Plan:
    """`wants` is kept from round to round. `damaged` names store files that are known to be so."""
    history = history or History()
    survey = Survey(project, results, history.failures, wants, damaged)
    batches = plan_batches(project, results, survey, site, history)

    studies = [survey.as_used(study) for study in project.studies]
    audit, steps = Audit(results, history.run), {}
    for step in (fits := tracks_steps(project)):
        audit.add(step)
    for study in studies:
        steps[study.name] = study_steps(project, study, survey.tallies[study.name], batches.waits[study.name])
        for step in steps[study.name]:
            audit.add(step, study.loaded)
            batches.seconds[study.name] += step.seconds if batches.waits[study.name] else 0
    if audit.damaged:
        return make_plan(project, results, site, history, survey.wants, damaged | audit.damaged)
    if project.waiting:
        waiting, project = project.waiting, project.settled(Finished(project, results, steps))
        if len(project.waiting) < len(waiting):
            return make_plan(project, results, site, history, survey.wants, damaged)
    stuck = [] if audit.pending else [entry.name for entry in project.waiting]
    report = report_step(replace(project, studies=studies), steps, fits)
    if stuck or not project.waiting:
        audit.add(report)

    pending = list(audit.pending.values())
    products = bundle(pending, site.job_seconds(project.settings.cluster.job_minutes * 60), site, history)
    names = [job.name for job in (*batches.jobs, *products)]
    return Plan(
        project=project,
        stuck=stuck,
        results=results,
        site=site,
        total=survey.total,
        missing=survey.missing,
        failed=survey.failed,
        tallies=survey.tallies,
        study_seconds=batches.seconds,
        unknown=batches.unknown,
        damaged=list(dict.fromkeys(path for index in survey.indexes.values() for path in index.damaged)),
        restamps=audit.restamps,
        steps=[*fits, *(step for own in steps.values() for step in own), report],
        pending=pending,
        batches=batches.jobs,
        products=products,
        editions=list(survey.editions.values()),
        copies=batches.copies | {path: digest for study in studies for path, digest in study.files_to_copy().items()},
        end=Job.of("round", "all", Head(names, request=site.request(1500, 4000)), None, history.round_name),
    )
