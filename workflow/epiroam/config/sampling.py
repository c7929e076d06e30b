"""What a resolved study keeps of its `sample`, `observed` and `threshold`."""

from dataclasses import dataclass, field
from typing import Any

from epiroam.common.values import Value
from epiroam.config.grid import LABEL, Columns, Grid

# The names of the factors that hold several inputs, which are correlated and so are drawn and ranked as one.
TRACKS, POSTERIOR = "tracks", "posterior"
# The table in which a study with observations leaves its weights for the studies that draw from it.
WEIGHTS_FILE, WEIGHT = "posterior.csv", "weight"
# With fewer effective samples than this, the ends of a 95% interval rest on less than one case each.
FEW_SAMPLES = 40


@dataclass(frozen=True)
class Observed:
    """One measurement. `at` names where it was made, and `place` is the index there along each dimension."""

    observable: str
    value: float
    stderr: float
    time: float | None
    at: dict[str, Value]
    place: dict[str, int]
    method: str | None
    one_run: bool

    def as_config(self) -> dict[str, Any]:
        optional = {"at": self.at, "method": self.method, "one_run": self.one_run}
        entry = {"value": self.value, "stderr": self.stderr} | ({} if self.time is None else {"time": self.time})
        return entry | {key: value for key, value in optional.items() if value}


@dataclass(frozen=True)
class Target:
    """A `threshold`. `side` is "below" or "above"."""

    observable: str
    side: str
    limit: float
    along: str
    question: str

    def as_config(self) -> dict[str, Any]:
        entry = {"observable": self.observable, self.side: self.limit, "along": self.along}
        return entry | ({"question": self.question} if self.question else {})


@dataclass(frozen=True)
class Sampling:
    """The sample's `size` cases vary fastest along the grid's `case`, and any listed cases slowest.

    `factors` are independent, and each has one or more inputs. `repeats` says how often each case was drawn, if any
    was drawn twice. A Saltelli design comes in blocks: A, B, and then A with each factor in turn taken from B.
    `sources` names the tracks and the study that it draws from, and `typical` is the record of those tracks.
    """

    design: str
    size: int
    factors: dict[str, list[str]]
    repeats: list[int] = field(default_factory=list)
    observed: list[Observed] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)
    typical: dict[str, Any] | None = None
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def inputs(self) -> list[str]:
        return [name for names in self.factors.values() for name in names]

    @property
    def block(self) -> int:
        return len(self.factors) + 2 if self.design == "saltelli" else 1

    def drawn(self, grid: Grid) -> Columns:
        return {name: grid.cases[name][: self.size] for name in self.inputs}

    def listed(self, grid: Grid) -> Columns:
        """The cases that the sample is crossed with, and their labels."""
        columns = grid.cases | ({LABEL: grid.labels} if grid.labels else {})
        return {name: column[:: self.size] for name, column in columns.items() if name not in self.inputs}

    def frozen(self) -> dict[str, Any]:
        return vars(self) | {"observed": [vars(item) for item in self.observed], "factors": list(self.factors.items())}

    @classmethod
    def thawed(cls, frozen: dict[str, Any]) -> "Sampling":
        observed = [Observed(**item) for item in frozen["observed"]]
        nested: dict[str, Any] = {"observed": observed, "factors": dict(frozen["factors"])}
        return cls(**(frozen | nested))

    def as_config(self, grid: Grid) -> dict[str, Any]:
        """`sample` with every draw written out, and `observed`."""
        counts = self.repeats or [int(index % self.block < 2) for index in range(self.size)]
        columns = {
            name: [value for value, count in zip(column, counts, strict=True) for _ in range(count)]
            for name, column in self.drawn(grid).items()
        }
        draws = {
            factor: columns[factor] if names == [factor] else {name: columns[name] for name in names}
            for factor, names in self.factors.items()
        }
        observed: dict[str, list[dict[str, Any]]] = {}
        for item in self.observed:
            observed.setdefault(item.observable, []).append(item.as_config())
        return {"sample": {"design": self.design, "draws": draws}} | ({"observed": observed} if observed else {})
