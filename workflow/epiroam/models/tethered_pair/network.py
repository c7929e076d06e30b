"""The Smoluchowski equation as a network of finite volumes, and its resolvent.

Between neighbours the rates are Scharfetter and Gummel's, which keep the Boltzmann weights exact at any steepness.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dtbsv
from scipy.special import exprel

from epiroam.models.tethered_pair.geometry import Geometry
from epiroam.models.tethered_pair.parameters import Pair
from epiroam.numerics.arrays import FloatArray
from epiroam.numerics.jit import borrowing_inline, kernel

# A rate this many times its neighbours' stands for an infinite one.
_INSTANT = 1e13


class Network(NamedTuple):
    """Nodes are numbered round each circle in turn. `jumps` holds the rates inward, back, forward and outward.

    The pair starts at each of the nodes `starts` with the chance `chances`.
    """

    jumps: FloatArray
    hazard: FloatArray
    circle: int
    starts: slice
    chances: FloatArray

    def at_start(self, by_node: FloatArray) -> FloatArray:
        """The mean over the start, along the last axis."""
        return by_node[..., self.starts] @ self.chances


def _halves(nodes: FloatArray) -> FloatArray:
    """The faces of the cells round the nodes, with half a cell at either end."""
    return np.concatenate([nodes[:1], (nodes[1:] + nodes[:-1]) / 2, nodes[-1:]])


def build(pair: Pair, along: FloatArray, angles: FloatArray) -> Network:
    geometry, power = pair.geometry, 1 + pair.geometry.planar
    faces, place = _halves(along), along[:, None]
    volumes = (np.diff(faces**power) / power)[:, None]
    steepness = geometry.attraction / geometry.diffusivity
    jumps = np.zeros((4, len(along), len(angles)))

    middle, step = faces[1:-1, None], np.diff(place, axis=0)
    rise = steepness * step * (middle - geometry.home * np.cos(angles))
    conductance = geometry.diffusivity * middle ** (power - 1) / step
    jumps[3, :-1], jumps[0, 1:] = conductance / exprel(rise) / volumes[:-1], conductance / exprel(-rise) / volumes[1:]
    if len(angles) > 1:
        rise, wedges = -steepness * place * geometry.home * np.diff(np.cos(angles)), np.diff(_halves(angles))
        conductance = np.empty_like(volumes)
        conductance[1:] = geometry.diffusivity * np.diff(faces)[1:, None] / place[1:] / volumes[1:]
        # The innermost circle is one point, the origin.
        conductance[0] = _INSTANT * jumps[3, 0].max()
        jumps[2, :, :-1] = conductance / np.diff(angles) / exprel(rise) / wedges[:-1]
        jumps[1, :, 1:] = conductance / np.diff(angles) / exprel(-rise) / wedges[1:]

    exposure = np.zeros(len(along))
    if geometry.contact == "disk":
        exposure = np.diff(np.minimum(faces, geometry.radius) ** 2) / 2
    else:
        for site in (geometry.radius,) if geometry.planar else geometry.sites:
            exposure[np.argmin(np.abs(along - site))] += site ** (power - 1)
    strength = min(
        pair.strength, _INSTANT * float(((jumps[0] + jumps[3]) * volumes)[exposure > 0].max() / exposure.max())
    )
    hazard = np.repeat(strength * exposure / volumes[:, 0], len(angles))
    return Network(jumps.reshape(4, -1), hazard, len(angles), *_start(geometry, along, angles, volumes))


def _start(geometry: Geometry, along: FloatArray, angles: FloatArray, volumes: FloatArray) -> tuple[slice, FloatArray]:
    if not geometry.stationary:
        row = int(np.argmin(np.abs(along - (abs(geometry.start) if geometry.planar else geometry.start))))
        node = row * len(angles) + (len(angles) - 1) * (geometry.start < 0)
        return slice(node, node + 1), np.ones(1)
    place = along[:, None]
    squared = (place - geometry.home) ** 2 + 4 * place * geometry.home * np.sin(angles / 2) ** 2
    wedges = np.diff(_halves(angles)) if len(angles) > 1 else 1.0
    boltzmann = (np.exp(-squared / (2 * geometry.spread**2)) * volumes * wedges).ravel()
    return slice(None), boltzmann / boltzmann.sum()


class Resolvent:
    """Solves (ε + hazard − generator) u = f, with relative accuracy in each entry of u if f ≥ 0.

    The elimination is that of Grassmann, Taksar and Heyman: each pivot is the sum of a node's ways out, never a
    difference. Ordinary elimination loses the mean time behind a barrier of more than about 30 kT.
    """

    def __init__(self, network: Network, loss: float) -> None:
        size, width = len(network.hazard), network.circle
        band = np.zeros((size + width, 2 * width + 1))
        for offset, rates in zip((-width, -1, 1, width), network.jumps, strict=True):
            band[:size, width + offset] += rates
        self._width, self._lower, self._upper = width, np.zeros((size, width + 1)), np.zeros((size, width + 1))
        _eliminate(band, np.concatenate([network.hazard + loss, np.zeros(width)]), self._lower, self._upper)

    def __call__(self, source: FloatArray) -> FloatArray:
        halfway = dtbsv(self._width, self._lower.T, source, lower=1, diag=1)
        return dtbsv(self._width, self._upper.T, halfway, lower=1, trans=1, overwrite_x=1)


@borrowing_inline
def _add_share(target: FloatArray, share: float, source: FloatArray) -> None:
    for index in range(len(source)):
        target[index] += share * source[index]


@kernel
def _eliminate(band: FloatArray, leaks: FloatArray, lower: FloatArray, upper: FloatArray) -> None:
    """Take out each node in turn, handing its jumps and its leak on to the nodes that lead to it."""
    width = lower.shape[1] - 1
    onward = np.empty(width)
    for node in range(len(lower)):
        total = leaks[node]
        for step in range(width):
            onward[step] = band[node, width + 1 + step]
            upper[node, step + 1] = -onward[step]
            total += onward[step]
        upper[node, 0] = total = max(total, 1e-305)
        for step in range(1, width + 1):
            share = band[node + step, width - step] / total
            if share > 1e-150:
                lower[node, step] = -share
                leaks[node + step] += share * leaks[node]
                _add_share(band[node + step, width + 1 - step :], share, onward)
