"""The steps that derive output from the store. Each imports only what it needs, since a job may take only one."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from epiroam.common.errors import Failure
from epiroam.common.files import replacing, write_whole
from epiroam.config.study import Study
from epiroam.modelling.frozen import thaw_model
from epiroam.modelling.inputs import CHANGED, DEFAULT, Inputs, path_of
from epiroam.modelling.registry import Loaded
from epiroam.planning import jobs
from epiroam.planning.manifests import DatasetOrder, FiguresOrder, ReportOrder, Step, TracksOrder, parsed
from epiroam.planning.receipts import DatasetReceipt, FiguresReceipt, Receipt, ReportReceipt
from epiroam.store.index import batch_path, batches_of
from epiroam.store.provenance import joint_provenance

FIGURES = "figures"


@dataclass(frozen=True)
class Setting:
    """`confirm` raises if a later run has taken over. With `is_peek`, work that is not stored is pending."""

    results: Path
    confirm: Callable[[], object] = lambda: None
    is_peek: bool = False

    @property
    def copies(self) -> Path:
        return self.results.absolute() / jobs.COPIES


def fit_tracks(step: Step, setting: Setting) -> Receipt:
    from epiroam.report.tracks.stage import take_step

    return take_step(parsed(TracksOrder, step.order), setting.results, setting.confirm)


def assemble_study(step: Step, setting: Setting) -> Receipt:
    from epiroam.report.products import write_products
    from epiroam.store.reader import Reader

    results, study = setting.results, Study.thawed(parsed(DatasetOrder, step.order).study, setting.copies)
    model = study.loaded.model.name
    failures = jobs.joined_failures(step.failures, (jobs.read_outcome(results, job) for job in step.jobs))
    reasons = {bytes.fromhex(key): failed.reason for key, failed in failures.items()}
    batches = sorted({*step.sources, *batches_of(results, model, set(map(jobs.batch_of, step.jobs)))})
    if study.loaded.home:
        joint = joint_provenance(results, model, batches)
        if mixed := [name for name, digest in joint.inputs.items() if digest == CHANGED and study.loaded.counts(name)]:
            raise Failure(f"{path_of(mixed[0])} changed while the model was reading it")
    reader, folder = Reader(results, model, batches), results / study.name
    made = write_products(study, reader, reasons, folder, pending=setting.is_peek, confirm=setting.confirm)
    failed = made.digest["counts"]["failed"]
    receipt = DatasetReceipt(summary=made.digest, seconds=made.seconds, failures=[f"{failed} failed"] if failed else [])
    receipt.list_files(results, made.paths, (batch_path(results, model, batch) for batch in batches))
    receipt.inputs = _late_inputs(study.loaded)
    return receipt


def _late_inputs(loaded: Loaded) -> Inputs:
    reads = loaded.reads.items()
    return {name: digest for name, digest in reads if name not in loaded.inputs and not name.startswith(DEFAULT)}


def draw_study(step: Step, setting: Setting) -> Receipt:
    results, order = setting.results, parsed(FiguresOrder, step.order)
    targets = results / step.subject / FIGURES, results / jobs.PREVIEWS / step.subject
    receipt = FiguresReceipt(figures=[], failed={})
    with replacing(targets[0]) as folder, replacing(targets[1]) as previews:
        folder.mkdir()
        previews.mkdir()
        if order.figures != []:
            from epiroam.datasets.reading import open_lazily
            from epiroam.report.figures.render import render_figures

            dataset, loaded = open_lazily(results / step.subject), thaw_model(order.model, setting.copies)
            receipt.figures, receipt.failed = render_figures(
                dataset, loaded.model, order.figures, order.style, folder, previews
            )
            receipt.inputs = _late_inputs(loaded)
        setting.confirm()
    receipt.failures = list(receipt.failed)
    receipt.list_files(results, targets)
    return receipt


def write_report(step: Step, setting: Setting) -> Receipt:
    from epiroam.report.gather import gather
    from epiroam.report.page import render_pages

    results, order = setting.results, parsed(ReportOrder, step.order)
    content = gather(results, order)
    pages = {results / name: page for name, page in render_pages(content, timings=True).items()}
    setting.confirm()
    for path, page in pages.items():
        write_whole(path, page)
    failures = [
        f"{row['study']}: {row['method']} failed at {row['count']:,} of its points"
        f"{' (first at ' + row['place'] + ')' if row['place'] else ''}: {row['reason']}"
        for row in content["reasons"]
        if row["state"] == "failed"
    ]
    for study in content["studies"]:
        failures += [f"{study['name']}: figure {name} failed: {why}" for name, why in study["figure_failures"].items()]
    failures += [one["failure"] for one in content["tracks"] if one["failure"]]
    failures += [f"{message}." for message in order.waiting]
    answers = [f"{study['name']}: {text}" for study in content["studies"] for text in study.get("answers", ())]
    kept = {key: content[key] for key in ("counts", "defects", "claims")}
    receipt = ReportReceipt(order=order, failures=failures, answers=answers, **kept)
    receipt.list_files(results, pages)
    return receipt


# By the kind of step.
STAGES: dict[str, Callable[[Step, Setting], Receipt]] = {
    "fit": fit_tracks,
    "assemble": assemble_study,
    "draw": draw_study,
    "report": write_report,
}
