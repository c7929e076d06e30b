"""Mean and spread of the infection time in the continuum (Giuggioli, Pérez-Becker & Sanders 2013, Eqs. 2 and 5-8).

The pair is one walker in a square. Unfolded, the meeting sites enclose a square of side m√2, and what lies outside it
is replaced by an annulus of equal area. The series over Bessel roots (Eq. 5) is the mean of the solution of
D∇²T = −1 in that annulus, which is elementary, and so is the second moment: no root is ever needed.
"""

import math
from functools import lru_cache

import numpy as np

from epiroam.modelling.lazy import Lazy
from epiroam.models import Result
from epiroam.models.territory_pair.parameters import Pair
from epiroam.numerics.arrays import FloatArray

_ODD = np.arange(1.0, 800, 2)
# Eq. 2, with the sum of 1/k⁵ run far enough for full precision. The paper prints 0.2116 for it.
SQUARE_MEAN = 2 / 3 - 128 / math.pi**5 * math.fsum(math.tanh(k * math.pi / 2) / k**5 for k in range(1, 8000, 2))
# The second moment of Eq. 1 (prefactor corrected to 64/π²), over m⁴.
_SQUARE_SECOND = 8192 / math.pi**8 * float(np.sum((np.outer(_ODD, _ODD) * np.add.outer(_ODD**2, _ODD**2)) ** -2))

_SMALL_OVERLAP = 0.3
_infection_probability = Lazy(__package__, "distribution.infection_probability")


def solve(pair: Pair, times: FloatArray) -> Result:
    restricted = pair.start == "restricted"
    mean, spread = infection_moments(pair.range_size, pair.overlap, pair.transmission_probability, restricted)
    values = {"mean_time": mean, "time_std": spread}
    if len(times):
        values["infection_probability"] = _infection_probability(pair, times)
    beyond = restricted and 2 * pair.overlap > pair.range_size
    return Result(values, "the restricted start is derived for m/ℓ up to 1/2" if beyond else None)


def small_overlap(pair: Pair, times: FloatArray) -> Result:
    """Eq. 7, and Eq. 8 for p < 1."""
    fraction = pair.overlap / pair.range_size
    scaled = SQUARE_MEAN / 2 * fraction**4 + 8 / math.pi * (math.log(math.sqrt(2) / fraction) - 3 / 4)
    mean = pair.range_size**2 * scaled + mean_delay(pair.range_size, pair.overlap, pair.transmission_probability)
    return Result({"mean_time": mean}, "Eq. 7 holds for m/ℓ up to 0.3" if fraction > _SMALL_OVERLAP else None)


def mean_delay(size: int, overlap: int, probability: float) -> float:
    """From the first meeting to the infection: 1/p − 1 returns, each of ℓ²/m steps by Kac's lemma (Eq. 8)."""
    return (1 / probability - 1) * size**2 / overlap


def infection_moments(size: int, overlap: int, probability: float, restricted: bool) -> tuple[float, float]:
    """Mean (Eq. 8) and standard deviation of the infection time.

    The paper has no spread for p < 1. Ours takes the returns as independent, as Eq. 8's argument suggests. The chance
    that a return lasts beyond t is ℓ²/m times the first-meeting density from a uniform start, which fixes its variance.
    """
    uniform = _meeting_moments(overlap / size, restricted=False)
    first, second = _meeting_moments(overlap / size, restricted=True) if restricted else uniform
    delay = mean_delay(size, overlap, probability)
    variance = size**4 * (second - first**2) + 2 * delay * size**2 * uniform[0]
    return size**2 * first + delay, math.hypot(math.sqrt(variance), delay)


def start_regions(fraction: float, restricted: bool) -> tuple[float, float]:
    """Eq. 6's chance of a start inside the square, and c²/b² for the rest, which is uniform from c to b.

    The restricted start has c = b(1 − m/ℓ). Above m/ℓ = 0.586, where the paper does not go, that circle lies inside
    the square, and what is between them counts as a start inside. At m = ℓ this is the uniform start, as it must be.
    """
    square, empty = fraction**2 / 2, (1 - fraction) ** 2 if restricted else 0.0
    return max(square - empty, 0.0) / (1 - empty), max(square, empty)


@lru_cache(maxsize=4096)
def _meeting_moments(fraction: float, restricted: bool) -> tuple[float, float]:
    """⟨τ⟩/ℓ² (Eq. 6) and ⟨τ²⟩/ℓ⁴ of the first meeting."""
    inside, edge = start_regions(fraction, restricted)
    first, second = annulus_moments(fraction, edge)
    return (
        inside * SQUARE_MEAN * fraction**2 + (1 - inside) * first,
        inside * _SQUARE_SECOND * fraction**4 + (1 - inside) * second,
    )


def annulus_moments(fraction: float, edge: float) -> tuple[float, float]:
    """⟨τ⟩/ℓ² (Eq. 5) and ⟨τ²⟩/ℓ⁴ of Eq. 3, for a start that is uniform in x = r²/b² from `edge` = c²/b² to 1.

    In units of b²/4D = 4ℓ²/π the moments obey (x T₁′)′ = −1 and (x T₂′)′ = −2T₁, and vanish at x = z².
    """
    target = fraction**2 / 2
    outer_log, edge_log = -math.log(target), math.log(edge / target)
    first_to_wall = outer_log - 3 / 2 + target
    first_to_edge = edge * (edge_log - 1 - edge / 2 + target)

    def second_to(x: float, log: float) -> float:
        linear = first_to_wall * (log - 1) + target * (3 / 4 * target - 2)
        return 2 * x * linear - x * x * (log - 5 / 2 - x / 6 + target)

    unit = 4 / math.pi
    return (
        unit * (first_to_wall - first_to_edge) / (1 - edge),
        unit**2 * (second_to(1.0, outer_log) - second_to(edge, edge_log)) / (1 - edge),
    )
