"""Newton's method within bounds, for a function that is cheap to evaluate at many points at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from epiroam.numerics.arrays import FloatArray

STEP = 1e-3

_GAIN_LEFT = 1e-6
_LONGEST_MOVE = 2.0
# So short a step lands on the summit, and need not be checked.
_SAFE_MOVE = 0.01
_ITERATIONS = 80


@dataclass(frozen=True)
class Summit:
    """`curvature` is minus the Hessian."""

    point: FloatArray
    height: float
    curvature: FloatArray
    reached: bool


@cache
def _stencil(size: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Offsets, and the weights that turn the values there into the gradient and into minus the Hessian."""
    unit, pairs = np.eye(size), list(combinations(range(size), 2))
    offsets = np.array([np.zeros(size), *unit, *-unit, *(unit[i] + unit[j] for i, j in pairs)])
    pick = np.eye(len(offsets))
    here, ahead, behind = pick[0], pick[1 : 1 + size], pick[1 + size : 1 + 2 * size]
    bend = np.zeros((size, size, len(offsets)))
    bend[range(size), range(size)] = 2 * here - ahead - behind
    for both, (i, j) in zip(pick[1 + 2 * size :], pairs, strict=True):
        bend[i, j] = bend[j, i] = ahead[i] + ahead[j] - here - both
    return STEP * offsets, (ahead - behind) / (2 * STEP), bend / STEP**2


def climb(heights: Callable[[FloatArray], FloatArray], starts: FloatArray, bounds: FloatArray) -> Summit:
    """The maximum next to the highest of `starts`. `heights` is asked for values up to `STEP` beyond the bounds."""
    values = np.nan_to_num(heights(starts), nan=-np.inf)
    point, height = starts[values.argmax()], float(values.max())
    if not point.size:
        return Summit(point, height, np.zeros((0, 0)), True)
    offsets, to_slope, to_curvature = _stencil(point.size)
    values = heights(point + offsets)
    for _ in range(_ITERATIONS):
        height, slope, curvature = (
            float(values[0]),
            to_slope @ (values - values[0]),
            to_curvature @ (values - values[0]),
        )
        if not np.isfinite(values).all():
            break
        free = np.where(slope > 0, point < bounds[1], point > bounds[0])
        bends, directions = np.linalg.eigh(curvature * np.outer(free, free))
        rises = (slope * free) @ directions
        # Where the surface is flat or curves upwards, Newton's step is too long or leads down.
        lengths = rises / np.maximum(np.abs(bends), np.abs(rises) / _LONGEST_MOVE + 1e-9)
        move, promised = directions @ lengths, lengths @ rises / 2
        if promised < _GAIN_LEFT:
            return Summit(point, height, curvature, True)
        trial = (point + move).clip(*bounds)
        if promised < 1e-3 and np.abs(move).max() < _SAFE_MOVE and (trial == point + move).all() and bends[0] > 0:
            return Summit(trial, height + promised, curvature, True)
        values = heights(trial + offsets)
        if not values[0] > height:
            uphill = slope * free / np.maximum(np.abs(np.diag(curvature)), np.abs(slope) + 1e-9)
            shares = np.array([[0.5], [0.2], [0.05], [0.005]])
            trials = (point + np.concatenate([shares * move, 2 * shares * uphill])).clip(*bounds)
            values = np.nan_to_num(heights(trials), nan=-np.inf)
            if values.max() < height + _GAIN_LEFT:
                return Summit(point, height, curvature, promised < 0.1)
            trial = trials[values.argmax()]
            values = heights(trial + offsets)
        point = trial
    return Summit(point, height, np.nan_to_num(curvature), promised < 0.01 if np.isfinite(values).all() else False)
