"""Where along an axis the mean of an observable passes a limit."""

import math
from dataclasses import dataclass

import numpy as np

from epiroam.config.sampling import Target
from epiroam.numerics.arrays import Array, FloatArray
from epiroam.report.answers.calibration import Weights
from epiroam.report.answers.cases import Cases
from epiroam.report.answers.uncertainty import Uncertainty

EVERYWHERE, NOWHERE, FROM, UP_TO, BETWEEN = "everywhere", "nowhere", "from", "up to", "between"
NUMBERS = ("crossing", "crossing_low", "crossing_high", "enough")

_Z = 1.959964
_TRACED = 16


@dataclass(frozen=True)
class Crossing:
    """For one method along one line of `scenarios`. `holds` says where on the axis the limit is met.

    `crossing` is interpolated, and its interval allows for the error of the mean. An end that lies outside the axis is
    NaN. `enough` is the last value tried at which the limit is met with that error allowed for, and `shown` the
    scenario that a sentence should quote.
    """

    scenarios: list[int]
    method: int
    holds: str
    shown: int
    crossing: float = math.nan
    crossing_low: float = math.nan
    crossing_high: float = math.nan
    enough: float = math.nan


def crossings(cases: Cases, weights: Weights, found: Uncertainty, target: Target) -> list[Crossing]:
    statistics = found[target.observable]
    mean = statistics["mean"][..., 0]
    low, high = mean_interval(cases, weights, found, target.observable)
    x = np.array(cases.study.grid.axes[target.along], float)
    lines = np.arange(cases.scenarios).reshape(tuple(cases.sizes.values()))
    lines = np.moveaxis(lines, list(cases.sizes).index(target.along), -1).reshape(-1, len(x))
    worst, best = (high, low) if target.side == "below" else (low, high)
    return [
        _crossing(line.tolist(), method, x, [curve[line, method] for curve in (mean, worst, best)], target)
        for line in lines
        for method in sorted(cases.reporting(target.observable))
    ]


def mean_interval(cases: Cases, weights: Weights, found: Uncertainty, name: str) -> tuple[FloatArray, FloatArray]:
    """95%, by scenario and method. A share's is at least Wilson's, since a few runs with no event prove little."""
    mean, error = found[name]["mean"][..., 0], np.nan_to_num(found[name]["mean_stderr"][..., 0])
    low, high = mean - _Z * error, mean + _Z * error
    if not cases.dataset[name].attrs.get("proportion"):
        return low, high
    held = weights.posterior[:, None] * (cases.replicates > 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        runs = held.sum(axis=-1) ** 2 / weights.family_squares(held / np.sqrt(np.maximum(cases.replicates, 1)))
        spread = _Z * np.sqrt(mean * (1 - mean) / runs + (_Z / runs / 2) ** 2)
        ends = [(mean + _Z**2 / runs / 2 + sign * spread) / (1 + _Z**2 / runs) for sign in (-1, 1)]
    return np.fmin(low, ends[0]).clip(0, 1), np.fmax(high, ends[1]).clip(0, 1)


def traced(x: FloatArray, curve: FloatArray, limit: float) -> tuple[FloatArray, FloatArray]:
    """The curve between its points as a crossing is found on it, for drawing."""
    shares = np.linspace(0, 1, _TRACED)
    before, after = curve[:-1, None], curve[1:, None]
    with np.errstate(invalid="ignore", divide="ignore"):
        bent = before * (after / before) ** shares
        heights = np.where((before > 0) & (after > 0) & (limit > 0), bent, before + (after - before) * shares)
    return (x[:-1, None] + np.diff(x)[:, None] * shares).ravel(), heights.ravel()


def _met(curve: FloatArray, target: Target) -> Array:
    return curve < target.limit if target.side == "below" else curve > target.limit


def _crossing(line: list[int], method: int, x: FloatArray, curves: list[FloatArray], target: Target) -> Crossing:
    mean = curves[0]
    met = _met(mean, target)
    if not (met[0] or met[-1]):
        nearest = np.argmin(np.nan_to_num(mean if target.side == "below" else -mean, nan=np.inf))
        return Crossing(line, method, BETWEEN if met.any() else NOWHERE, line[nearest])
    # Turned so that the limit is met at the end.
    rising = met[-1] and (not met.all() or (mean[0] >= mean[-1]) == (target.side == "below"))
    turn = slice(None, None, 1 if rising else -1)
    x, ordered, curves = x[turn], line[turn], [curve[turn] for curve in curves]
    starts = [int(np.flatnonzero(~_met(curve, target)).max(initial=-1)) + 1 for curve in curves]
    middle, far, near = (_between(x, curve, start, target.limit) for curve, start in zip(curves, starts, strict=True))
    holds = EVERYWHERE if met.all() else FROM if rising else UP_TO
    sure = starts[1] < len(x)
    ends = (near, far) if rising else (far, near)
    shown = ordered[starts[1] if sure else -1]
    return Crossing(line, method, holds, shown, middle, *ends, float(x[starts[1]]) if sure else math.nan)


def _between(x: FloatArray, curve: FloatArray, start: int, limit: float) -> float:
    """Where the curve meets the limit just before `start`: on a log scale if it can, as chances fall exponentially."""
    if not 0 < start < len(x):
        return math.nan
    heights = np.array([curve[start - 1], curve[start], limit])
    if not np.isfinite([*heights, x[start - 1], x[start]]).all():
        return float(x[start])
    before, after, level = np.log(heights) if heights.min() > 0 else heights
    return float(x[start - 1] + (x[start] - x[start - 1]) * (level - before) / (after - before))
