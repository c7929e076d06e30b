"""Missing work, before it is packed."""

from dataclasses import dataclass, field
from typing import Any

from epiroam.modelling.registry import Loaded
from epiroam.planning.manifests import MethodOrder


@dataclass(eq=False)
class Section:
    """The tasks of one method at some times and seed. `is_known` says whether their cost is stated or measured."""

    loaded: Loaded
    stage: str
    order: MethodOrder
    overhead_seconds: float
    is_stated: bool
    is_known: bool = True
    tasks: list["Task"] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class Task:
    """Evaluations `start` to `stop - 1` of a key, and the studies that wait for them.

    One of them costs `stated` seconds by the model's word, and `seconds_each` by all that is known.
    """

    section: Section
    key: bytes
    values: tuple[Any, ...]
    start: int
    stop: int
    stated: float
    seconds_each: float
    megabytes: float = 0.0
    studies: tuple[str, ...] = ()
    reads: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        return self.section.overhead_seconds + (self.stop - self.start) * self.seconds_each

    @property
    def most_parts(self) -> int:
        """A precision rule looks at all of a point's replicates, so its task stays whole."""
        return 1 if self.section.order.precision else self.stop - self.start
