"""How long a run may go on, and what it is likely to cost. All of it is rough, and quick enough for planning."""

import math
from typing import NamedTuple

from epiroam.models.population.maps import map_frame
from epiroam.models.population.parameters import Population
from epiroam.numerics.arrays import FloatArray

_PATIENCE = 100
_PATIENCE_WHILE_ENDEMIC = 10


class Front(NamedTuple):
    """A guess at the epidemic: its infection rate, the share of that which crosses the gaps, and its speed."""

    rate: float
    across: float
    speed: float


def _infection_rate(point: Population) -> float:
    """The transmission rate, lowered where the time to find someone outweighs the time to infect them."""
    animal = point.typical
    search = math.log1p((point.spread / point.contact_radius) ** 2) / (4 * math.pi * animal.pair_diffusion)
    transmission = point.contact_rate * animal.contact_neighbours
    return 1 / (1 / transmission + search / animal.density) if transmission else 0.0


def _chance_across(point: Population, gap: float) -> float:
    """How much rarer contact is between homes `gap` apart than between neighbours."""
    return math.exp(-min((max(gap - point.contact_radius, 0) / point.spread) ** 2 / 2, 300))


def _bottleneck(point: Population) -> float:
    """The widest gap between homes that the front cannot go round."""
    frame, density = point.frame, point.typical.density
    if point.homes == "grid":
        return density**-0.5 if point.land else point.width * point.grid_rows / point.animals
    return min(max(density**-0.5, math.log(point.animals) / (2 * density * frame.height)), frame.width / 3)


def _front(point: Population) -> Front:
    animal, rate, across = point.typical, _infection_rate(point), _chance_across(point, _bottleneck(point))
    leading = 1 / (1 / (rate * across) + point.latent_period / 2) if rate * across else 0.0
    pull = animal.infected_attraction + animal.removal * point.changes_movement or animal.attraction
    speed = leading * (1.3 * point.spread / math.sqrt(1 + 1.4 * leading / pull) + 0.6 * point.contact_radius)
    return Front(max(rate, 1e-200), across, max(speed, 1e-200))


def goal(point: Population) -> float:
    """How far the front must have come for a run with no duration to stop, if nothing else is sure to end it."""
    if point.endless or (point.open_ended and point.replenishes):
        beyond = point.control_to if point.control_to < point.frame.width else 0.0
        return max(point.finish_line, beyond)
    return math.inf


def horizon(point: Population, times: FloatArray) -> float:
    """When a run stops at the latest. An open-ended one is given many times what its front should need."""
    if not point.open_ended:
        return point.duration
    frame = point.frame
    way = math.hypot(frame.width, frame.height) if point.land else point.width / 2
    crossing = (way + point.reach) / _front(point).speed
    return max((_PATIENCE if point.endless else _PATIENCE_WHILE_ENDEMIC) * crossing, times[-1] if len(times) else 0.0)


def _work(point: Population, times: FloatArray) -> tuple[float, float, float]:
    """The length of a run, the animals that it infects, and the total time that animals spend awake."""
    (rate, across, speed), animal, frame = _front(point), point.typical, point.frame
    width, height, density = frame.width, frame.height, point.animals / (frame.width * frame.height)
    # Animals wake about a roaming infective itself, and otherwise about its home.
    waking = 5 * math.sqrt(animal.diffusion / animal.attraction) if point.changes_movement else point.reach
    nearby = min(animal.density * min(width, 2.2 * waking) * min(height, 2.2 * waking), point.animals)
    illness = 1 / max(animal.removal, 1e-250)
    dying_out = min(illness / (1 - min(rate * illness, 0.8)), point.duration)
    takes_off = max(1 - animal.removal / rate / across, 0.0)
    if takes_off == 0:
        return dying_out, 2.0, nearby * dying_out

    speed *= takes_off
    saturation = math.log(1 + nearby) * (1 / (rate * takes_off) + point.latent_period)
    loneliest = math.sqrt(math.log(point.animals) / (math.pi * animal.density)) if point.homes == "random" else 0.0
    straggling = min(saturation / _chance_across(point, loneliest), illness * math.log(1 + point.animals))
    if goal(point) < math.inf:
        length = max(point.finish_line / speed + saturation / 2, times[-1] if len(times) else 0.0)
    else:
        length = horizon(point, times)
    if not point.replenishes:
        length = min(length, math.hypot(width, height) / (2 * speed) + saturation + straggling)
    span = 2 * speed * length
    infected = density * min(width, span) * min(height, span)
    woken = density * min(width, span + 2 * point.reach) * min(height, span + 2 * point.reach)
    lingering = length if point.replenishes else min(saturation, 2 * illness + point.latent_period)
    awake = min(woken * min(0.8 * length, 1.5 * point.reach / speed + lingering), nearby * (infected + 1) * illness)
    return takes_off * length, takes_off * infected, takes_off * awake + (1 - takes_off) * nearby * dying_out


def _map_cells(point: Population) -> int:
    frame = map_frame(point)
    return frame.columns * frame.rows if frame else 0


def theory_seconds(point: Population, times: FloatArray) -> float:
    return 2e-3 + 1e-2 * bool(point.latent_period) + 5e-3 * bool(point.range_variation)


def simulation_seconds(point: Population, times: FloatArray) -> float:
    fixed = 1e-4 + 1e-7 * point.animals + 1e-8 * _map_cells(point)
    if point.contact_rate == 0 or point.animals == 1:
        return fixed
    length, infected, awake = _work(point, times)
    return fixed + 1.5e-7 * infected + (3e-8 * length + 2.5e-8 * awake) / point.time_step


def images(point: Population) -> float:
    return 1.0 if point.land else (1 + 2 * point.reach / point.width) * (1 + 2 * point.reach / point.height)


def network_seconds(point: Population, times: FloatArray) -> float:
    infected = _work(point, times)[1] if point.contact_rate else 0.0
    patches = min(300.0, 8 * point.typical.density * point.reach**2) + 2 * images(point)
    return 1e-4 + 1e-7 * point.animals + 1e-8 * _map_cells(point) + infected * (3e-7 + 1.5e-8 * patches)


def megabytes(point: Population, times: FloatArray) -> float:
    frame = point.frame
    return 3e-4 * point.animals + 2e-5 * frame.columns * frame.rows + 2e-4 * _map_cells(point)
