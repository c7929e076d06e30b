"""The clustering theory (Eqs. 1-3) and the final size (Eqs. 9-11) of de Castro et al. (2023), at the speed v = 1."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epiroam.models import Result
from epiroam.models.run_and_tumble.parameters import Swarm
from epiroam.numerics.arrays import FloatArray

Travel = Callable[[float, float], float]


class Clusters(NamedTuple):
    """N_c, L_c and L_g."""

    number: float
    size: float
    gap: float


def skip_measured(swarm: Swarm, times: FloatArray) -> str | None:
    return "measured herds have no lattice; name the method theory_herds" if swarm.measured else None


def skip_lattice(swarm: Swarm, times: FloatArray) -> str | None:
    return None if swarm.measured else "give measured_cluster_size, measured_cluster_count and measured_crossing_time"


def skip(swarm: Swarm, times: FloatArray) -> str | None:
    if swarm.measured:
        return skip_measured(swarm, times)
    if swarm.tumble_rate == 0 or swarm.particles == swarm.sites:
        return "the theory needs a tumble rate above 0, and an empty site"
    return None


def clusters(swarm: Swarm) -> Clusters:
    """Eq. 2, and the sum of Eq. 1 over l = 1…M."""
    odds = swarm.density / (1 - swarm.density)
    size, gap = math.sqrt(2 * odds / swarm.tumble_rate), math.sqrt(2 / odds / swarm.tumble_rate)
    series = math.exp(-1 / size) * math.expm1(-swarm.particles / size) / math.expm1(-1 / size)
    return Clusters(_prefactor(swarm, 1 - swarm.density) * series, size, gap)


def _prefactor(swarm: Swarm, share: float) -> float:
    """Eq. 3: A_c for the empty share of the sites, and A_g for the occupied one."""
    return swarm.sites * swarm.tumble_rate * share / 2


def ballistic_travel(gap: float, tumble_rate: float) -> float:
    return gap


def printed_travel(gap: float, tumble_rate: float) -> float:
    """The time at which the paper's mean squared displacement, (2νt − 1 + e^(−2νt))/2ν², reaches gap²."""
    return _persistent_travel(gap, 2 * tumble_rate)


def corrected_travel(gap: float, tumble_rate: float) -> float:
    """The same for 2(νt − 1 + e^(−νt))/ν². Only half of the tumbles reverse, so the velocity decays at the rate ν."""
    return _persistent_travel(gap, tumble_rate)


def _persistent_travel(gap: float, decay_rate: float) -> float:
    """Solve x − 1 + e^(−x) = (decay_rate × gap)²/2 for x = decay_rate × t.

    The paper's product logarithm loses its digits near its branch point, where travel is nearly ballistic.
    """
    reach = decay_rate * gap
    if reach < 1e-3:
        return gap * (1 + reach / 6 + reach**2 / 36 + reach**3 / 270)
    target = reach**2 / 2
    x = target + min(reach, 1)
    # Newton's steps fall monotonically onto the root of this convex function, doubling the digits each time.
    for _ in range(8):
        x += (x + math.expm1(-x) - target) / math.expm1(-x)
    return x / decay_rate


def crossing_time(swarm: Swarm, gap: float, travel: Travel) -> float:
    """Eq. 11: the time to turn round at a cluster's edge, and then to cross the gap."""
    return 2 / swarm.tumble_rate + travel(gap, swarm.tumble_rate)


def _clusters_reached(swarm: Swarm, number: float, crossing: float) -> float:
    """The bracket of Eq. 9, with its limits for no recovery and for certain recovery."""
    loss = -crossing * math.log1p(-swarm.recovery_rate) if swarm.recovery_rate < 1 else math.inf
    return number if loss < 1e-100 else 2 * math.expm1(-loss * (number + 1) / 2) / math.expm1(-loss) - 1


def final_fraction(swarm: Swarm, found: Clusters, crossing: float) -> float:
    """Eq. 10."""
    return found.size * _clusters_reached(swarm, found.number, crossing) / (swarm.sites * swarm.density)


def out_of_range(found: Clusters, fraction: float) -> str | None:
    if found.number < 1:
        return "Eq. 10 needs at least one cluster, and the theory has fewer"
    if fraction > 1 + 1e-12:
        return "Eq. 10 gives a fraction above 1"
    if found.size < 1 or 0 < found.gap < 1:
        return "Eq. 2 gives clusters or gaps of less than one site"
    return None


def _solve(swarm: Swarm, travel: Travel) -> Result:
    found = clusters(swarm)
    crossing = crossing_time(swarm, found.gap, travel)
    fraction = final_fraction(swarm, found, crossing)
    cluster_sizes, gap_sizes = (np.arange(1, largest + 1) for largest in swarm.listed_sizes)
    values = {
        "final_fraction": fraction,
        "cluster_count": found.number,
        "cluster_size": found.size,
        "gap_size": found.gap,
        "crossing_time": crossing,
        "cluster_distribution": _prefactor(swarm, 1 - swarm.density) * np.exp(-cluster_sizes / found.size),
        "gap_distribution": _prefactor(swarm, swarm.density) * np.exp(-gap_sizes / found.gap),
    }
    return Result(values, out_of_range(found, fraction))


def printed(swarm: Swarm, times: FloatArray) -> Result:
    return _solve(swarm, printed_travel)


def corrected(swarm: Swarm, times: FloatArray) -> Result:
    return _solve(swarm, corrected_travel)


def ballistic(swarm: Swarm, times: FloatArray) -> Result:
    return _solve(swarm, ballistic_travel)


def herds(swarm: Swarm, times: FloatArray) -> dict[str, float]:
    """Eq. 10 on a user's own L_c, N_c and τ_b, as the paper's conclusions propose. The population is L_c N_c."""
    count = swarm.measured_cluster_count
    reached = min(_clusters_reached(swarm, count, swarm.measured_crossing_time), count)
    return {"final_fraction": reached / count, "final_susceptible": swarm.measured_cluster_size * (count - reached)}
