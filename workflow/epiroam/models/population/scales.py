"""The natural scales of an epidemic, and the time step that they allow. All of it is quick enough for planning."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from epiroam.models.population.land import land_of

# A matched contact reaches this share of a generation's stride beyond the scattering length. The front's speed is
# too high by an amount that grows as its square; `scripts/verify` measures it.
WIDENING = 0.1

_CONTACT_PER_STEP = 0.3
_EVENTS_PER_STEP = 0.1
_EVENTS_WHILE_RELAXING = 0.005
_FEWEST_STEPS = 20
# Where contact disks join up, the front runs at a pace set by C itself, which a step must resolve or far outlast.
_CONTACT_PER_STEP_IN_CHAINS = 30


def hardness(radius: float, rate: float, diffusion: float) -> float:
    """ln(b/a) = I₀(x)/(x I₁(x)) with x = b√(C/d), for a pair whose separation has the diffusion constant d.

    From afar, the disk acts on the pair as one of radius a, its scattering length, that infects at first touch.
    """
    x = radius * math.sqrt(rate / diffusion)
    if x > 30:
        return (1 + (1 / 2 + (3 / 8 + 3 / (8 * x)) / x) / x) / x
    ratio = 0.0
    for order in range(int(x) + 12, 0, -1):
        ratio = x / (2 * order + x * ratio)
    return 1 / (x * ratio) if x * ratio else math.inf


class Typical(NamedTuple):
    """The average animal and its surroundings. `removal` is the rate at which an infectious period ends."""

    density: float
    diffusion: float
    attraction: float
    infected_diffusion: float
    infected_attraction: float
    removal: float
    contact_rate: float
    contact_radius: float

    @property
    def pair_diffusion(self) -> float:
        return self.diffusion + self.infected_diffusion

    @property
    def contact_neighbours(self) -> float:
        return self.density * math.pi * self.contact_radius**2

    @property
    def hardness(self) -> float:
        return hardness(self.contact_radius, self.contact_rate, self.pair_diffusion)

    def stride(self, rate: float) -> float:
        """How far a pair's separation changes along an axis before an event of this rate, or removal, cuts it off."""
        rate += self.removal
        own = self.infected_diffusion / max(self.infected_attraction + rate, 1e-200)
        return math.sqrt(self.diffusion / (self.attraction + rate) + own)

    @property
    def infection_rate(self) -> float:
        """The transmission rate, lowered where the time to find someone outweighs the time to infect them."""
        meeting, resistance = 2 * math.pi * self.pair_diffusion * self.density, self.hardness
        rate = meeting / (resistance + 1)
        for _ in range(5):
            rate = meeting / (resistance + math.log1p(self.stride(rate) / self.contact_radius))
        return rate


def is_unchanged(values: Mapping[str, Any], name: str) -> bool:
    """Whether an infectious animal keeps its healthy `diffusion` or `attraction`."""
    return math.isclose(values[f"infected_{name}"], values[name], rel_tol=1e-11)


def typical(values: Mapping[str, Any]) -> Typical:
    land = land_of(values)
    healthy = {name: values[name] for name in ("diffusion", "attraction")}
    own = healthy | dict(land.medians) if land else healthy
    infected = [own[name] if is_unchanged(values, name) else values[f"infected_{name}"] for name in own]
    density = (land.density or values["density"] * land.crowding) if land else values["density"]
    removal = values["recovery_rate"] + values["death_rate"]
    return Typical._make((density, *own.values(), *infected, removal, values["contact_rate"], values["contact_radius"]))


def _step_for_events(events: float, attraction: float, duration: float) -> float:
    """An animal must seldom see two events in a step. The error from missing the pull toward home is the chance of
    an event in a step, times the share of the pull that is missed."""
    relaxing = max(math.sqrt(_EVENTS_WHILE_RELAXING / (events * attraction)), _EVENTS_WHILE_RELAXING / events)
    return min(_EVENTS_PER_STEP / events, relaxing, duration / _FEWEST_STEPS or math.inf)


def literal_step(animal: Typical, duration: float) -> float:
    """The longest step that resolves the true contact disk: one contact must seldom transmit within it."""
    contact, attraction = animal.contact_rate, animal.attraction
    if math.isinf(contact):
        return 0.0
    closest_contact = -math.expm1(-(animal.contact_radius**2) * attraction / (4 * animal.diffusion))
    events = contact * (animal.contact_neighbours + closest_contact) + animal.removal
    if contact == 0 or events == 0:
        return 1 / attraction
    pull = max(attraction, animal.infected_attraction)
    return min(_CONTACT_PER_STEP / contact, _step_for_events(events, pull, duration))


def matched_step(values: Mapping[str, Any], widening: float = WIDENING) -> float | None:
    """The longest step for a contact that is matched by its scattering length; None where the true disk is as cheap."""
    animal = typical(values)
    median = math.exp(-(values["range_variation"] ** 2) / 2)
    animal = animal._replace(diffusion=median * animal.diffusion, infected_diffusion=median * animal.infected_diffusion)
    if not (rate := animal.infection_rate):
        return None
    stride, resistance = animal.stride(rate), animal.hardness
    if values["habitat"] is None and values["homes_file"] is None:
        stride = min(stride, values["width"], values["height"])
    length = animal.contact_radius * math.exp(-resistance)
    # A wide disk that infects at first touch has about twice the bias.
    widening *= 0.7 if length > widening * stride else 1.0
    radius = length + widening * stride
    gap = math.log(radius / animal.contact_radius) + resistance
    # The variance of a step that makes a disk of this radius act as one e^gap times smaller; see `contacts`.
    variance = radius**2 * gap / (1 + 0.34 / gap) if gap > 0 else (widening * stride) ** 2 / 0.34
    pull = max(animal.attraction, animal.infected_attraction)
    events = _step_for_events(rate + animal.removal, pull, values["duration"])
    step = min(variance / (2 * animal.pair_diffusion), events)
    least = 1 if animal.contact_neighbours < 1 else _CONTACT_PER_STEP_IN_CHAINS
    return step if animal.contact_rate * step >= least else None


def automatic_step(values: Mapping[str, Any]) -> float:
    return matched_step(values) or literal_step(typical(values), values["duration"])
