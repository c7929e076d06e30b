"""The chain as a sum of independent links (Giuggioli, Pérez-Becker & Sanders 2013, "Epidemic spread").

The first link has the uniform start, and the others the restricted one.
"""

import numpy as np

from epiroam.modelling.interface import Values
from epiroam.models.territory_chain.arrivals import from_links
from epiroam.models.territory_chain.parameters import Chain
from epiroam.models.territory_pair.theory import infection_moments
from epiroam.numerics.arrays import FloatArray


def solve(chain: Chain, times: FloatArray) -> Values:
    means, variances = zip(_link(chain, restricted=False), _link(chain, restricted=True), strict=True)
    values = from_links(chain, means, variances)
    return values | {"front": np.minimum(values["speed"] * times, chain.spacing * (chain.walkers - 1))}


def _link(chain: Chain, restricted: bool) -> tuple[float, float]:
    """Mean and variance over the kinds of link. Eq. 8 is linear in 1/p, so the mean is that at the harmonic mean."""
    kinds = [
        (share, *infection_moments(chain.range_size, chain.overlap, probability, restricted))
        for share, probability in chain.link_kinds
    ]
    overall = sum(share * mean for share, mean, _ in kinds)
    return overall, sum(share * (spread**2 + (mean - overall) ** 2) for share, mean, spread in kinds)
