"""One animal's fixes, as the fit sees them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiroam.numerics.arrays import FloatArray

_FOR_EVER = 1e30


@dataclass(frozen=True)
class Track:
    """`days` rises strictly, and `x` and `y` are in metres.

    `errors` is each fix's own measure of its error, if the file has one: in metres if `stated`, and otherwise only in
    proportion, as a dilution of precision is.
    """

    days: FloatArray
    x: FloatArray
    y: FloatArray
    errors: FloatArray | None = None
    stated: bool = False

    def __len__(self) -> int:
        return len(self.days)

    @property
    def span(self) -> float:
        return float(self.days[-1] - self.days[0])

    @cached_property
    def usual_lag(self) -> float:
        return float(np.median(self.series[0, 1:]))

    @cached_property
    def least_lag(self) -> float:
        return float(self.series[0].min())

    @cached_property
    def usual_step(self) -> float:
        """The root mean square per axis."""
        return float(np.sqrt(np.mean(np.diff(self.series[1:3]) ** 2)))

    @cached_property
    def usual_error(self) -> float:
        return 1.0 if self.errors is None else float(np.median(self.errors))

    @cached_property
    def centre(self) -> tuple[float, float]:
        return float(self.x.mean()), float(self.y.mean())

    @cached_property
    def spread(self) -> FloatArray:
        """The variances along the minor and the major axis of the fixes."""
        return np.linalg.eigvalsh(self.series[1:3] @ self.series[1:3].T / len(self)).astype(np.float64)

    @cached_property
    def series(self) -> FloatArray:
        """The rows that the Kalman filter takes."""
        rows = np.empty((4, len(self)))
        rows[0, 0], rows[0, 1:] = _FOR_EVER, np.diff(self.days)
        rows[1], rows[2] = self.x - self.centre[0], self.y - self.centre[1]
        rows[3] = 1.0 if self.errors is None else (self.errors / self.usual_error) ** 2
        return rows
