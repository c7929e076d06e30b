"""What the results folder holds for the studies that wait: fitted tracks, and other studies' weights."""

import csv
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from epiroam.config.load import Project
from epiroam.config.sampling import WEIGHT, WEIGHTS_FILE
from epiroam.config.study import Study
from epiroam.config.waiting import Waiting
from epiroam.planning.demand import Demand
from epiroam.planning.manifests import Step
from epiroam.planning.receipts import Receipt, read_receipt
from epiroam.planning.steps import Audit
from epiroam.planning.tracks import current_typical
from epiroam.tracks.typical import Typical


@dataclass(frozen=True)
class Finished:
    """`steps` has each ready study's, its dataset first."""

    project: Project
    results: Path
    steps: dict[str, list[Step]]

    def typical(self, tracks: str) -> Typical | None:
        return current_typical(self.project, self.results, tracks)

    def weights(self, study: Study) -> list[float] | None:
        """They count once nothing is left to compute, even if some cases failed in whichever run made them."""
        step = self.steps[study.name][0] if study.name in self.steps else None
        if step is None or study.sampling is None or not (receipt := read_receipt(self.results, step.name, Receipt)):
            return None
        audit = Audit(self.results, receipt.run)
        audit.add(step, study.loaded)
        if audit.pending:
            return None
        # Every scenario of a study that is drawn from has the same weights.
        with (
            suppress(FileNotFoundError),
            (self.results / study.name / WEIGHTS_FILE).open(encoding="utf-8", newline="") as file,
        ):
            return [
                float(row[WEIGHT]) for row, _ in zip(csv.DictReader(file), range(study.sampling.size), strict=False)
            ]
        return None


def most_evaluations(entry: Waiting) -> int:
    """Fewer are computed where draws coincide, or are skipped or stored."""
    demands = [Demand(entry.outline, method) for method in entry.outline.methods]
    return entry.outline.grid.size * sum({demand.stored.name: demand.count for demand in demands}.values())
