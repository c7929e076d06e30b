"""The infection probability by the μ–ν formulas: Ĩ(ε) = μ̃ / ε(1/C + ν̃), inverted by Euler summation.

The inversion (Abate & Whitt 1995) needs the transforms only to the right of the imaginary axis, where quadrature in
time gives them safely. Contours that bend to the left would need them where their integrals diverge.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import comb, erfcx

from epiroam.models.tethered_pair import kernels
from epiroam.models.tethered_pair.geometry import Geometry
from epiroam.models.tethered_pair.quadrature import time_nodes
from epiroam.numerics.arrays import Array, FloatArray

# From μ̃/(1/C + ν̃) and εt, both along the last axis, to the Laplace transforms of one or more curves, over t.
Transform = Callable[[Array, Array], Array]

_TOLERANCE = 1e-6
_TERMS = (28, 56, 112, 224, 448, 896)
_AVERAGED = 12
_BINOMIAL = comb(_AVERAGED, np.arange(_AVERAGED + 1)) / 2**_AVERAGED
# With the damping A, the transforms are taken at Re ε = A/2t, and e^(−A) I(3t) is left in the result.
_DAMPINGS = 21 * 1.25 ** np.arange(18)
_MOST_AMPLIFICATION = 3e4
_HORIZON = 3.5
_NEGLIGIBLE = 1e-100


def free_point(geometry: Geometry, strength: float, times: FloatArray) -> FloatArray:
    """The closed form for a point contact without homes (2014, Eq. 14, corrected), at times above 0."""
    reach = np.sqrt(4 * geometry.diffusivity * times)
    z, shift = abs(geometry.start) / reach, strength * times / reach
    middle = z + np.minimum(shift, 1) / 2
    # The difference of the two erfcx cancels where contact is weak, and their slope takes over.
    slope = 2 / math.sqrt(math.pi) - 2 * middle * erfcx(middle)
    return np.exp(-(z**2)) * np.where(shift < 1e-5, np.minimum(shift, 1) * slope, erfcx(z) - erfcx(z + shift))


def _probability(chance: Array, laplace: Array) -> Array:
    return chance / laplace


def inverted(geometry: Geometry, strength: float, times: FloatArray, transform: Transform = _probability) -> FloatArray:
    """The infection probability, or what has another `transform`, at sorted times above 0.

    Those within a factor of two share their values of μ and ν.
    """
    octaves = np.floor(np.log2(times[-1] / times))
    parts = np.split(times, np.flatnonzero(np.diff(octaves)) + 1)
    return np.concatenate([_octave(geometry, strength, part, transform) for part in parts])


def _octave(geometry: Geometry, strength: float, times: FloatArray, transform: Transform) -> FloatArray:
    values: dict[int, FloatArray] = {}
    end = _HORIZON * times[-1]
    for terms in _TERMS:
        nodes, weights = time_nodes(geometry, end, even=math.ceil(terms * end / times[0] / 2.2))
        mu, nu = kernels.mu(geometry, nodes), kernels.nu(geometry, nodes)
        weighted = weights[:, None] * np.column_stack([mu, nu.reshape(len(nodes), -1)])
        for index in set(range(len(times))) - set(values):
            if (found := _at(times[index], terms, nodes, weighted, mu.shape[1], strength, transform)) is not None:
                values[index] = found
        if len(values) == len(times):
            return np.array([values[index] for index in range(len(times))])
    unsettled = times[min(set(range(len(times))) - set(values))]
    raise ArithmeticError(f"the inversion of the μ–ν formulas did not converge at t = {unsettled:g}")


def _at(
    time: float, terms: int, nodes: FloatArray, weighted: FloatArray, sites: int, strength: float, transform: Transform
) -> FloatArray | None:
    """None if `terms` are too few. The error of several values is judged against the largest."""
    within = nodes < _HORIZON * time
    scaled, weighted = nodes[within] / time, weighted[within]
    contact = weighted[:, :sites].sum(axis=1)
    if contact[scaled < 1].sum() <= _NEGLIGIBLE * weighted[scaled < 1, sites:].sum():
        return transform(np.zeros(1), np.ones(1))[..., 0]
    damping = _damping(scaled, contact)
    if damping > 4 * terms:
        return None
    factors = np.empty((terms, len(scaled)), complex)
    factors[0], factors[1:] = np.exp(-damping / 2 * scaled), np.exp(-1j * math.pi * scaled)
    transforms: Array = np.cumprod(factors, axis=0) @ weighted
    returns = transforms[:, sites:].reshape(terms, sites, sites) + np.eye(sites) / strength
    order = np.arange(terms)
    chance = np.linalg.solve(returns, transforms[:, :sites, None]).sum(axis=(1, 2))
    series = transform(chance, damping / 2 + 1j * math.pi * order).real
    series[..., 0] /= 2
    sums = np.cumsum(series * (-1.0) ** order, axis=-1)
    estimates = math.exp(damping / 2) * (sliding_window_view(sums, len(_BINOMIAL), axis=-1) @ _BINOMIAL)
    settled = np.ptp(estimates[..., -terms // 6 :], axis=-1).max() <= _TOLERANCE * np.abs(estimates[..., -1]).max()
    return estimates[..., -1] if settled else None


def _damping(scaled: FloatArray, contact: FloatArray) -> float:
    """The strongest damping that rounding allows. Where contact has hardly begun, I(3t) ≫ I(t) calls for it."""
    growth = np.exp(np.minimum(_DAMPINGS[:, None] / 2 * (1 - scaled), 700)) @ contact / contact[scaled < 1].sum()
    needed = _DAMPINGS[0] + math.log(contact.sum() / contact[scaled < 1].sum())
    allowed = _DAMPINGS[(growth < _MOST_AMPLIFICATION) | (_DAMPINGS[0] == _DAMPINGS)]
    return float(min(allowed[-1], needed))
