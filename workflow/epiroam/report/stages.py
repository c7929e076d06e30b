"""The jobs that derive output from the store. Each imports only what it needs, since each starts a new process."""

from pathlib import Path

from epiroam.common.files import replacing, write_whole
from epiroam.config.study import Study, thaw_model
from epiroam.datasets.reading import DATASET, open_study
from epiroam.planning import jobs

SUMMARY, FIGURES = "summary.csv", "figures"


def assemble_study(results: Path, job: str) -> None:
    """The previous dataset and table stay until the new ones are whole."""
    from epiroam.datasets.assemble import Assembly
    from epiroam.datasets.zarr_io import write_dataset
    from epiroam.report.digest import digest
    from epiroam.report.tables import write_summary
    from epiroam.running.batch import read_failures
    from epiroam.store.reader import Reader

    manifest = jobs.read_body(results, job)
    study = Study.thawed(manifest["study"])
    failures = read_failures(results, jobs.read_head(results, job)["after"])
    assembly = Assembly(study, Reader(results, study.loaded.model.name, manifest["batches"]), failures)
    dataset, seconds = assembly.dataset, assembly.seconds
    del assembly
    reported = {method.name: [item.name for item in study.loaded.reported(method)] for method in study.methods}
    summary = digest(dataset)
    products = [results / study.name / DATASET, results / study.name / SUMMARY]
    with replacing(products[0]) as folder, replacing(products[1]) as table:
        write_dataset(dataset, folder)
        write_summary(dataset, reported, table)
        jobs.read_body(results, job)  # Raises if a later run has taken over.
    receipt = jobs.receipt_bytes(
        results, products, digest=summary, seconds=seconds, failures=summary["counts"]["failed"]
    )
    write_whole(jobs.receipt_path(results, job), receipt)


def draw_study(results: Path, job: str) -> None:
    from epiroam.report.figures.render import render_figures

    manifest = jobs.read_body(results, job)
    dataset, model = open_study(results / manifest["study"]), thaw_model(manifest["model"]).model
    target = results / manifest["study"] / FIGURES
    with replacing(jobs.receipt_path(results, job)) as previews:
        previews.mkdir()
        with replacing(target) as folder:
            folder.mkdir()
            drawn, failures = render_figures(dataset, model, manifest["figures"], manifest["style"], folder, previews)
            jobs.read_body(results, job)
        (previews / jobs.FOLDER_RECEIPT).write_bytes(
            jobs.receipt_bytes(results, [target], figures=drawn, failures=failures)
        )


def write_report(results: Path, job: str) -> None:
    from epiroam.report.page import REPORT, gather, render_page

    content = gather(results, jobs.read_body(results, job))
    write_whole(results / REPORT, render_page(content, timings=True))
    failures = [
        f"{row['study']}: {row['method']} failed at {row['count']:,} of its points"
        f"{' (first at ' + row['place'] + ')' if row['place'] else ''}: {row['reason']}"
        for row in content["reasons"]
        if row["state"] == "failed"
    ]
    for study in content["studies"]:
        failures += [f"{study['name']}: figure {name} failed: {why}" for name, why in study["figure_failures"].items()]
    kept = {key: content[key] for key in ("counts", "defects", "claims")}
    write_whole(
        jobs.receipt_path(results, job), jobs.receipt_bytes(results, [results / REPORT], failures=failures, **kept)
    )
