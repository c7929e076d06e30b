"""The jobs that derive output from the store. Each imports only what it needs, since each starts a new process."""

from pathlib import Path

from epiroam.common.files import replacing, write_whole
from epiroam.config.study import Study, thaw_model
from epiroam.datasets.reading import open_study
from epiroam.planning import jobs

FIGURES = "figures"


def assemble_study(results: Path, job: str) -> None:
    from epiroam.report.products import write_products
    from epiroam.running.batch import read_failures
    from epiroam.store.reader import Reader

    manifest = jobs.read_body(results, job)
    study = Study.thawed(manifest["study"])
    failures = read_failures(results, jobs.read_head(results, job)["after"])
    reader = Reader(results, study.loaded.model.name, manifest["batches"])
    # Reading the manifest raises if a later run has taken over.
    made = write_products(study, reader, failures, results / study.name, confirm=lambda: jobs.read_body(results, job))
    receipt = jobs.receipt_bytes(
        results, made.paths, digest=made.digest, seconds=made.seconds, failures=made.digest["counts"]["failed"]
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
    from epiroam.report.gather import gather
    from epiroam.report.page import render_pages

    content = gather(results, jobs.read_body(results, job))
    pages = {results / name: page for name, page in render_pages(content, timings=True).items()}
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
    kept = {key: content[key] for key in ("counts", "defects", "claims")}
    write_whole(jobs.receipt_path(results, job), jobs.receipt_bytes(results, list(pages), failures=failures, **kept))
