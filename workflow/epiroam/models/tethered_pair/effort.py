"""What the methods cost, and when they cannot run. All of it is rough, and quick enough for planning."""

import math

from epiroam.models.tethered_pair.mesh import MOST_BAND, band, needs_mesh, refinements, rulers
from epiroam.models.tethered_pair.parameters import Pair
from epiroam.models.tethered_pair.steps import CLEARANCE, horizon, plan_walk
from epiroam.numerics.arrays import FloatArray

_MOST_STEPS = 1e9
NO_MEMORY = "no memory, since the ν method is unphysical here, with a probability that falls or passes 1"


def _octaves(times: FloatArray) -> float:
    later = times[times > 0]
    return min(len(later), 1 + math.log2(later[-1] / later[0])) if len(later) else 0


def theory_seconds(pair: Pair, times: FloatArray) -> float:
    each_octave = {"point": 1e-3, "range": 1.5e-3, "disk": 1e-2, "ring": 5e-3}[pair.contact]
    return each_octave * (3 + _octaves(times)) + 8e-4 * len(times)


def skip_kernels(pair: Pair, times: FloatArray) -> str | None:
    if not len(times):
        return "μ, ν and the memory are curves, and need times"
    return "a pair that infects at once has no memory function" if pair.infects_at_once else None


def kernels_seconds(pair: Pair, times: FloatArray) -> float:
    """On the plane, the probability is checked first."""
    return theory_seconds(pair, times) + 0.2 * pair.geometry.planar


def exact_seconds(pair: Pair, times: FloatArray) -> float:
    if not needs_mesh(pair, times):
        return 1e-4
    along, around = rulers(pair, times)
    # A pair that is swept in from afar needs marching, which costs dozens of windows.
    swept = abs(pair.geometry.start - pair.home_distance) > 8 * pair.geometry.spread
    windows = math.ceil(_octaves(times) / 4.3) * (40 if swept else 1)
    if around.size(1) == 1:
        return 0.01 + windows * 0.012 + 1e-4 * len(times)
    return 0.015 + 1e-4 * len(times) + band(along, around, 6) * (5e-8 + 1.5e-7 * windows)


def exact_megabytes(pair: Pair, times: FloatArray) -> float:
    return (32e-6 * MOST_BAND if pair.geometry.planar else 100) + 0.03 * len(times)


def refuse_exact(pair: Pair, times: FloatArray) -> str | None:
    if needs_mesh(pair, times) and len(refinements(*rulers(pair, times))) < 3:
        widths = pair.geometry.extent / pair.geometry.spread
        return f"the homes, the start and the contact span {widths:.3g} σ, which needs too fine a mesh; use theory"
    return None


def _rim_density(pair: Pair) -> float:
    """The stationary density of the distance between the animals at the contact, or at its rim."""
    geometry, spread = pair.geometry, pair.geometry.spread
    density = math.exp(-min((geometry.home_gap / spread) ** 2 / 2, 300)) / spread
    if not geometry.planar:
        return 0.4 * density
    return density * geometry.radius / math.sqrt(spread**2 + 2 * math.pi * geometry.radius * geometry.home)


def _mean_time(pair: Pair) -> float:
    """The time to settle at home, and then to reach the contact and to infect there."""
    geometry, spread, strength = pair.geometry, pair.geometry.spread, pair.strength
    settling = math.log1p((abs(geometry.start - geometry.home) + geometry.start_gap) / spread) / geometry.attraction
    layer = spread / (0.8 + geometry.home_gap / spread)
    search = layer if geometry.stationary else min(layer, geometry.start_gap)
    if geometry.planar:
        search = geometry.radius * math.log1p(search / geometry.radius)
        on_the_way = (abs(geometry.start) - geometry.radius) * (geometry.home - geometry.radius) < 0
    else:
        on_the_way = any((geometry.start - site) * (geometry.home - site) < 0 for site in geometry.sites)
    if geometry.contact == "disk" and strength < math.inf:
        if geometry.home + spread < geometry.radius:
            return 1 / strength + (0 if geometry.starts_in_contact else settling)
        skin = math.sqrt(geometry.diffusivity / strength)
        if geometry.starts_in_contact and geometry.start_gap > 20 * skin:
            return 1 / strength
        strength *= min(geometry.radius / 2, layer, skin)
    waiting = (1 / strength + search / geometry.diffusivity) / _rim_density(pair)
    # A pair that must pass the contact on its way home waits only if it gets through.
    return settling + waiting / (1 + strength * layer / geometry.diffusivity if on_the_way else 1)


def _steps(pair: Pair, times: FloatArray) -> float:
    """In one run."""
    if pair.foregone:
        return 0.0
    walk = plan_walk(pair, times)
    span = min(walk.horizon, _mean_time(pair)) if pair.attraction else walk.horizon
    if pair.trapped:
        span = min(span, walk.radius**2 / walk.diffusivity)
    near = 1 / walk.strength if walk.filled else walk.near
    if walk.narrow:
        near = min(near, (walk.radius / CLEARANCE) ** 2 / walk.diffusivity)
    if not span > near:
        return 1.0
    zone = CLEARANCE * math.sqrt(2 * walk.diffusivity * near)
    approach = 2 * CLEARANCE**2 * math.log1p(min(pair.geometry.extent, math.sqrt(walk.diffusivity * span)) / zone)
    if not pair.attraction:
        # Between the close sites of a range, the steps are short until the pair infects or has wandered off.
        lingering = min(math.sqrt(walk.diffusivity * span), walk.diffusivity / walk.strength) / zone * walk.narrow
        return min(span / near, 1 + 2 * approach + CLEARANCE**2 * (2 * math.log(span / near) + 8 * lingering))
    visits = _rim_density(pair) * (4 * zone / near + 8 * CLEARANCE**2 * walk.diffusivity / (walk.radius + zone))
    return 1 + min(span / near, approach + span * (12 * pair.attraction + visits))


def simulation_seconds(pair: Pair, times: FloatArray) -> float:
    return 5e-8 + (3e-8 if pair.geometry.planar else 1.5e-8) * _steps(pair, times)


def skip_simulation(pair: Pair, times: FloatArray) -> str | None:
    if not pair.has_rate and horizon(pair, times) == math.inf:
        return "without attraction the mean infection time is infinite; give times or a lifetime"
    return None


def refuse_simulation(pair: Pair, times: FloatArray) -> str | None:
    steps = _steps(pair, times)
    if steps <= _MOST_STEPS:
        return None
    return (
        f"a run would take about {steps:.0e} steps, and at most {_MOST_STEPS:.0e} can be simulated; give times that "
        "end sooner, or use exact"
    )
