"""Which kernel to use, what it costs, and when it cannot run."""

import math

from epiroam.modelling.ceilings import too_costly
from epiroam.models.run_and_tumble.parameters import Swarm
from epiroam.numerics.arrays import FloatArray

_EXACT_COUNT = 2**53
_MOST_PIXELS = 20_000_000


def _every_update_seconds(swarm: Swarm) -> float:
    """For one step."""
    return 2.3e-9 * swarm.particles + 4e-8


def _skipping_seconds(swarm: Swarm) -> float:
    """For one step of a settled ring, whose events are its reversals and the moves of its free particles."""
    particles, escapes = swarm.particles, 2 * swarm.tumble_rate * (swarm.sites - swarm.particles)
    return 1e-8 * particles * swarm.tumble_rate + 8e-9 * particles * escapes / (particles + escapes)


def skips_jammed(swarm: Swarm) -> bool:
    """The choice depends on the parameters alone, so that a seed gives the same numbers on every machine."""
    return _skipping_seconds(swarm) < _every_update_seconds(swarm)


def _step_seconds(swarm: Swarm) -> float:
    return min(_skipping_seconds(swarm), _every_update_seconds(swarm))


def _spreading_steps(swarm: Swarm) -> float:
    """Until both fronts have recovered, or they have gone round the ring."""
    if swarm.tumble_rate == 0:
        return swarm.sites
    gap = swarm.sites / swarm.particles
    crossings = min(swarm.particles, 1 + swarm.sites * math.sqrt(swarm.tumble_rate / 8))
    round_the_ring = swarm.sites + crossings * (1 / swarm.tumble_rate + swarm.tumble_rate * gap**2 / 2)
    return min(round_the_ring, 1.5 / swarm.recovery_rate) if swarm.recovery_rate else round_the_ring


def _burn_in_seconds(swarm: Swarm) -> float:
    """Before they first jam, all the particles run."""
    running = min(swarm.burn_in * swarm.particles, 3 * swarm.sites)
    return 8e-5 + 2e-8 * swarm.sites + 8e-9 * running + swarm.burn_in * _step_seconds(swarm)


def simulation_seconds(swarm: Swarm, times: FloatArray) -> float:
    cures = 6e-8 * swarm.recovery_rate * swarm.particles
    return _burn_in_seconds(swarm) + _spreading_steps(swarm) * (1.5 * _step_seconds(swarm) + cures)


def megabytes(swarm: Swarm, times: FloatArray) -> float:
    return 6e-5 * swarm.particles


def _refuse(swarm: Swarm, times: FloatArray, steps: float, seconds: float) -> str | None:
    """An epidemic may last many times its expected `steps`."""
    advice = "use fewer sites, a higher tumble_rate or a shorter burn_in"
    if max(swarm.burn_in, 100 * steps) * swarm.particles >= _EXACT_COUNT:
        return f"a run would make more updates than its clock can count; {advice}"
    return too_costly("one run", seconds, megabytes(swarm, times), advice)


def refuse_simulation(swarm: Swarm, times: FloatArray) -> str | None:
    return _refuse(swarm, times, _spreading_steps(swarm), simulation_seconds(swarm, times))


def skip_picture(swarm: Swarm, times: FloatArray) -> str | None:
    return None if swarm.picture_sites and len(times) else "the picture needs times and picture_sites"


def picture_seconds(swarm: Swarm, times: FloatArray) -> float:
    return _burn_in_seconds(swarm) + swarm.particles * (1.5e-8 * times[-1] + 3e-9 * len(times))


def refuse_picture(swarm: Swarm, times: FloatArray) -> str | None:
    if min(swarm.picture_sites, swarm.sites) * len(times) > _MOST_PIXELS:
        return f"the picture would have more than {_MOST_PIXELS:,} pixels; use fewer times or picture_sites"
    return _refuse(swarm, times, times[-1], picture_seconds(swarm, times))


def skip_fit(swarm: Swarm, times: FloatArray) -> str | None:
    return None if (times >= 1).sum() >= 4 else "the fit needs four or more times after the first step"
