"""The estimates at a likelihood's summit, with their 95% intervals.

A home range is seen only a few times over, so its likelihood is far from a parabola and falls slowly towards large
ranges. For each quantity the curvature gives only the direction in which the others follow it. The limits are the
extremes among the points where the real likelihood has dropped by 1.92 along those lines.
What has a closed form adds its own variance.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from epiroam.numerics.arrays import FloatArray
from epiroam.tracks.likelihood import Estimates, Likelihood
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
    aside, endless = point.copy(), point.copy()
    if likelihood.scales:
        longer = point[: likelihood.scales].argmax()
        aside[longer], endless[longer] = point[longer] + 2 * STEP, likelihood.bounds[1, longer]
    near = likelihood(np.vstack([point, endless, aside, aside + STEP * np.eye(size)]))
    logs = _logs(near)
    best, slopes = logs[:, 0], (logs[:, 3:] - logs[:, 2:3]) / STEP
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
        ends = np.hstack([ends, _ends(likelihood, summit, _lines(aims, covariance), best)[:-1]])
    reach = np.abs(np.column_stack([ends.min(axis=1), ends.max(axis=1)]) - best[:-1, None])
    reach = np.sqrt(reach**2 + Z**2 * own[:-1, None])
    triples = np.exp(best[:-1, None] + np.column_stack([np.zeros(len(reach)), -reach[:, 0], reach[:, 1]]))
    values = dict(zip(_WALKED, map(tuple, np.where(triples > 1e-99, triples, 0).tolist()), strict=True))
    total = variances + own
    values |= _ellipse(best[0], reach[0], best[-1], total[-1], near)
    values |= _home(likelihood, near, 1 / total[0])
    # Only REML can tell whether a walk with no home fits as well: plain ML always finds one.
    homeless = bool(likelihood.scales and 2 * (near.restricted[0] - near.restricted[1]) < Z**2)
    return Inference(values, dict(zip(_WALKED[:3], total.tolist(), strict=False)), homeless)


def _lines(aims: FloatArray, covariance: FloatArray) -> FloatArray:
    """The way, one standard deviation long, in which each aim grows at the least cost. Near repeats are left out."""
    products = aims @ covariance @ aims.T
    lengths = np.sqrt(np.diag(products))
    repeats = np.triu(np.abs(products) > 0.995 * np.outer(lengths, lengths), 1).any(axis=0)
    return (aims @ covariance / lengths[:, None])[~repeats]


def _ends(likelihood: Likelihood, summit: Summit, lines: FloatArray, best: FloatArray) -> FloatArray:
    """The `_logs` at both ends of each line, where the likelihood has dropped."""
    ways = np.vstack([-lines, lines])
    found = likelihood(
        (summit.point + ways[:, None] * _REACHES[:, None]).reshape(-1, ways.shape[1]).clip(*likelihood.bounds)
    )
    drops = np.nan_to_num(summit.height - found.log_likelihood, nan=1e9).clip(0).reshape(len(ways), -1)
    roots = np.maximum.accumulate(np.sqrt(2 * drops), axis=1)
    places = np.array([np.interp(Z, [0, *root], range(len(root) + 1)) for root in roots])
    shares = (1 - np.abs(places[:, None] - np.arange(1, len(_REACHES) + 1))).clip(0)
    shifts = np.nan_to_num(_logs(found) - best[:, None]).reshape(len(best), len(ways), -1)
    return best[:, None] + (shifts * shares).sum(axis=2)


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
