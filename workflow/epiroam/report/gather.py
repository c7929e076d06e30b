"""Read what the report shows from a run's manifest, receipts and datasets."""

import base64
from pathlib import Path
from typing import Any

from epiroam.common.errors import Failure
from epiroam.config.study import thaw_model
from epiroam.datasets.reading import open_study
from epiroam.planning.jobs import read_receipt, receipt_path
from epiroam.report import agreement
from epiroam.report.claims import check_claims


def gather(results: Path, manifest: dict[str, Any]) -> dict[str, Any]:
    """All that the page shows, from the receipts of a run's jobs and its datasets."""
    studies = []
    for entry in manifest["studies"]:
        assembled, drawn = (read_receipt(results, entry[job]) for job in ("dataset_job", "figures_job"))
        if assembled is None or drawn is None:
            raise Failure(f"the output of {entry['name']} has gone since it was made; run again")
        previews = receipt_path(results, entry["figures_job"])
        figures = [
            figure | {"image": base64.b64encode((previews / f"{figure['name']}.png").read_bytes()).decode()}
            for figure in drawn["figures"]
        ]
        studies.append(
            assembled["digest"]
            | {"name": entry["name"], "description": entry["description"], "seconds": assembled["seconds"]}
            | {"figures": figures, "figure_failures": drawn["failures"]}
        )
    tests = sum(study["tests"] for study in studies)
    return {
        "title": manifest["archive"]["title"],
        "formats": manifest["style"]["formats"],
        "studies": studies,
        "tests": tests,
        "defects": [row for row in _rows(studies, "suspects") if row["chance"] * tests < agreement.FALSE_ALARM],
        "findings": sorted(_rows(studies, "findings"), key=lambda row: -row["off"] / row["points"]),
        "reasons": _rows(studies, "reasons"),
        "counts": {state: sum(study["counts"][state] for study in studies) for state in studies[0]["counts"]},
        "claims": _claims(results, manifest["studies"]),
    }


def _rows(studies: list[dict[str, Any]], key: str) -> list[dict[str, Any]]:
    return [row | {"study": study["name"]} for study in studies for row in study[key]]


def _claims(results: Path, entries: list[dict[str, Any]]) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = []
    for origin, frozen in {entry["model"]["origin"]: entry["model"] for entry in entries}.items():
        if (model := thaw_model(frozen).model).claims:
            names = [entry["name"] for entry in entries if entry["model"]["origin"] == origin]
            rows += check_claims(model, [open_study(results / name) for name in names])
    return rows
