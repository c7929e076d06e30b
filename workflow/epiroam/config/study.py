"""A study with every value resolved: all that its dataset depends on."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epiroam.config.grid import LABEL, Grid
from epiroam.config.points import Conflict, space_of
from epiroam.config.sampling import Sampling, Target
from epiroam.modelling.file import NO_FILE, File
from epiroam.modelling.frozen import files_to_copy, freeze_model, thaw_model
from epiroam.modelling.interface import Method
from epiroam.modelling.registry import Loaded
from epiroam.models import Parameters


@dataclass(frozen=True)
class Precision:
    """Add replicates until `observable` has this relative standard error."""

    relative_error: float
    observable: str


@dataclass(frozen=True)
class Study:
    """With a `precision`, `replicates` is the most that a point may take."""

    name: str
    loaded: Loaded
    method_names: list[str]
    grid: Grid
    times: tuple[float, ...]
    seed: int
    replicates: int
    precision: Precision | None
    keep_samples: bool
    units: dict[str, str]
    sampling: Sampling | None = None
    target: Target | None = None

    @property
    def methods(self) -> list[Method]:
        return [self.loaded.method(name) for name in self.method_names]

    def points(self) -> Iterator[Parameters | Conflict]:
        """Each point of the grid, or why its values do not go together."""
        space = space_of(self.loaded.model)
        files: dict[Any, File] = {name: File(*found) for name, found in self.grid.files.items()}
        named = [name for name, item in space.parameters.items() if item.is_file]
        for given in self.grid.points():
            for name in named:
                given[name] = files.get(given[name], NO_FILE)
            try:
                yield space.point(given, self.times)
            except Conflict as conflict:
                yield conflict

    @property
    def files(self) -> dict[str, str]:
        """The digests, by path, of the files that its points name."""
        return {found[0]: found[1] for found in self.grid.files.values()}

    def files_to_copy(self) -> dict[str, str]:
        return self.files | files_to_copy(freeze_model(self.loaded))

    def frozen(self) -> dict[str, Any]:
        """As JSON, for a manifest."""
        nested: dict[str, Any] = {"grid": vars(self.grid), "precision": self.precision and vars(self.precision)}
        nested |= {"sampling": self.sampling and self.sampling.frozen(), "target": self.target and vars(self.target)}
        return vars(self) | nested | {"loaded": freeze_model(self.loaded)}

    @classmethod
    def thawed(cls, frozen: dict[str, Any], copies: Path | None = None) -> "Study":
        nested: dict[str, Any] = {
            "loaded": thaw_model(frozen["loaded"], copies),
            "grid": Grid(**frozen["grid"]),
            "times": tuple(frozen["times"]),
            "precision": frozen["precision"] and Precision(**frozen["precision"]),
            "sampling": frozen["sampling"] and Sampling.thawed(frozen["sampling"]),
            "target": frozen["target"] and Target(**frozen["target"]),
        }
        return cls(**(frozen | nested))

    def as_config(self) -> dict[str, Any]:
        """The entry of a config that gives this study, with nothing left to a default or to another file."""
        grid = self.grid
        entry: dict[str, Any] = {
            "model": self.loaded.label,
            "methods": self.method_names,
            "parameters": grid.fixed | grid.axes,
        }
        columns = grid.cases | ({LABEL: grid.labels} if grid.labels else {})
        columns = self.sampling.listed(grid) if self.sampling else columns
        if grid.labels:
            entry["cases"] = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        elif columns:
            entry["together"] = columns
        entry |= self.sampling.as_config(grid) if self.sampling else {}
        entry |= {"threshold": self.target.as_config()} if self.target else {}
        if self.times:
            entry["times"] = list(self.times)
        if self.precision:
            entry["precision"], entry["precision_of"] = self.precision.relative_error, self.precision.observable
        entry["max_replicates" if self.precision else "replicates"] = self.replicates
        return entry | {"keep_samples": self.keep_samples, "seed": self.seed, "units": self.units}
