"""Check an archive in place. Nothing in it is run, and only a file that a recomputed point names is unpacked."""

import hashlib
import json
import random
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from epiroam.common.errors import BadInput
from epiroam.datasets import status
from epiroam.datasets.evaluate import evaluate
from epiroam.datasets.reading import ARCHIVE_INDEX, archive_index, archived, open_archive, read_member
from epiroam.modelling.inputs import path_of
from epiroam.modelling.registry import Loaded, load_named, model_names
from epiroam.modelling.runner import failure_reason
from epiroam.report.archive.inputs import file_digests, unpacked_file
from epiroam.report.archive.write import CHECKSUMS
from epiroam.report.variables import place_text

# Another processor or library release may round differently.
_TOLERANCE = 1e-6

# From a file's name and digest to its path.
Unpack = Callable[[str, str], Path]


@dataclass
class Verdict:
    files: int = 0
    recomputed: int = 0
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def verify_archive(path: Path, recompute: int, trusted: Sequence[Loaded]) -> Verdict:
    """`trusted` are the models, beyond the installed ones, that the user allows for recomputing."""
    verdict = Verdict()
    with open_archive(path) as archive:
        _check_files(archive, verdict)
        if verdict.problems:
            return verdict
        try:
            datasets = {name: archived(archive, name) for name in archive_index(archive)["studies"]}
            for dataset in datasets.values():
                dataset.check()
        except BadInput as error:
            verdict.problems.append(str(error))
            return verdict
        if recompute:
            with tempfile.TemporaryDirectory() as scratch:
                opened = {name: dataset.open() for name, dataset in datasets.items()}
                _recompute(opened, recompute, trusted, verdict, partial(unpacked_file, archive, folder=Path(scratch)))
    return verdict


def _check_files(archive: zipfile.ZipFile, verdict: Verdict) -> None:
    names = Counter(name for name in archive.namelist() if not name.endswith("/"))
    if CHECKSUMS not in names and ARCHIVE_INDEX not in names:
        raise BadInput(f"{archive.filename} is not an epiroam archive: it has no {ARCHIVE_INDEX}")
    try:
        lines = read_member(archive, CHECKSUMS).decode(errors="replace").splitlines()
    except (KeyError, zipfile.BadZipFile, zlib.error):
        verdict.problems.append(f"missing or altered: {CHECKSUMS}")
        return
    expected = {line[66:]: line[:64] for line in lines}
    verdict.problems += [f"present twice: {name}" for name, count in names.items() if count > 1]
    verdict.problems += [f"not in {CHECKSUMS}: {name}" for name in names if name not in expected and name != CHECKSUMS]
    for name, digest in expected.items():
        if name not in names:
            verdict.problems.append(f"missing: {name}")
        elif _digest(archive, name) != digest:
            verdict.problems.append(f"altered: {name}")
    verdict.files = len(expected)


def _digest(archive: zipfile.ZipFile, name: str) -> str | None:
    try:
        with archive.open(name) as file:
            return hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        return None


def _recompute(
    datasets: dict[str, xr.Dataset], count: int, trusted: Sequence[Loaded], verdict: Verdict, unpack: Unpack
) -> None:
    """Take the results at random, from each study and method in turn."""
    queues = []
    for name, dataset in datasets.items():
        versions = json.loads(dataset.attrs["model_versions"])
        installed = [load_named(dataset.attrs["model"])] if dataset.attrs["model"] in model_names() else []
        candidates = [loaded for loaded in (*trusted, *installed) if loaded.model.name == dataset.attrs["model"]]
        loaded = next((item for item in candidates if _is_archived(item, versions)), None)
        if loaded is None:
            verdict.notes.append(
                f"{name}: not recomputed, as its model is not installed; if you trust its file, pass it with --model"
            )
            continue
        inputs = json.loads(dataset.attrs.get("model_inputs", "{}"))
        home = loaded.home
        if edited := [
            key for key, digest in inputs.items() if home and loaded.counts(key) and home.digest(key) != digest
        ]:
            verdict.notes.append(f"{name}: not recomputed, as {path_of(edited[0])} here is not the archive's")
            continue
        for method in dataset["method"].values.tolist():
            stored = (
                loaded.stored(loaded.method(method)).name if method in (m.name for m in loaded.model.methods) else ""
            )
            if not stored or versions.get(stored) != loaded.versions[stored]:
                verdict.notes.append(f"{name}: {method} is not recomputed, as its version here is not the archive's")
                continue
            texts = dataset["status"].sel({"method": method}).values.ravel().tolist()
            done = [index for index, text in enumerate(texts) if text.startswith(status.DONE)]
            chosen = random.sample(done, min(count, len(done)))
            queues.append([(name, loaded, method, index) for index in chosen])
    random.shuffle(queues)
    order = [queue[turn] for turn in range(max(map(len, queues), default=0)) for queue in queues if turn < len(queue)]
    for name, loaded, method, index in order[:count]:
        part = datasets[name].sel({"method": method})
        position = dict(
            zip(map(str, part["status"].dims), map(int, np.unravel_index(index, part["status"].shape)), strict=True)
        )
        verdict.recomputed += 1
        if difference := _difference(part.isel(position), loaded, method, unpack):
            verdict.problems.append(
                f"{name}: {method} at {place_text(datasets[name], position) or 'the only point'}: {difference}"
            )
    if not order:
        verdict.problems.append("nothing could be recomputed")


def _is_archived(loaded: Loaded, versions: dict[str, object]) -> bool:
    """The first release recorded the hash of the text alone."""
    return loaded.text_hash == versions.get("source sha256", "") or loaded.code_hash == versions.get("code sha256")


def _difference(stored: xr.Dataset, loaded: Loaded, method: str, unpack: Unpack) -> str | None:
    """An older archive lacks the parameters and observables that were added since."""
    try:
        values = {name: stored[name].item() for name in loaded.model.parameters.model_fields if name in stored}
        for name, digests in file_digests(stored).items():
            if values[name] in digests:
                values[name] = unpack(values[name], digests[values[name]])
        fresh = evaluate(
            loaded.model,
            method,
            replicates=max(int(stored["replicates"]), 1) if "replicates" in stored else 1,
            seed=stored.attrs["seed"],
            times=stored["time"].values if "time" in stored.coords else None,
            **values,
        )
    except Exception as error:
        return f"recomputing failed: {failure_reason(error)}"
    for name in (str(name) for name in fresh.data_vars if name != "status" and name in stored):
        ours = fresh[name].values.astype(float)
        theirs = stored[name].values[tuple(map(slice, ours.shape))]
        if stored[name].attrs.get("diagnostic") and name.endswith("_error"):
            continue  # A solver's error estimate is a difference of near-equal numbers, and so mostly rounding.
        if getattr(loaded.method(method), "curves", None) and "time" in fresh[name].dims and np.isnan(theirs).all():
            continue  # The method has gained this curve since.
        floor = _TOLERANCE * np.abs(ours[np.isfinite(ours)]).max(initial=0) * 1e-3
        if theirs.shape != ours.shape or not np.allclose(theirs, ours, _TOLERANCE, floor, equal_nan=True):
            return f"{name} differs" + (
                f": stored {float(theirs):.10g}, recomputed {float(ours):.10g}" if not ours.ndim else ""
            )
    return None
