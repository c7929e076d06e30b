"""Read what the report shows from a run's receipts and datasets."""

import base64
from pathlib import Path
from typing import Any

from epiroam.modelling.frozen import thaw_model
from epiroam.planning.jobs import COPIES, PREVIEWS
from epiroam.planning.manifests import ReportEntry, ReportOrder
from epiroam.planning.receipts import DatasetReceipt, FiguresReceipt, required_receipt
from epiroam.report import agreement
from epiroam.report.tracks.section import section_of

_STATES = ("done", "failed", "skipped", "flagged", "pending")


def gather(results: Path, order: ReportOrder) -> dict[str, Any]:
    """All that the page shows, from the receipts of a run's steps and its datasets."""
    studies: list[dict[str, Any]] = []
    for entry in order.studies:
        assembled = required_receipt(results, f"assemble.{entry.name}", DatasetReceipt)
        drawn = required_receipt(results, f"draw.{entry.name}", FiguresReceipt)
        previews = results / PREVIEWS / entry.name
        figures = [
            figure | {"image": base64.b64encode((previews / f"{figure['name']}.png").read_bytes()).decode()}
            for figure in drawn.figures
        ]
        studies.append(
            assembled.summary
            | {"name": entry.name, "description": entry.description, "seconds": assembled.seconds}
            | {"figures": figures, "figure_failures": drawn.failed}
        )
    tests = sum(study["tests"] for study in studies)
    return {
        "title": order.archive["title"],
        "formats": order.style["formats"],
        "studies": studies,
        "waiting": order.waiting,
        "tests": tests,
        "defects": [row for row in _rows(studies, "suspects") if row["chance"] * tests < agreement.FALSE_ALARM],
        "findings": sorted(_rows(studies, "findings"), key=lambda row: -row["off"] / row["points"]),
        "reasons": _rows(studies, "reasons"),
        "counts": {state: sum(study["counts"][state] for study in studies) for state in _STATES},
        "tracks": [section_of(results, entry) for entry in order.tracks],
        "claims": _claims(results, order.studies),
    }


def _rows(studies: list[dict[str, Any]], key: str) -> list[dict[str, Any]]:
    return [row | {"study": study["name"]} for study in studies for row in study[key]]


def _claims(results: Path, entries: list[ReportEntry]) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = []
    for origin, frozen in {entry.model["origin"]: entry.model for entry in entries}.items():
        if (model := thaw_model(frozen, results.absolute() / COPIES).model).claims:
            from epiroam.datasets.reading import open_lazily
            from epiroam.report.claims import check_claims

            names = [entry.name for entry in entries if entry.model["origin"] == origin]
            rows += check_claims(model, [open_lazily(results / name) for name in names])
    return rows
