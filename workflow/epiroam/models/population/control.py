"""Culling and vaccination at time 0."""

from collections.abc import Callable

import numpy as np

from epiroam.models.population.course import EMPTY, RECOVERED, SUSCEPTIBLE
from epiroam.models.population.landscape import Settlement
from epiroam.models.population.parameters import Population
from epiroam.models.population.zone import INSIDE, zone_of
from epiroam.numerics.arrays import Array


def first_states(point: Population) -> Callable[[Settlement, np.random.Generator], Array]:
    """A function that draws the state of each home at the start of a run."""
    untouched = np.full(point.animals, SUSCEPTIBLE, np.int8)
    if not point.controlled:
        return lambda homes, generator: untouched
    zone, (x, y) = zone_of(point), point.frame.middle
    protected = point.culled_fraction + (1 - point.culled_fraction) * point.vaccinated_fraction

    def draw(homes: Settlement, generator: np.random.Generator) -> Array:
        inside = np.flatnonzero(zone.side_of(homes.x + x, homes.y + y, homes.x[homes.first_case] + x) == INSIDE)
        states, shares = untouched.copy(), generator.random(len(inside))
        states[inside[shares < protected]] = RECOVERED
        states[inside[shares < point.culled_fraction]] = EMPTY
        states[homes.first_case] = SUSCEPTIBLE
        return states

    return draw
