"""Where `theory` and `network` are likely to be far from the simulation, and on which side."""

from epiroam.modelling.interface import Samples
from epiroam.models.population.parameters import Population


def theory_doubts(point: Population, speed: float) -> list[str]:
    animal = point.typical
    rate = animal.contact_rate * animal.contact_neighbours
    if speed and point.contact_radius**2 / 4 > 0.2 * animal.stride(rate) ** 2:
        return ["c* leaves out the contact radius, which here speeds the wave by about 5% or more"]
    return []


def network_doubts(point: Population, samples: Samples) -> list[str]:
    return []
