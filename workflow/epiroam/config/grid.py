"""The points of a study."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

from epiroam.common.values import Value

LABEL = "label"

Columns = dict[str, list[Value]]


@dataclass(frozen=True)
class Grid:
    """Fixed values, times the rows of `cases` (if any), times the product of `axes`.

    The value of a `File` parameter is a name, and `files` has the path and the digest for each name.
    """

    fixed: dict[str, Value]
    axes: Columns
    cases: Columns
    labels: list[Value]
    files: dict[str, list[str]] = field(default_factory=dict)

    @property
    def sizes(self) -> dict[str, int]:
        """The dataset's dimensions, in the order in which `points` runs through them."""
        cases = {"case": len(next(iter(self.cases.values())))} if self.cases else {}
        return cases | {name: len(values) for name, values in self.axes.items()}

    @property
    def size(self) -> int:
        return math.prod(self.sizes.values())

    def points(self) -> Iterator[dict[str, Value]]:
        names = [*self.cases, *self.axes]
        for case in zip(*self.cases.values(), strict=True) if self.cases else [()]:
            for values in product(*self.axes.values()):
                yield dict(zip(names, case + values, strict=True), **self.fixed)


def distinct_rows(columns: Columns) -> Columns:
    rows = dict.fromkeys(zip(*columns.values(), strict=True))
    return {name: list(column) for name, column in zip(columns, zip(*rows, strict=True), strict=True)}


def crossed(first: Columns, second: Columns) -> Columns:
    """Every row of `first` with every row of `second`."""
    if not first:
        return second
    outer, inner = (len(next(iter(columns.values()))) for columns in (first, second))
    repeated = {name: [value for value in column for _ in range(inner)] for name, column in first.items()}
    return repeated | {name: column * outer for name, column in second.items()}
