"""Write the archive. It holds no time of day, path or timing, so the same results give the same bytes."""

import hashlib
import json
import re
from importlib import metadata
from pathlib import Path
from typing import Any

import xarray as xr
import yaml

from epiroam._version import __version__
from epiroam.common.errors import Failure
from epiroam.common.files import checksum, replacing, write_zip
from epiroam.config.tracks import TRACKS
from epiroam.datasets.reading import ARCHIVE_FORMAT_VERSION, ARCHIVE_INDEX, DATASET, open_lazily
from epiroam.planning.jobs import REPORT_STEP, WORK
from epiroam.planning.receipts import Receipt, ReportReceipt, read_receipt, required_receipt
from epiroam.report.archive.crate import CRATE, crate, lacks
from epiroam.report.archive.inputs import model_members, parameter_members
from epiroam.report.gather import gather
from epiroam.report.page import render, render_pages
from epiroam.report.tracks.section import archived_config, archived_files, for_archive

CHECKSUMS = "SHA256SUMS"

_LIBRARIES = ("matplotlib", "numba", "numcodecs", "numpy", "plotly", "scipy", "snakemake", "xarray", "zarr")


def write_archive(results: Path, output: Path) -> list[str]:
    """Archive the last run. Returns notes for the user."""
    order = required_receipt(results, REPORT_STEP, ReportReceipt).order
    members: dict[str, bytes | Path] = {}
    studies, described, versions = {}, [], {}
    notes: list[str] = []
    for entry in order.studies:
        name = entry.name
        members |= _files_of(results, entry.steps, f"the study {name}")
        dataset = open_lazily(results / name)
        studies[name] = json.loads(dataset.attrs["config"])
        studies[name] |= {
            key: vars(entry)[key] for key in ("description", "figures") if vars(entry)[key] not in (None, "")
        }
        receipts = (required_receipt(results, step, Receipt) for step in entry.steps)
        late = {read: digest for receipt in receipts for read, digest in receipt.inputs.items()}
        members |= model_members(entry, late, studies[name], notes) | parameter_members(entry, dataset, studies[name])
        versions[dataset.attrs["model"]] = json.loads(dataset.attrs["model_versions"])
        described.append(_described(name, entry.description, dataset))

    for tracks in order.tracks:
        _files_of(results, tracks.steps, f"the fit of the tracks {tracks.name}")
        members |= archived_files(results, tracks)
    fitted = [f"{TRACKS}/{tracks.name}" for tracks in order.tracks]

    about = order.archive
    config = {"seed": order.seed, "style": order.style, "archive": about, "studies": studies}
    if refitted := {one.name: archived_config(results, one) for one in order.tracks if one.archive_positions}:
        config[TRACKS] = refitted
    index = {
        "format_version": ARCHIVE_FORMAT_VERSION,
        "epiroam_version": __version__,
        "seed": order.seed,
        "studies": list(studies),
        "model_versions": versions,
        "library_versions": {library: metadata.version(library) for library in _LIBRARIES},
    }
    members[ARCHIVE_INDEX] = _json(index | ({TRACKS: fitted} if fitted else {}))
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    members["config.yaml"] = yaml.dump(
        config, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None
    ).encode()
    content = gather(results, order)
    content[TRACKS] = list(map(for_archive, content[TRACKS], order.tracks))
    members |= render_pages(content, timings=False)
    members["README.md"] = render(
        "archive.md.jinja", about=about, studies=described, tracks=order.tracks, text=_markdown_text
    ).encode()
    plain_files = [name for name in members if f"/{DATASET}/" not in name]
    members[CRATE] = _json(
        crate(about, [*plain_files, CHECKSUMS], [f"{name}/{DATASET}" for name in (*studies, *fitted)])
    )
    members[CHECKSUMS] = "".join(f"{_digest(members[name])}  {name}\n" for name in sorted(members)).encode()
    with replacing(output) as fresh, fresh.open("wb") as file:
        # Chunks are compressed already.
        write_zip(file, sorted(members.items()), pack=lambda name: f"/{DATASET}/" not in name or "/.z" in name)
    return [*notes, *lacks(about)]


def _files_of(results: Path, steps: dict[str, str], what: str) -> dict[str, Path]:
    files: dict[str, Path] = {}
    for step, digest in steps.items():
        receipt = read_receipt(results, step, Receipt)
        if receipt is None or not receipt.holds_for(results, digest, run=""):
            raise Failure(f"{what} has failures, or its files have changed since they were made; run again")
        files |= {file: results / file for file in receipt.files if not file.startswith(f"{WORK}/")}
    return files


def _json(content: Any) -> bytes:
    return (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode()


def _digest(content: bytes | Path) -> str:
    return checksum(content) if isinstance(content, Path) else hashlib.sha256(content).hexdigest()


def _markdown_text(text: object) -> str:
    return re.sub(r"([\\`*\[\]<>|#&~])", r"\\\1", " ".join(str(text).split()))


def _described(name: str, description: str, dataset: xr.Dataset) -> dict[str, Any]:
    rows = [
        (key, variable.attrs.get("long_name", ""), variable.attrs.get("units", ""), ", ".join(map(str, variable.dims)))
        for key, variable in (*dataset.data_vars.items(), *dataset.coords.items())
    ]
    return {"name": name, "description": description, "attrs": dataset.attrs, "variables": rows}
