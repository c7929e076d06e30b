"""The exact mean front against time: the spacing times the sum over walkers of the chance of arrival by then.

With K(z) the generating function of a link, from the site where it starts to the site where it ends, that sum has the
generating function Σₙ Kⁿ⁻¹ applied to the first link. Powers of K grow huge on the pair's contour, so it is inverted on
a circle just inside |z| = 1 instead, as a Fourier series. The front is smooth but for its start and the lattice's
alternation, so a filter that keeps the terms near z = 1 and z = −1 converges exponentially.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import erfc, expm1

from epiroam.models import Result
from epiroam.models.territory_chain.effort import FRONT_TOO_COSTLY, MOST_FRONT_SECONDS, front_seconds
from epiroam.models.territory_chain.parameters import Chain
from epiroam.numerics.arrays import Array, FloatArray

# The series' period is _PERIOD times the last time of a window, and what wraps round it is damped by exp(−_DAMPING).
_WINDOW, _PERIOD, _DAMPING = 3, 3, 24.0
_FIRST_TERMS = 192
# In walkers, or relative to the front once it has passed the first.
_TOLERANCE = 1e-6
_BLOCK_ENTRIES = 2**19


def solve(chain: Chain, times: FloatArray) -> Result:
    steps, walkers, spent = np.floor(times), np.full(len(times), np.nan), 0.0
    stop = len(steps)
    while stop:
        start = int(np.searchsorted(steps, steps[stop - 1] / _WINDOW))
        for found, seconds in _attempts(chain, steps[start:stop], MOST_FRONT_SECONDS - spent):
            spent += seconds
            walkers[start:stop] = found
        stop = start
    flag = FRONT_TOO_COSTLY if np.isnan(walkers).any() else None
    walkers = np.clip(np.where(walkers < _TOLERANCE / 1000, 0.0, walkers), 0, chain.walkers - 1)
    return Result({"front": chain.spacing * walkers}, flag)


def _attempts(chain: Chain, steps: FloatArray, allowed: float) -> Iterator[tuple[FloatArray, float]]:
    """The mean count of arrivals by `steps`, NaN until it has settled, and the estimated seconds of each attempt."""
    half = math.ceil(_PERIOD * max(steps[-1], 1) / 2)
    order, terms, count = np.empty(0), np.empty((2, 0), complex), _FIRST_TERMS
    while True:
        new = np.arange(len(order), min(count, half // 2 + 1), dtype=float)
        seconds = front_seconds(chain, 2 * len(new))
        if (allowed := allowed - seconds) < 0:
            return
        order, terms = np.append(order, new), np.append(terms, _terms(chain, new, half), axis=1)
        whole = len(order) > half // 2
        rough, value = (_summed(terms, order, half, steps, None if whole else kept) for kept in (0.8 * count, count))
        settled = (np.abs(value - rough) <= _TOLERANCE * np.maximum(value, 1)).all()
        yield (value if settled else np.full(len(steps), np.nan)), seconds
        if settled:
            return
        count *= 2


def _terms(chain: Chain, order: FloatArray, half: int) -> Array:
    """The generating function of the count at μ = 1/z = exp((_DAMPING + 2πik)/period), and at −μ."""
    near = expm1((_DAMPING / 2 + 1j * math.pi * order) / half)
    shifts = np.concatenate([near, -2 - near])
    entries = len(shifts) * chain.overlap * (chain.range_size + 2 * chain.overlap)
    blocks = np.array_split(shifts, min(-(-entries // _BLOCK_ENTRIES), len(shifts)))
    return (np.concatenate([_arrivals(chain, block) for block in blocks]) * (1 + shifts) / shifts).reshape(2, -1)


def _summed(terms: Array, order: FloatArray, half: int, steps: FloatArray, kept: float | None) -> FloatArray:
    """Each term stands for its conjugate too. Without `kept` they go round the whole circle, and need no filter."""
    weights = np.where((order == 0) | (2 * order == half), 0.5, 1.0)
    if kept:
        weights *= erfc(11 * (order / kept - 0.5)) / 2
    values = []
    for block in np.array_split(steps, -(-len(steps) * len(order) // _BLOCK_ENTRIES)):
        even, odd = ((weights * terms) @ np.exp(1j * math.pi / half * np.outer(order, block))).real
        values.append((even + (1 - 2 * (block % 2)) * odd) * np.exp(_DAMPING / 2 * block / half) / half)
    return np.concatenate(values)


def _arrivals(chain: Chain, shifts: Array) -> Array:
    """Σₙ ⟨z^τ⁽ⁿ⁾⟩ over the walkers from 1 on, at μ = 1 + each of `shifts`. The system is that of `renewal`."""
    sites, mu = chain.overlap, 1 + shifts[:, None, None]
    between, visits = _green(chain, shifts)
    system = np.empty((len(shifts), sites + 1, sites + 1), complex)
    system[:, :sites, :sites], system[:, :sites, sites], system[:, sites, :sites] = mu * between, -1, 1
    system[:, sites, sites] = float(chain.range_size) ** 2 * shifts / (1 + shifts)
    starts = np.zeros_like(system)
    starts[:, :sites, :sites], starts[:, sites] = mu * visits, 1
    misses = np.diag(np.append(np.ones(sites), 0))
    link = sum(share * np.linalg.solve(system + (1 / p - 1) * misses, starts) for share, p in chain.link_kinds)
    # A walker infected at meeting site j starts m − 1 − j sites from the wall that it leaves behind.
    ends = np.asarray(link)[:, sites - 1 :: -1]
    power, block, total = ends[..., :sites], ends[..., sites:], np.zeros((len(shifts), sites, 1))
    # By doubling: `block` sums the first 2ᵏ arrivals, and `power` is K to that power.
    for digit in reversed(f"{chain.walkers - 1:b}"):
        if digit == "1":
            total = block + power @ total
        block, power = block + power @ block, power @ power
    return np.asarray(total.sum(axis=(1, 2)))


def _green(chain: Chain, shifts: Array) -> tuple[Array, Array]:
    """`Green.between_sites` and `Green.from_far_sites`, for many shifts at once.

    A range and its mirror image make a ring of 2ℓ sites. One walker is summed over the ring's modes, and the other has
    the ring's resolvent in closed form.
    """
    size, sites = chain.range_size, chain.overlap
    angles, offsets = np.pi / size * np.arange(size), np.arange(2 * sites)
    rates, shares = 2 * np.sin(angles / 2) ** 2, np.where(angles > 0, 1, 0.5) / size
    modes = shares * np.cos(np.outer(offsets, angles))
    decay = 2 * np.arcsinh(np.sqrt(shifts[:, None] + rates / 2))[..., None]
    ring = np.exp(-decay * offsets) + np.exp(-decay * (2 * size - offsets))
    ring *= -2 / (expm1(-2 * size * decay) * np.sinh(decay))
    # The constant mode is left out, so where the one walker has it the other is summed over its modes too.
    alone = 1 / (shifts[:, None] + rates[1:] / 2)
    ring[:, 0] = alone @ modes[:, 1:].T
    table = modes @ ring
    site, other = np.ogrid[:sites, :sites]
    direct, mirrored = np.abs(site - other), site + other + 1
    between = sum(table[:, first, second] for first in (direct, mirrored) for second in (direct, 2 * sites - mirrored))
    far = alone @ (shares[1:, None] * np.cos(np.outer(angles[1:], size - offsets))) / size
    return np.asarray(between), far[:, mirrored] + far[:, direct]
