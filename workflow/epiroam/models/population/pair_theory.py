"""The number that one infective infects, from the chance that it infects each neighbour (Kenkre & Sugaya 2014).

The contact disk is a point sink of the same scattering length a. With d the summed diffusion, a neighbour whose home
is H away is infected before removal with the chance p(H)/(μΛ), where p is the stationary density of their separation
at 0, G(t) its density of return to 0, and

    Λ = ∫ e^(−μt) [G(t) − 1/(4πdt)] dt + [ln(2/(a √(μ/d))) − 0.5772…] / (2πd).

If the two differ in their attraction, the separation's future also depends on where they met. G is then averaged
over that, which is an approximation, and exact again for a neighbour that stands still.
"""

import math

import numpy as np
from scipy.special import exprel

from epiroam.models.population.dispersion import log_nodes
from epiroam.models.population.scales import Typical

_SIZE_NODES = 7


def _among_alike(animal: Typical) -> float:
    """ρ ∫ p(H)/(μΛ) d²H, or NaN where the disk is so wide that Λ is not positive."""
    d, removal = animal.pair_diffusion, animal.removal
    healthy, pull = animal.diffusion / animal.attraction, animal.infected_attraction
    times, weights = log_nodes(0.02 / (removal + animal.attraction + pull), 40 / removal, 0.25)
    halves, shares = log_nodes(0.3, 40, 0.3)
    shares = np.exp(shares - halves)
    relaxed, own_relaxed = -np.expm1(-animal.attraction * times), -np.expm1(-pull * times)
    # σ²γᵢ, which stays finite for a wanderer.
    scaled = pull * healthy + animal.infected_diffusion
    variance = healthy * relaxed * (2 - relaxed) + 2 * animal.infected_diffusion * times * exprel(-2 * pull * times)
    variance += healthy * (animal.infected_diffusion / scaled if scaled else 1.0) * (relaxed - own_relaxed) ** 2
    drift = healthy * relaxed + animal.infected_diffusion * times * exprel(-pull * times)
    # `halves` is H²/2σ², which has the density exp(−H²/2σ²) among the contacts.
    returning = np.exp(-np.outer(halves, drift**2 * (pull / scaled if scaled else 0.0) / variance)) / variance
    excess = (returning - 1 / (2 * d * times)) @ np.exp(weights - removal * times)
    sink = math.log(2 / (animal.contact_radius * math.sqrt(removal / d))) + animal.hardness - np.euler_gamma
    resistance = (excess + sink / d) / (2 * math.pi)
    if (resistance[shares > 1e-4] <= 0).any():
        return math.nan
    return float(animal.density / removal * (shares[resistance > 0] / resistance[resistance > 0]).sum())


def secondary_cases(animal: Typical, range_variation: float) -> float:
    """In a population with homes at random, if no other infective competes for its neighbours."""
    if animal.contact_rate == 0:
        return 0.0
    if animal.removal == 0:
        return math.inf
    nodes, weights = np.polynomial.hermite_e.hermegauss(_SIZE_NODES if range_variation else 1)
    factors, weights = np.exp(range_variation * nodes - range_variation**2 / 2), weights / weights.sum()
    total = 0.0
    for other, other_weight in zip(factors, weights, strict=True):
        for own, own_weight in zip(factors, weights, strict=True):
            pair = animal._replace(
                diffusion=other * animal.diffusion, infected_diffusion=own * animal.infected_diffusion
            )
            total += other_weight * own_weight * _among_alike(pair)
    return float(total)
