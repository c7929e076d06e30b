"""The steps that derive output from the store, and which of them have yet to be taken."""

import hashlib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from epiroam.config.load import Project
from epiroam.config.study import Study
from epiroam.modelling.frozen import freeze_model
from epiroam.modelling.inputs import digest_of
from epiroam.modelling.registry import Loaded
from epiroam.planning.jobs import REPORT_STEP, as_json, short_hash
from epiroam.planning.manifests import DatasetOrder, FiguresOrder, ReportEntry, ReportOrder, Step, TracksEntry
from epiroam.planning.receipts import Receipt, read_receipt, stamp_of
from epiroam.planning.survey import Tally
from epiroam.store.container import is_intact
from epiroam.store.index import batch_path

_MEGABYTES = 1000.0
_SECONDS_PER_ROW = 3e-5
_SECONDS_PER_FIGURE = 0.6
_PACKAGE = Path(__file__).parent.parent


def step_of(name: str, order: object, **rest: Any) -> Step:
    return Step(name, short_hash(as_json(order)), order, **rest)


def study_steps(project: Project, study: Study, tally: Tally, jobs: list[str]) -> list[Step]:
    rows = study.grid.size * len(study.method_names)
    # Curves and samples pass through a point at a time.
    megabytes = _MEGABYTES + (rows * (800 + 24 * len(study.loaded.model.observables))) / 1e6
    megabytes += 6 * tally.largest_point_bytes / 1e6
    seconds = 0.1 + rows * _SECONDS_PER_ROW + tally.sample_bytes / 5e7
    seconds += study.grid.size * 1e-3 if tally.sample_bytes else 0
    dataset = step_of(
        f"assemble.{study.name}",
        DatasetOrder(study.frozen(), code_hash("" if study.loaded.source_hash else study.loaded.origin)),
        jobs=jobs,
        sources=sorted(tally.batches),
        failures=tally.failures,
        seconds=seconds,
        megabytes=megabytes,
    )
    wanted = project.figures[study.name]
    figures = step_of(
        f"draw.{study.name}",
        FiguresOrder(dataset.digest, freeze_model(study.loaded), wanted, project.settings.style.model_dump()),
        after=[dataset.name],
        seconds=(2 if wanted is None else len(wanted)) * (_SECONDS_PER_FIGURE + rows * 1e-5),
        megabytes=megabytes,
    )
    return [dataset, figures]


def report_step(project: Project, steps: dict[str, list[Step]], fits: list[Step]) -> Step:
    """`steps` has those of each study, and `fits` that of each set of tracks."""
    entries = [
        ReportEntry(
            study.name,
            project.settings.studies[study.name].description,
            project.figures[study.name],
            freeze_model(study.loaded),
            {step.name: step.digest for step in steps[study.name]},
            study.files,
        )
        for study in project.studies
    ]
    settings = project.settings.model_dump(mode="json", include={"seed", "style", "archive"}, exclude_none=True)
    tracks = [
        TracksEntry(
            one.name,
            one.archive_positions,
            one.fitting | {"distance": one.distance, "max_speed": one.reading["max_speed"]},
            {step.name: step.digest},
        )
        for one, step in zip(project.tracks, fits, strict=True)
    ]
    earlier = [*fits, *(step for own in steps.values() for step in own)]
    return step_of(
        REPORT_STEP,
        ReportOrder(
            settings["seed"],
            settings["style"],
            settings["archive"],
            entries,
            tracks,
            [entry.message for entry in project.waiting],
        ),
        after=[step.name for step in earlier],
        seconds=1 + 0.1 * len(entries),
        megabytes=max((step.megabytes for step in earlier), default=_MEGABYTES),
    )


@dataclass
class Audit:
    """Holds steps against their receipts. `restamps` has, by step, the files that were touched but are intact."""

    results: Path
    run: str
    pending: dict[str, Step] = field(default_factory=dict)
    restamps: dict[str, dict[str, str]] = field(default_factory=dict)
    damaged: set[Path] = field(default_factory=set)
    _intact: set[Path] = field(default_factory=set)

    def add(self, step: Step, loaded: Loaded | None = None) -> None:
        """Steps come in order. A study's step comes with its model."""
        model, home = (loaded.model.name, loaded.home) if loaded else ("", None)
        after = [name for name in step.after if name in self.pending]
        receipt = None if after or step.jobs else read_receipt(self.results, step.name, Receipt)
        sources = [batch_path(self.results, model, batch) for batch in step.sources]
        holds = receipt is not None and receipt.holds_for(self.results, step.digest, self.run)
        if receipt and home:
            holds &= all(digest_of(name, home.folder) == digest for name, digest in receipt.inputs.items())
        if receipt is None or not holds or not self._was_made_from(step, receipt, sources):
            self.pending[step.name] = step

    def _was_made_from(self, step: Step, receipt: Receipt, sources: list[Path]) -> bool:
        names = [path.relative_to(self.results).as_posix() for path in sources]
        if not all(name in receipt.stamps for name in names):
            return False
        try:
            stamps = {name: stamp_of(self.results / name) for name in (*receipt.files, *names)}
        except OSError:
            return False
        touched = {name: stamp for name, stamp in stamps.items() if stamp != receipt.stamps.get(name)}
        for path in {self.results / name for name in names if name in touched} - self._intact - self.damaged:
            (self._intact if is_intact(path) else self.damaged).add(path)
        if touched:
            self.restamps[step.name] = touched
        return self.damaged.isdisjoint(sources)


@cache
def code_hash(built_in: str) -> str:
    """Of the code that derives output from the store, with that of a built-in model."""
    if built_in:
        digest, files = hashlib.sha256(code_hash("").encode()), list((_PACKAGE / "models" / built_in).rglob("*.py"))
    else:
        digest, files = hashlib.sha256(), [_PACKAGE / "_version.py", *(_PACKAGE / "models").glob("*.py")]
        for folder in _PACKAGE.iterdir():
            if folder.is_dir() and folder.name not in ("models", "planning", "running", "cli", "_checkout"):
                files += [file for file in folder.rglob("*") if file.suffix in (".py", ".jinja", ".css", ".js")]
    for file in sorted(files):
        digest.update(file.read_bytes())
    return digest.hexdigest()
