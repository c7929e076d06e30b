"""The bias in the front's speed that comes from matching the contact disk, against the literal disk at short steps.

A bias under 1% is too small to see directly at a bearable cost. But it grows as the square of the matched radius, so
runs at four times the automatic step magnify it, and a line through the three speeds gives it at the automatic one.
"""

import math
from typing import Any

import numpy as np

from epiroam.config.points import space_of
from epiroam.models import Streams
from epiroam.models.population import MODEL
from epiroam.models.population.contacts import matched_radius
from epiroam.models.population.parameters import Population
from epiroam.models.population.scales import literal_step
from epiroam.models.population.simulation import sample
from verification.harness import seed_from

_FOXES = {"diffusion": 4e5, "attraction": 2.0, "density": 4e-6, "recovery_rate": 0.05, "width": 1.2e5, "height": 3e3}
_DENSE = {"diffusion": 0.5, "attraction": 1.0, "density": 10.0, "width": 80.0, "height": 2.0}
EPIDEMICS: dict[str, dict[str, Any]] = {
    "slow epidemic": _FOXES | {"contact_radius": 35.0, "contact_rate": 82.0},
    "fast epidemic": _DENSE | {"contact_radius": 0.02, "transmission_ratio": 75.0},
    "infinite rate in a wide disk": _FOXES | {"contact_radius": 100.0, "contact_rate": math.inf, "width": 6e4},
}
_REPLICATES = (30, 300, 600)


class _AlwaysMatched(Population):
    @property
    def matched(self) -> bool:
        return True


def _speed(point: Population, replicates: int, rng: np.random.Generator) -> tuple[float, float, float]:
    """The squared widening of the disk, the speed and its standard error."""
    speeds = sample(point, np.empty(0), Streams(str(seed_from(rng)), 0, replicates))["speed"]
    speeds, animal = speeds[~np.isnan(speeds)], point.typical
    radius = matched_radius(point, np.array([animal.pair_diffusion])).item()
    widening = radius - point.contact_radius * math.exp(-animal.hardness) if point.matched else 0.0
    return widening**2, speeds.mean(), speeds.std(ddof=1) / math.sqrt(len(speeds))


def bias(name: str, rng: np.random.Generator, scale: float) -> str:
    automatic = space_of(MODEL).point(EPIDEMICS[name], ())
    assert isinstance(automatic, Population)
    assert automatic.matched
    step = literal_step(automatic.typical, automatic.duration) or automatic.time_step / 8
    short = automatic.model_copy(update={"time_step": step})
    coarse = _AlwaysMatched.model_validate(automatic.__dict__ | {"time_step": 4 * automatic.time_step})
    runs = zip((short, automatic, coarse), _REPLICATES, strict=True)
    squares, speeds, errors = np.transpose([_speed(point, max(10, round(scale * count)), rng) for point, count in runs])
    (slope, limit), covariance = np.polyfit(squares / squares[1], speeds, 1, w=1 / errors, cov="unscaled")
    fitted, fitted_error = slope / limit, math.sqrt(covariance[0, 0]) / limit
    direct, direct_error = speeds[1] / speeds[0] - 1, math.hypot(*errors[:2]) / speeds[0]
    measured = (
        f"bias {fitted:+.2%} ± {fitted_error:.2%} by the line, and {direct:+.1%} ± {direct_error:.1%} directly "
        f"against steps {automatic.time_step / step:.0f} times shorter"
    )
    assert abs(fitted) < 0.01, measured
    assert abs(direct) < 0.01 + 3 * direct_error, measured
    return measured
