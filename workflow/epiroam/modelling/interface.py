"""What a model is: parameters, observables, and methods that compute them."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from epiroam.modelling.parameters import Group, Parameters, kind_of
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.numerics.statistics import mean_of
from epiroam.numerics.streams import Streams

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from epiroam.modelling.claims import Finding

Role = Literal["approximation", "exact", "simulation"]
Values = Mapping[str, Any]
Samples = Mapping[str, Array]

# Names that datasets, tables and `evaluate` use for themselves.
_RESERVED = {"time", "times", "method", "role", "case", "status", "replicate", "replicates", "seed", "keep_samples"}
_RESERVED |= {"model", "observable", "value", "stderr", "units", "reference", "relative_difference", "z_score"}


@dataclass(frozen=True)
class Result:
    """Values by observable (numbers, arrays or `Estimate`s), with a `flag` if they are kept but not to be trusted."""

    values: Values
    flag: str | None = None


@dataclass(frozen=True)
class Axis:
    """A whole-numbered dimension of a model's own, counted from `start`. Points may differ in its length.

    `positions` may name an observable along it, whose values become its coordinate if all points agree on them.
    """

    name: str
    description: str
    unit: str = "1"
    start: int = 0
    positions: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class Observable:
    """A quantity that methods report. `dims` holds "time" for a curve, or names of the model's axes.

    `proportion` marks a share of replicates, which is compared with an exact value by the binomial law.
    `diagnostic` keeps it out of default figures and of comparisons between methods. An observable named
    `<other>_error` is a solver's estimate of its own absolute error in `<other>`. If a simulated value rests on only
    some of the replicates, `among` names the scalar observable that counts them. `gaps` says why it can be NaN
    where nothing is wrong; without that, a NaN flags its result. An `optional` one may be left out of a result.
    """

    name: str
    description: str
    symbol: str = field(default="", kw_only=True)
    unit: str = field(default="1", kw_only=True)
    dims: tuple[str, ...] = field(default=(), kw_only=True)
    proportion: bool = field(default=False, kw_only=True)
    diagnostic: bool = field(default=False, kw_only=True)
    among: str = field(default="", kw_only=True)
    gaps: str = field(default="", kw_only=True)
    optional: bool = field(default=False, kw_only=True)


@dataclass(frozen=True, kw_only=True)
class _Method:
    """What all methods share.

    `observables` lists what it reports (by default, all of the model's). `skip` says why it does not apply at a point.
    `label` is its name in figures and the report, if `name` with spaces for underscores will not do.
    `added` marks a later addition, which only the studies that name it run, so that the others stay as they were.
    """

    name: str
    label: str = ""
    description: str = ""
    role: Role = "approximation"
    observables: tuple[str, ...] | None = None
    skip: Callable[[Any, FloatArray], str | None] | None = None
    added: bool = False


@dataclass(frozen=True, kw_only=True)
class StoredMethod(_Method):
    """A method whose work is kept in the store.

    `version` must rise whenever its numbers change. `ignores` names the parameters, and "times", that it never reads.
    `cost` is the CPU seconds of one evaluation, if known, and `memory` the megabytes that it needs beyond a job's base.
    `refuse` says why a point cannot be computed at all, which stops a run before any job.
    """

    version: int = 1
    ignores: tuple[str, ...] = ()
    cost: float | Callable[[Any, FloatArray], float] | None = None
    memory: float | Callable[[Any, FloatArray], float] = 0.0
    refuse: Callable[[Any, FloatArray], str | None] | None = None


@dataclass(frozen=True, kw_only=True)
class Formula(StoredMethod):
    """A deterministic method. `compute(point, times)` returns values by observable; `times` may be empty.

    If it raises, the point is marked as failed with the exception's message. `curves(point, times)` returns further
    values, quick ones, which are worked out whenever a dataset with times is assembled, and are not stored.
    """

    compute: Callable[[Any, FloatArray], Values | Result]
    curves: Callable[[Any, FloatArray], Values | Result] | None = None


def _means(point: Any, times: FloatArray, samples: Samples) -> Values:
    return {name: mean_of(values) for name, values in samples.items()}


@dataclass(frozen=True, kw_only=True)
class Simulation(StoredMethod):
    """A Monte Carlo method.

    `sample(point, times, streams)` returns arrays with a row per stream. Row k must depend on stream k alone, and
    the rest of an array's shape on the point and times alone. The rows are stored, and
    `summarise(point, times, samples)` turns all of them into `Estimate`s; by default it takes the mean of each array.
    `summarise` always gets the study's times, even if `sample` ignores them.
    `replicates` fixes the count whatever the study asks, as for a picture of one run.
    """

    sample: Callable[[Any, FloatArray, Streams], Mapping[str, Any]]
    summarise: Callable[[Any, FloatArray, Samples], Values | Result] = _means
    replicates: int | None = None
    role: Role = "simulation"


@dataclass(frozen=True, kw_only=True)
class Derived(_Method):
    """A cheap method that `compute(point, times, samples)` works out from the replicates of the simulation `source`."""

    source: str
    compute: Callable[[Any, FloatArray, Samples], Values | Result]


Method = Formula | Simulation | Derived


@dataclass(frozen=True, kw_only=True)
class Drawing:
    """A figure of a model's own, asked for as `{kind: <name>}`. `draw(figure, dataset)` fills an empty figure.

    `needs` names the methods, swept parameters, "times" and "keep_samples" that a study must have for it. A study of a
    few points that names no figures gets this one too, if its dataset has the observable `default_with`.
    """

    name: str
    caption: str
    draw: Callable[["Figure", "xr.Dataset"], None]
    needs: tuple[str, ...] = ()
    default_with: str = ""


@dataclass(frozen=True, kw_only=True)
class Export:
    """Files in a format of a model's own, in a study's folder `name`, for each result that has these `observables`.

    `write(point, values, stem)` gets them as the dataset holds them, and returns the files that it has written, whose
    paths start with `stem`.
    """

    name: str
    observables: tuple[str, ...]
    write: Callable[[Any, Mapping[str, Array], Path], Sequence[Path]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """A model. The first observable is the one that figures and tables lead with.

    A flag marks every value of its result, unless `narrow_flags` maps its text to the observables that it concerns.

    Stored results are stale once its code, or a file that it has imported or read, changes. `files` names what it uses
    unseen, through an outside program or a compiled library: files, folders or patterns from its own folder, or
    programs on the PATH. With a `revision`, its Python code counts for nothing in this; data still do.
    """

    name: str
    description: str = ""
    reference: str = ""
    parameters: type[Parameters]
    observables: Sequence[Observable]
    methods: Sequence[Method]
    time_unit: str = "time"
    axes: Sequence[Axis] = ()
    groups: Sequence[Group] = ()
    drawings: Sequence[Drawing] = ()
    exports: Sequence[Export] = ()
    claims: Sequence["Finding"] = ()
    files: Sequence[str | os.PathLike[str]] = ()
    revision: str | int | None = None
    narrow_flags: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if isinstance(self.files, str | os.PathLike):
            object.__setattr__(self, "files", [self.files])
        for name, declared in self.parameters.model_fields.items():
            kind_of(name, declared)
        named: list[Observable | Axis | Group] = [*self.observables, *self.axes, *self.groups]
        names = [*self.parameters.model_fields, *(item.name for item in named)]
        methods = [method.name for method in self.methods]
        for name in (self.name, *names, *methods, *(drawing.name for drawing in self.drawings)):
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
                raise ValueError(f"{name!r} is not a usable name: start with a letter, then letters, digits and _")
        for name in names:
            if name in _RESERVED or name.endswith(("_stderr", "_samples")):
                raise ValueError(f"the name {name!r} is reserved for the dataset's own use")
        for group in ([name.lower() for name in names], [name.lower() for name in methods]):
            if repeated := {name for name in group if group.count(name) > 1}:
                raise ValueError(f"the name {min(repeated)!r} is used twice")
        for observable in self.observables:
            if unknown := set(observable.dims) - {"time", *(axis.name for axis in self.axes)}:
                raise ValueError(f"{observable.name} has the dimension {min(unknown)!r}, which is not among the axes")
        for flag, concerned in self.narrow_flags.items():
            if unknown := set(concerned) - {observable.name for observable in self.observables}:
                raise ValueError(f"the flag {flag!r} concerns {min(unknown)!r}, which is not an observable")
        for method in self.methods:
            if unknown := set(method.observables or ()) - {observable.name for observable in self.observables}:
                raise ValueError(f"method {method.name} reports {min(unknown)!r}, which is not an observable")
            simulations = [other.name for other in self.methods if isinstance(other, Simulation)]
            if isinstance(method, Derived) and method.source not in simulations:
                raise ValueError(f"method {method.name} is derived from {method.source!r}, which is not a simulation")
