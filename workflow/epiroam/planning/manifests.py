"""What jobs are told to do. A manifest holds all that its job needs, so an edit does not reach a job that waits."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

from epiroam.config.study import Precision
from epiroam.config.tracks import TrackSet
from epiroam.planning.jobs import Failed

Record = TypeVar("Record")
# As `freeze_model` and `Study.frozen` give them.
FrozenModel = dict[str, Any]
FrozenStudy = dict[str, Any]


def parsed(kind: type[Record], content: object) -> Record:
    """The record for what `jobs.as_json` wrote. Raises a ValueError if it does not fit."""
    record: Record = _adapter(kind).validate_python(content)  # type: ignore[arg-type]
    return record


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


@dataclass(frozen=True)
class MethodOrder:
    """A method of a model at some times and seed.

    Its timings are kept under `subject`. `together` is the fewest replicates that are worth a call, if that is known.
    """

    method: str
    subject: str
    times: list[float]
    seed: int
    replicates: int
    precision: Precision | None
    timeout: float | None
    bytes_each: float
    is_simulation: bool
    is_built_in: bool
    together: int | None = None


@dataclass(frozen=True)
class BatchManifest:
    """A `theory` or `simulate` job.

    A row of `tasks` is the number of its method, the key in hex, the first evaluation and the one after the last, the
    estimated and the stated seconds of each, and the point's values. `reads` names the store files that hold earlier
    replicates. After `patience` seconds, the job hands back what is left unless that is little.
    """

    model: FrozenModel
    model_name: str
    parameters: list[str]
    methods: list[MethodOrder]
    tasks: list[Any]
    reads: list[str]
    patience: float
    most_minutes: int | None
    # The digest of each file that a point names, by its path.
    files: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class DatasetOrder:
    """`code` is the hash of the code that derives output, so that an upgrade redoes the output and keeps the store."""

    study: FrozenStudy
    code: str


@dataclass(frozen=True)
class FiguresOrder:
    dataset: str
    model: FrozenModel
    figures: list[dict[str, Any]] | None
    style: dict[str, Any]


@dataclass(frozen=True)
class TracksOrder:
    """`content` is the file's checksum, and `basis` a hash of all that the fits depend on."""

    tracks: TrackSet
    content: str
    basis: str
    style: dict[str, Any]
    code: str


@dataclass(frozen=True)
class TracksEntry:
    """A set of tracks in the report. `options` are the config's that still apply to its cleaned fixes."""

    name: str
    archive_positions: bool
    options: dict[str, Any]
    steps: dict[str, str]


@dataclass(frozen=True)
class ReportEntry:
    """A study in the report. `steps` has the hash of each step that makes its output, by name."""

    name: str
    description: str
    figures: list[dict[str, Any]] | None
    model: FrozenModel
    steps: dict[str, str]
    # The digest of each file that its points name, by its path.
    files: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class ReportOrder:
    """`waiting` has a sentence on each study that is left out, since its draws are not known."""

    seed: int
    style: dict[str, Any]
    archive: dict[str, Any]
    studies: list[ReportEntry]
    tracks: list[TracksEntry] = field(default_factory=list)
    waiting: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Step:
    """Something to derive: `<kind>.<subject>`, as its `order` says. `digest` is the hash of that order.

    It follows the steps in `after` and the jobs in `jobs`. It reads the store files in `sources` and those that its
    `jobs` write, and `failures` has each of its keys that failed in an earlier round.
    """

    name: str
    digest: str
    order: Any
    after: list[str] = field(default_factory=list)
    jobs: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    failures: dict[str, Failed] = field(default_factory=dict)
    seconds: float = 0.0
    megabytes: float = 0.0

    @property
    def kind(self) -> str:
        return self.name.partition(".")[0]

    @property
    def subject(self) -> str:
        return self.name.partition(".")[2]


@dataclass(frozen=True)
class StepsManifest:
    """A job of steps, in the order that they are taken."""

    run: str
    steps: list[Step]
