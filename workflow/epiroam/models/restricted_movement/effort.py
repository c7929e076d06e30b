"""What `exact` and `simulation` cost, and when they cannot run."""

import math

from epiroam.modelling.ceilings import too_costly
from epiroam.models.restricted_movement.counts import log_transmissions
from epiroam.models.restricted_movement.mesh import plan_meshes
from epiroam.models.restricted_movement.parameters import Epidemic
from epiroam.numerics.arrays import FloatArray

_MOST_TRANSMISSIONS = 1e11
# The profile is resolved for (r − μ)t and rt up to these.
_MOST_GROWTH, _MOST_GENERATIONS = 50, 2000
CELLS_EACH_SIDE = 100


def needs_duration(point: Epidemic, times: FloatArray) -> str | None:
    if math.isinf(point.duration) and point.growth_rate <= 0:
        return "with removal_rate at least transmission_rate there is no default duration; give a finite one"
    return None


def _transmissions(point: Epidemic) -> float:
    return math.exp(min(log_transmissions(point, point.duration), 700))


def simulation_seconds(point: Epidemic, times: FloatArray) -> float:
    """The first few thousand transmissions cost more, because they leave lanes empty."""
    transmissions = _transmissions(point)
    return 1.5e-6 + 1e-8 * len(times) + 1e-8 * transmissions + 1.2e-8 * min(transmissions, 2000)


def refuse_simulation(point: Epidemic, times: FloatArray) -> str | None:
    if math.isinf(point.duration):
        return "a growing epidemic cannot be simulated for ever; give a finite duration, or use theory for c*"
    if _transmissions(point) <= _MOST_TRANSMISSIONS:
        return None
    power, fraction = divmod(log_transmissions(point, point.duration) / math.log(10), 1)
    return (
        f"a duration of {point.duration:.6g} means about {10**fraction:.1f}e+{power:.0f} infections in each run, and "
        f"at most {_MOST_TRANSMISSIONS:.0e} can be simulated; shorten it, or use the method exact, which gives the "
        "front's whole distribution without following anyone"
    )


def exact_seconds(point: Epidemic, times: FloatArray) -> float:
    """Removal takes a second solution, and diffusion a smoothing at each step."""
    per_update = (2.2e-9 if point.diffusion == 0 else 5e-9) * (2 if point.removal_rate else 1)
    seconds = 1e-4
    for mesh, served in plan_meshes(point, times):
        seconds += 0.005 + 0.005 * len(served) + per_update * sum(map(mesh.work, mesh.refinements))
    return seconds


def exact_megabytes(point: Epidemic, times: FloatArray) -> float:
    numbers = 0.0
    for mesh, served in plan_meshes(point, times):
        finest = mesh.refinements[-1]
        kept_steps = min(44 * len(served), mesh.steps * finest)
        numbers = max(numbers, 8 * mesh.cells(finest) + (3 * kept_steps + 400) * mesh.ahead * finest / mesh.cell)
    return 8e-6 * (numbers + 1000 * len(times))


def refuse_exact(point: Epidemic, times: FloatArray) -> str | None:
    if math.isinf(point.duration):
        return "the backward equation needs a finite duration; theory gives c*, the speed in the long run"
    seconds, megabytes = exact_seconds(point, times), exact_megabytes(point, times)
    work = f"the backward equation for a duration of {point.duration:.6g}"
    return too_costly(work, seconds, megabytes, "shorten it, or use theory for c*, the speed in the long run")


def skip_profile(point: Epidemic, times: FloatArray) -> str | None:
    if not times.any():
        return "the profile needs times, with one above 0"
    if point.growth_rate * times[-1] > _MOST_GROWTH or point.transmission_rate * times[-1] > _MOST_GENERATIONS:
        return f"the profile is resolved only while (r − μ)t ≤ {_MOST_GROWTH} and rt ≤ {_MOST_GENERATIONS}; end sooner"
    return None


def profile_seconds(point: Epidemic, times: FloatArray) -> float:
    return sum(0.15 + 0.02 * point.transmission_rate * time + 0.04 * max(point.growth_rate * time, 0) for time in times)


def profile_megabytes(point: Epidemic, times: FloatArray) -> float:
    return 100 + 1.0 * point.transmission_rate * times[-1] + 8 * max(point.growth_rate * times[-1], 0)
