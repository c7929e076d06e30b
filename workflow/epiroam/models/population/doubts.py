"""Where `theory` and `network` are likely to be far from the simulation, and on which side.

The constants are fitted to simulations. A flag is raised well short of 25%, to leave room for the fit's own error,
and `scripts/verify` checks on fresh points that no larger difference goes unflagged.
"""

import math

from epiroam.models.population import flags
from epiroam.models.population.dispersion import dense_wave
from epiroam.models.population.parameters import Population

_FAR = 0.14
_BRISK = 0.15
_MUCH_LOST = 0.1


def likely_speed(point: Population) -> float:
    """A guess at the simulation's speed: the dense wave at the true infection rate, with the width of the contact
    disk, slowed where the front's tip holds few animals and where the front has not come far."""
    animal, radius, length = point.typical, point.contact_radius, point.spread + point.contact_radius
    # Where contact disks join up, nobody has to be searched for.
    joined, rate = min(max((animal.contact_neighbours - 1) / 4, 0), 1), animal.infection_rate
    rate += joined * (animal.contact_rate * animal.contact_neighbours - rate)
    speed, steepness = dense_wave(point, rate)
    if not steepness * radius < 0.3:
        speed, steepness = dense_wave(point, rate, radius)
    if not speed:
        return 0.0
    height = min(point.frame.height, 8 * length)
    leaders = animal.density * math.sqrt(height * length) / steepness * (1 - animal.removal / rate)
    travel = max(min(point.finish_line, speed * point.duration), length)
    slowing = 1.25 * leaders**-0.55 + 1 / (steepness * travel)
    # The widest ranges lead the front, and the more animals there are, the wider these are.
    widening = 0.15 * point.range_variation**2 * math.log1p(leaders)
    return speed * math.exp(widening) / (1 + slowing)


def _speed_doubts(point: Population, speed: float) -> list[str]:
    if math.isinf(speed):
        return [flags.THEORY_FAST]
    try:
        likely = likely_speed(point)
    except ArithmeticError:
        return [flags.UNJUDGED]
    margin = math.exp(max(_FAR - 0.2 * point.range_variation, 0))
    if speed > margin * likely:
        return [flags.THEORY_FAST]
    return [flags.THEORY_SLOW] if likely > margin * speed else []


def _lost_share(point: Population, secondary_cases: float) -> float:
    """A guess at the share of the pair theory's cases that the first case misses in a simulation."""
    removal, density = point.typical.removal, point.typical.density
    if math.isinf(secondary_cases):
        return 1.0
    neighbours = 1 + min(3 * math.pi * density * (point.spread + point.contact_radius) ** 2, point.animals)
    # Its offspring take over its neighbours after about ln(neighbours)/growth, if it is still infectious then.
    excess, waiting = max(secondary_cases - 1, 1e-9), removal * point.latent_period
    growth = 2 * excess / (1 + waiting + math.sqrt((1 + waiting) ** 2 + 4 * waiting * excess))
    # On a grid it has no neighbour closer than the spacing.
    missing = (0.5 * secondary_cases + (point.homes == "grid")) / neighbours
    return neighbours ** (-1 / growth) + missing + math.exp(-removal * point.duration)


def theory_doubts(point: Population, speed: float, secondary_cases: float) -> list[str]:
    animal, doubts = point.typical, _speed_doubts(point, speed)
    if point.controlled:
        doubts.append(flags.NO_CONTROL)
    if point.land:
        doubts.append(flags.UNIFORM)
    if secondary_cases and _lost_share(point, secondary_cases) > _MUCH_LOST:
        doubts.append(flags.SECONDARY_HIGH)
    elif secondary_cases and animal.hardness < 2 and point.contact_radius > 0.3 * animal.stride(0):
        doubts.append(flags.SECONDARY_ROUGH)
    return doubts


def network_doubts(point: Population) -> list[str]:
    """The network lets an animal be everywhere in its range at once, which shows if a generation is soon over."""
    animal = point.typical
    rate = animal.infection_rate
    brisk = rate / (1 + rate * point.latent_period / 4) > _BRISK * animal.attraction
    return [flags.NETWORK_FAST] if brisk else []
