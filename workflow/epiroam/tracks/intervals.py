"""The estimates at a likelihood's summit, with their 95% intervals.

A home range is seen only a few times over, so its likelihood is far from a parabola and falls slowly towards large
ranges. For each quantity the curvature gives only the direction in which the others follow it. The limits are the
extremes among the points where the real likelihood has dropped by 1.92 along those lines.
What has a closed form adds its own variance.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from epiroam.numerics.arrays import FloatArray
from epiroam.tracks.likelihood import LONGEST, Estimates, Likelihood
from epiroam.tracks.newton import STEP, Summit

Z = 1.959964
# The squared radius of the ellipse that holds 95% of the positions, in standard deviations.
HELD = 2 * math.log(20)

_WALKED = ("area", "position_time", "diffusion", "velocity_time", "location_error")
_REACHES = np.array([1.5, 2.2, 3.5, 8])
_LEAST_BEND = 0.25
_TINY = 1e-300

Interval = tuple[float, float, float]


@dataclass(frozen=True)
class Inference:
    """`values` holds each estimate with its limits, and `log_variances` the variance of some of their logarithms."""

    values: dict[str, Interval]
    log_variances: dict[str, float]
    homeless: bool


def _logs(found: Estimates) -> FloatArray:
    """The logarithms of `_WALKED`, and then the stretch."""
    time = np.maximum(found.position_time, 1e-100)
    rows = [math.pi * HELD * found.variance, time, found.variance / time, found.velocity_time, found.location_error]
    return np.vstack([np.log(np.maximum(rows, _TINY)), found.stretch])


def infer(likelihood: Likelihood, summit: Summit) -> Inference:
    size, point = summit.point.size, summit.point
    # The slopes are taken a little aside, so that τₚ stays the longer time even where the two are equal.
    aside = point.copy()
    if likelihood.scales == 2:
        aside[point[:2].argmax()] += 2 * STEP
    near = likelihood(np.vstack([point, aside, aside + STEP * np.eye(size)]))
    logs = _logs(near)
    best, slopes = logs[:, 0], (logs[:, 2:] - logs[:, 1:2]) / STEP
    bends, directions = np.linalg.eigh(summit.curvature)
    covariance = directions / np.maximum(np.abs(bends), _LEAST_BEND) @ directions.T
    variances = np.einsum("qi,ij,qj->q", slopes, covariance, slopes)
    sized, shaped = not likelihood.error, likelihood.error == 0
    own = np.array([sized, 0, sized, 0, sized * (not shaped) / 4, shaped]) / likelihood.freedom

    aims = slopes[:-1][variances[:-1] > 1e-14]
    if likelihood.scales == 2 and abs(point[0] - point[1]) < 1:
        aims = np.vstack([aims, np.arange(size) < 2])
    ends = best[:-1, None]
    if aims.size:
        lines = aims @ covariance / np.sqrt(np.einsum("qi,ij,qj->q", aims, covariance, aims))[:, None]
        ends = np.hstack([ends, _logs(likelihood(_ends(likelihood, summit, lines)))[:-1]])
    reach = np.abs(np.column_stack([ends.min(axis=1), ends.max(axis=1)]) - best[:-1, None])
    reach = np.sqrt(reach**2 + Z**2 * own[:-1, None])
    triples = np.exp(best[:-1, None] + np.column_stack([np.zeros(len(reach)), -reach[:, 0], reach[:, 1]]))
    values = dict(zip(_WALKED, map(tuple, np.where(triples > 1e-99, triples, 0).tolist()), strict=True))
    total = variances + own
    values |= _ellipse(best[0], reach[0], best[-1], total[-1], near)
    values |= _home(likelihood, near, 1 / total[0])
    homeless = bool(likelihood.scales) and _could_be_endless(likelihood, point)
    return Inference(values, dict(zip(_WALKED[:3], total.tolist(), strict=False)), homeless)


def _ends(likelihood: Likelihood, summit: Summit, lines: FloatArray) -> FloatArray:
    """The points on either side at which the likelihood has dropped. Each line is one standard deviation long."""
    ways = np.stack([-lines, lines], axis=1).reshape(-1, lines.shape[1])
    points = (summit.point + ways[:, None] * _REACHES[:, None]).clip(*likelihood.bounds)
    drops = summit.height - likelihood(points.reshape(-1, lines.shape[1])).log_likelihood
    roots = np.maximum.accumulate(np.sqrt(2 * np.nan_to_num(drops, nan=1e9).clip(0)).reshape(len(ways), -1), axis=1)
    reaches = np.array([np.interp(Z, [0, *root], [0, *_REACHES]) for root in roots])
    return (summit.point + ways * reaches[:, None]).clip(*likelihood.bounds)


def _could_be_endless(likelihood: Likelihood, point: FloatArray) -> bool:
    """Whether a walk with no home fits as well. Only REML can tell: plain ML always finds a home."""
    far = point.copy()
    far[point[: likelihood.scales].argmax()] = math.log(LONGEST * likelihood.track.span)
    here, there = replace(likelihood, restricted=True)(np.array([point, far])).log_likelihood
    return bool(2 * (here - there) < Z**2)


def _ellipse(
    log_area: float, reach: FloatArray, stretch: float, variance: float, near: Estimates
) -> dict[str, Interval]:
    """The half-axes of the 95% ellipse, and the major one's direction in degrees from east towards north."""
    down, up = np.sqrt(reach**2 + Z**2 * variance) / 2
    values = {}
    for name, sign in (("major_axis", 1), ("minor_axis", -1)):
        length = math.exp((log_area + sign * stretch) / 2) / math.sqrt(math.pi)
        values[name] = length, length * math.exp(-down), length * math.exp(up)
    angle, turn = math.degrees(near.angle[0]) % 180, min(90, Z * math.degrees(math.sqrt(near.angle_variance[0])))
    # An ellipse that could be a circle has no known direction.
    turn = turn if stretch > Z * math.sqrt(variance) else 90
    return values | {"orientation": (angle, angle - turn, angle + turn)}


def _home(likelihood: Likelihood, near: Estimates, samples: float) -> dict[str, Interval]:
    east, north = math.cos(near.angle[0]), math.sin(near.angle[0])
    turned = np.array([[east, -north], [north, east]])
    home = likelihood.track.centre + turned @ [near.home_along[0], near.home_across[0]]
    # The home's variance rests on the range and on τₚ, whose errors add: it is as unsure as the area squared.
    reach = stdtrit(max(samples / 2, 2.0), 0.975) * np.sqrt(turned**2 @ near.home_variances[:, 0])
    triples = np.array([home, home - reach, home + reach]).T.tolist()
    return dict(zip(("home_x", "home_y"), map(tuple, triples), strict=True))
