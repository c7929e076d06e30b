"""`epiroam peek`: output from what is stored now, in a folder of its own. It only reads the results folder."""

import os
import shutil
import tempfile
from contextlib import redirect_stderr, suppress
from dataclasses import replace
from pathlib import Path

from epiroam.common.errors import BadInput
from epiroam.common.files import remove
from epiroam.config.load import Project
from epiroam.config.tracks import TRACKS
from epiroam.planning.history import History
from epiroam.planning.jobs import WORK
from epiroam.planning.ledger import Ledger
from epiroam.planning.plan import Plan, make_plan, settled_now
from epiroam.planning.receipts import receipt_path, write_receipt
from epiroam.planning.site import Site
from epiroam.planning.tracks import FIT, current_receipt
from epiroam.report.stages import STAGES, Setting
from epiroam.running.saving import PART
from epiroam.store.container import Damaged
from epiroam.store.index import batch_path, store_folder, stored_batches


def peek(project: Project, results: Path, output: Path) -> Plan:
    """Returns the plan for what was there."""
    is_results = output.resolve() == results.resolve() or store_folder(output).exists() or (output / WORK).exists()
    is_within = any(
        (results / name).resolve() in (output.resolve(), *output.resolve().parents) for name in _own(project)
    )
    if is_results or is_within:
        raise BadInput(f"--output {output}: a run keeps its own files there; name another folder")
    if any(path.exists() and not path.is_dir() for path in (output, *output.parents)):
        raise BadInput(f"--output {output}: the folder cannot be made, since a file is in the way")
    output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".peek-", dir=output) as name:
        scratch, project = Path(name), settled_now(project, results)
        history = History(failures=Ledger.read(results).all_failures(results))
        for model in store_folder(results).glob("*/"):
            _snapshot(results, model.name, scratch)
        _copy_fits(project, results, scratch)
        plan = _derive(project, scratch, history)
        for path in scratch.iterdir():
            if path.name not in (WORK, store_folder(scratch).name):
                _move(path, output / path.name)
    return plan


def _own(project: Project) -> list[str]:
    return [WORK, store_folder(Path()).name, *project.settings.studies, *[TRACKS] * bool(project.tracks)]


def _snapshot(results: Path, model: str, scratch: Path) -> None:
    """A running job replaces its files, so those are copied. The others stay as they are, and are linked."""
    while True:
        remove(store_folder(scratch) / model)
        (store_folder(scratch) / model).mkdir(parents=True)
        try:
            for batch in stored_batches(results, model):
                source, target = batch_path(results, model, batch), batch_path(scratch, model, batch)
                if PART in batch:
                    shutil.copy(source, target)
                else:
                    target.symlink_to(source.absolute())
            for alias in (store_folder(results) / model).glob("*.alias"):
                shutil.copy(alias, store_folder(scratch) / model)
        except FileNotFoundError:
            continue
        return


def _copy_fits(project: Project, results: Path, scratch: Path) -> None:
    """Tracks are never fitted here. Those that a run has not finished, or is writing anew, show as pending."""
    for tracks in project.tracks:
        if (receipt := current_receipt(project, results, tracks.name)) is None:
            continue
        last = str(receipt_path(results, f"{FIT}.{tracks.name}").relative_to(results))
        with suppress(FileNotFoundError):
            for name in (*receipt.files, last):
                (scratch / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(results / name, scratch / name)


def _derive(project: Project, scratch: Path, history: History) -> Plan:
    while True:
        plan = make_plan(project, scratch, Site(1), history)
        try:
            # A figure that too few values cannot fill says so in the report.
            with open(os.devnull, "w") as nowhere, redirect_stderr(nowhere):
                for step in (replace(step, jobs=[]) for step in plan.steps if step.kind != FIT):
                    write_receipt(scratch, step, history.run, STAGES[step.kind](step, Setting(scratch, is_peek=True)))
        except Damaged as error:
            error.path.unlink()
        else:
            return plan


def _move(source: Path, target: Path) -> None:
    """Whatever else the user keeps in a study's folder stays."""
    pairs = [(source, target)]
    if source.is_dir() and target.is_dir():
        pairs = [(path, target / path.name) for path in source.iterdir()]
    for new, old in pairs:
        remove(old)
        new.rename(old)
