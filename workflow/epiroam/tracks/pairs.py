"""Pairs of animals: how far their ranges overlap, how often that should bring them close, and how often it did."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtr, rel_entr

from epiroam.numerics.arrays import Array, FloatArray
from epiroam.tracks.clock import DAY
from epiroam.tracks.intervals import HELD
from epiroam.tracks.record import Fit
from epiroam.tracks.variogram import correlation

# The units and meaning of each number of a `Pair`.
MEASURES = {
    "home_distance": ("m", "distance between the two homes"),
    "overlap": ("1", "Bhattacharyya coefficient of the two ranges"),
    "predicted_share": ("1", "share of time within the distance, if they move independently"),
    "observed_share": ("1", "share of simultaneous fixes within the distance"),
    "simultaneous_fixes": ("1", "fixes of one with a fix of the other at about the same time"),
    "together": ("1", "1 if they are close far more often than predicted"),
}

_REACH = 3.5
_LONGEST_GAP = 30 * 60_000
_ALLOWANCE = 3.0
_SURPRISE = 7.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


class Pair(NamedTuple):
    first: str
    second: str
    home_distance: float
    overlap: float
    predicted_share: float
    observed_share: float
    simultaneous_fixes: int
    together: bool


@dataclass(frozen=True)
class _Ranger:
    """An animal with no range stands for the cloud of its fixes, only to judge whether it keeps company."""

    name: str
    columns: dict[str, Array]
    fit: Fit
    home: FloatArray
    covariance: FloatArray
    reach: float
    lag: float

    @classmethod
    def of(cls, name: str, columns: dict[str, Array], fit: Fit) -> "_Ranger":
        points = np.array([columns["x"], columns["y"]])
        if fit.has_range:
            home, covariance = np.array([fit["home_x"], fit["home_y"]]), ellipse_covariance(fit)
        else:
            home, covariance = points.mean(axis=1), np.cov(points)
        strays = np.quantile(np.hypot(*(points - home[:, None])), 0.99)
        reach = max(strays, _REACH * math.sqrt(np.linalg.eigvalsh(covariance)[1]))
        return cls(name, columns, fit, home, covariance, reach, float(np.median(np.diff(columns["time"]))))

    def forgotten(self, lags: FloatArray) -> FloatArray:
        """The variance per axis of where it is, so many days after it was seen."""
        variance = math.sqrt(np.linalg.det(self.covariance))
        if self.fit.process == "iid":
            return np.full(len(lags), variance)
        time = min(self.fit["position_time"], self.fit.days)
        return variance * (1 - correlation(lags, time, self.fit["velocity_time"]) ** 2)


def ellipse_covariance(fit: Fit) -> FloatArray:
    east, north = math.cos(angle := math.radians(fit["orientation"])), math.sin(angle)
    axes = np.array([[east, -north], [north, east]]) * [fit["major_axis"], fit["minor_axis"]]
    return axes @ axes.T / HELD


def overlap(offset: FloatArray, first: FloatArray, second: FloatArray) -> float:
    mean = (first + second) / 2
    shapes = math.sqrt(math.sqrt(np.linalg.det(first) * np.linalg.det(second)) / np.linalg.det(mean))
    return shapes * math.exp(-offset @ np.linalg.solve(mean, offset) / 8)


def share_within(distance: float, offset: FloatArray, covariance: FloatArray) -> float:
    """The chance that a normal vector is no longer than `distance`: exact along one axis, summed along the other."""
    variances, axes = np.linalg.eigh(covariance)
    (across, along), (narrow, wide) = np.abs(offset @ axes), np.sqrt(variances)
    if across - 8 * narrow >= distance:
        return 0.0
    first, last = np.arcsin(np.clip((across + np.array([-8, 8]) * narrow) / distance, -1, 1))
    angles = (first + last + (last - first) * _NODES) / 2
    chord = distance * np.cos(angles)
    density = np.exp(-(((distance * np.sin(angles) - across) / narrow) ** 2) / 2) / (narrow * math.sqrt(2 * math.pi))
    inside = ndtr((chord - along) / wide) - ndtr((-chord - along) / wide)
    return min(1.0, float((last - first) / 2 * _WEIGHTS @ (density * inside * chord)))


def find_pairs(animals: Sequence[tuple[str, dict[str, Array], Fit]], distance: float) -> list[Pair]:
    """Every pair of fitted animals whose ranges come within `distance`. The others are never looked at."""
    fitted = [animal for animal in animals if animal[2].process]
    if len(fitted) < 2:
        return []
    rangers = [_Ranger.of(*animal) for animal in fitted]
    homes, reaches = np.array([one.home for one in rangers]), np.array([one.reach for one in rangers])
    # The animal with the longer reach finds the other, so one wanderer does not widen everybody's search.
    around = KDTree(homes).query_ball_point(homes, 2 * reaches + distance)
    near = {
        (min(one, other), max(one, other))
        for one, others in enumerate(around)
        for other in others
        if one != other and math.dist(homes[one], homes[other]) <= reaches[one] + reaches[other] + distance
    }
    return [_pair(rangers[one], rangers[other], distance) for one, other in sorted(near)]


def _pair(first: _Ranger, second: _Ranger, distance: float) -> Pair:
    offset = second.home - first.home
    predicted = share_within(distance, offset, first.covariance + second.covariance)
    times, separations = _simultaneous(first, second)
    observed = float((separations <= distance).mean()) if len(times) else math.nan
    together = len(times) > 1 and _surprise(first, second, distance, times, observed, predicted) > _SURPRISE
    modelled = math.hypot(*offset), overlap(offset, first.covariance, second.covariance), predicted
    homed = first.fit.has_range and second.fit.has_range
    return Pair(first.name, second.name, *(modelled if homed else (math.nan,) * 3), observed, len(times), together)


def _simultaneous(first: _Ranger, second: _Ranger) -> tuple[FloatArray, FloatArray]:
    """For each fix of the more sparsely tracked, the other's nearest in time, within half the usual interval."""
    sparse, dense = sorted((first, second), key=lambda one: -one.lag)
    times, others = sparse.columns["time"], dense.columns["time"]
    gap = min(sparse.lag / 2, _LONGEST_GAP)
    shared = np.arange(np.searchsorted(times, others[0] - gap), np.searchsorted(times, others[-1] + gap, "right"))
    after = np.searchsorted(others, times[shared]).clip(1, len(others) - 1)
    nearest = after - (times[shared] - others[after - 1] <= others[after] - times[shared])
    matched = np.abs(others[nearest] - times[shared]) <= gap
    own, other = shared[matched], nearest[matched]
    return times[own], np.hypot(*(sparse.columns[axis][own] - dense.columns[axis][other] for axis in "xy"))


def _surprise(
    first: _Ranger, second: _Ranger, distance: float, times: FloatArray, observed: float, predicted: float
) -> float:
    """About −ln of the chance that independent animals are close so often, were the odds thrice those predicted.

    One meeting lasts several fixes and makes the next likelier, so the fixes count for fewer.
    """
    expected = max(_ALLOWANCE * predicted / (1 + (_ALLOWANCE - 1) * predicted), 1 / len(times))
    if observed <= expected:
        return 0.0
    steps = np.unique(np.geomspace(1, len(times), 40).round())
    lags = steps * np.median(np.diff(times)) / DAY
    still_close = -np.expm1(-(distance**2) / (2 * (first.forgotten(lags) + second.forgotten(lags))))
    lingering = (still_close - still_close[-1]) / max(1 - still_close[-1], 1e-9)
    cluster = 1 + lingering[0] + 2 * np.trapezoid(lingering, steps)
    return float(len(times) / cluster * (rel_entr(observed, expected) + rel_entr(1 - observed, 1 - expected)))
