"""Find and remove the stored units that no given config needs."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from epiroam.config.load import Project
from epiroam.planning.jobs import RECEIPTS
from epiroam.planning.receipts import Receipt, read_receipt, void_receipt
from epiroam.planning.survey import Survey
from epiroam.store.batch import Batch, write_batch
from epiroam.store.container import SUFFIX, Damaged, open_sealed, read_index
from epiroam.store.index import batch_path, store_folder


@dataclass(frozen=True)
class Surplus:
    """A store file with units to remove. `keep` lists the rows that stay."""

    path: Path
    keep: list[int]
    units: int
    evaluations: int


def find_surplus(projects: Sequence[Project], results: Path) -> list[Surplus]:
    """A block of replicates stays whole if any of it is needed. A study that waits may need anything of its model's."""
    spared = {entry.outline.loaded.model.name for project in projects for entry in project.waiting}
    surveys = [Survey(project, results) for project in projects]
    found = [Surplus(path, [], 0, 0) for path in sorted(store_folder(results).glob(f"*/*{SUFFIX}.damaged"))]
    for path in sorted(store_folder(results).glob(f"*/[!.]*{SUFFIX}")):
        try:
            with open_sealed(path) as archive:
                rows = read_index(archive).tolist()
        except Damaged:
            found.append(Surplus(path, [], 0, 0))
            continue
        if path.parent.name in spared:
            continue
        batch = path.name.removesuffix(SUFFIX)
        asked = [counts for survey in surveys for counts in survey.wanted_of(path.parent.name, batch)]
        wanted = {key: max((counts.get(key, 0) for counts in asked), default=0) for key, _, _ in rows}
        keep = [row for row, (key, start, _) in enumerate(rows) if start < wanted.get(key, 0)]
        if len(keep) < len(rows):
            evaluations = sum(stop - start for key, start, stop in rows if start >= wanted.get(key, 0))
            found.append(Surplus(path, keep, len(rows) - len(keep), evaluations))
    return found


def remove_surplus(found: Sequence[Surplus], results: Path) -> None:
    """What stays of a file is written under a new name before the file goes, so an interruption loses nothing."""
    removed = {surplus.path.relative_to(results).as_posix() for surplus in found}
    for step in [path.stem for path in (results / RECEIPTS).glob("*.json")]:
        if (receipt := read_receipt(results, step, Receipt)) and not removed.isdisjoint(receipt.stamps):
            void_receipt(results, step)
    for surplus in found:
        if surplus.keep:
            batch = Batch(surplus.path)
            name = hashlib.sha256(f"{surplus.path.name}{surplus.keep}".encode()).hexdigest()[:20]
            path = batch_path(results, surplus.path.parent.name, name)
            write_batch(path, map(batch.unit, surplus.keep), notes=batch.notes)
        surplus.path.unlink()
