"""A user's model, its helpers and data, and the files that parameters name, as members of an archive."""

import json
import os
import re
import shutil
import zipfile
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import Any

import xarray as xr

from epiroam.common.errors import Failure
from epiroam.modelling.inputs import ABSENT, FILE, LISTING, Inputs, digest_of, path_of
from epiroam.planning.manifests import ReportEntry

Members = dict[str, bytes | Path]


def file_member(label: str, digest: str) -> str:
    """Studies that share a file share its member."""
    return f"_files/{digest[:16]}/{_plain(PurePosixPath(label).name)}"


def _plain(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]|^\.+$", "_", name)


def file_digests(dataset: xr.Dataset) -> dict[str, dict[str, str]]:
    """By parameter and value."""
    return dict(json.loads(dataset.attrs.get("file_digests", "{}")))


def parameter_members(entry: ReportEntry, dataset: xr.Dataset, config: dict[str, Any]) -> Members:
    """Also points the study's `config` at them."""
    members: Members = {}
    paths = {digest: path for path, digest in entry.files.items()}
    for name, digests in file_digests(dataset).items():
        renamed = {label: file_member(label, digest) for label, digest in digests.items()}
        members |= {renamed[label]: _unchanged(FILE + paths[digest], "", digest) for label, digest in digests.items()}
        for part in (config["parameters"], config.get("together", {}), *config.get("cases", ())):
            if isinstance(given := part.get(name), list):
                part[name] = [renamed.get(label, label) for label in given]
            elif name in part:
                part[name] = renamed.get(given, given)
    return members


def model_members(entry: ReportEntry, late: Inputs, config: dict[str, Any], notes: list[str]) -> Members:
    """Laid out as they are around the model. `late` are those that only the study's output has read."""
    frozen = entry.model
    if frozen["source"] is None:
        return {}
    inputs = {
        name: digest
        for name, digest in (late | frozen["inputs"]).items()
        if digest != ABSENT and not name.startswith(LISTING)
    }
    near = {name: digest for name, digest in inputs.items() if not os.path.isabs(path_of(name))}
    notes += [
        f"Note: the archive lacks {path_of(name)}, which the study {entry.name} used: it lies far from the model."
        for name in sorted(inputs.keys() - near.keys())
    ]
    place = "/".join([entry.name, *(_model_folder(frozen["folder"], map(path_of, near)) if near else ())])
    config["model"] = f"{place}/{_plain(config['model'])}"
    members: Members = {
        os.path.normpath(f"{place}/{path_of(name)}"): _unchanged(name, frozen["folder"], digest)
        for name, digest in near.items()
    }
    return members | {config["model"]: frozen["source"].encode("latin-1")}


def _model_folder(folder: str, paths: Iterable[str]) -> list[str]:
    levels = max(path.split("/").count("..") for path in paths)
    return ["model", *(Path(folder).parts[-levels:] if levels else ())]


def _unchanged(name: str, folder: str, digest: str) -> Path:
    path = Path(folder, path_of(name))
    if digest_of(name, folder) != digest:
        raise Failure(f"{path} has changed since the results were made; run again")
    return path


def unpacked_file(archive: zipfile.ZipFile, label: str, digest: str, folder: Path) -> Path:
    """For recomputing. The name comes from nothing in the archive but plain letters."""
    member = file_member(label, digest)
    path = folder / _plain(digest[:16]) / PurePosixPath(member).name
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        with archive.open(member) as source, path.open("wb") as sink:
            shutil.copyfileobj(source, sink)
    return path
