"""μ(t), ν(t) and the memory α(t) of Kenkre & Sugaya (2014, Eqs. 11 and 15), as curves.

The memory gives the infection probability by dI/dt = ∫ α(t − t′)(1 − I(t′)) dt′. Its integral from 0 to t tends to the
effective rate of Eq. 16, and shows how soon a constant rate will do.
"""

import math

import numpy as np

from epiroam.models import Result
from epiroam.models.tethered_pair import curves, kernels
from epiroam.models.tethered_pair.effort import NO_MEMORY
from epiroam.models.tethered_pair.parameters import Pair
from epiroam.numerics.arrays import Array, FloatArray

_SLACK = 1e-5


def solve(pair: Pair, times: FloatArray) -> Result:
    geometry, later = pair.geometry, times > 0
    # Whatever starts at one place on a point, a range or a ring has an infinite density there.
    in_contact = 1.0 if pair.contact == "disk" else math.inf
    first_mu = in_contact if geometry.starts_in_contact else 0.0
    if geometry.stationary:
        first_mu = pair.sites_merged * float(kernels.steady_mu(geometry).sum())
    elif pair.contact == "disk" and geometry.start_gap == 0:
        first_mu = 1 / 2
    mu, nu = np.full(len(times), first_mu), np.full(len(times), in_contact)
    mu[later] = pair.sites_merged * kernels.mu(geometry, times[later]).sum(axis=1)
    nu[later] = pair.sites_merged * kernels.nu(geometry, times[later]).sum(axis=1).mean(axis=1)

    # A pair that can infect from the first moment has a δ function at time 0, of weight Cμ(0).
    first_rate = pair.contact_rate * first_mu if pair.contact_rate and first_mu else 0.0
    memory, rate = np.full(len(times), math.inf if first_rate else 0.0), np.full(len(times), first_rate)
    infects = pair.contact_rate > 0 and later.any()
    flag = NO_MEMORY if geometry.planar and infects and _is_unphysical(pair, times[-1]) else None
    if flag:
        memory[later] = rate[later] = math.nan
    elif infects:
        scaled, rate[later] = curves.inverted(geometry, pair.strength, times[later], _memory).T / times[later]
        memory[later] = scaled / times[later]
    values = {"contact_from_start": mu, "contact_from_contact": nu, "memory": memory, "memory_integral": rate}
    return Result(values, flag)


def _is_unphysical(pair: Pair, end: float) -> bool:
    """Whether the ν method's probability falls or passes 1 within the span that the inversion reads.

    Otherwise |F| < 1 in `_memory`. Beyond that the memory can grow without bound, and the inversion would miss it.
    """
    geometry = pair.geometry
    octaves = max(math.log2(end * geometry.diffusivity / geometry.radius**2), 0) + 8
    chance = curves.inverted(geometry, pair.strength, 4 * end * 2.0 ** -np.arange(0, octaves, 0.5)[::-1])
    return bool(chance.max() > 1 + _SLACK or (np.diff(chance) < -_SLACK).any())


def _memory(chance: Array, laplace: Array) -> Array:
    """Eq. 15 is εF/(1 − F), where F = μ̃/(1/C + ν̃). The rows give t²α(t), and t times its integral."""
    odds = chance / (1 - chance)
    return np.array([laplace * odds, odds])
