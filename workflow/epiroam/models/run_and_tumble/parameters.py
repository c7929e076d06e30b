"""Run-and-tumble particles on a ring of sites, and the rule for their burn-in."""

import math
from collections.abc import Mapping
from typing import Any

from epiroam.models import Parameters, parameter

_LONGEST_BURN_IN = 10**15
# A size distribution runs to this many mean sizes, where an exponential has fallen to 6e-6.
_MEAN_SIZES_LISTED = 12
_MEASURED = ("measured_cluster_size", "measured_cluster_count", "measured_crossing_time")
_ALL_THREE = f"measured herds need all of {', '.join(_MEASURED)}, each above 0"
LATTICE = ("sites", "density", "tumble_rate", "burn_in", "picture_sites")


def _particles(sites: int, density: float) -> int:
    return math.floor(sites * density + 0.5)


def settling_steps(values: Mapping[str, Any]) -> int:
    """The burn-in that brings the cluster count within about 1% of its plateau.

    Clusters grow by trading particles at random, so the time to reach the size L_c of Eq. 2 goes as L_c²/ν.
    """
    sites, density, tumble_rate = values["sites"], values["density"], values["tumble_rate"]
    if _particles(sites, density) == sites:
        return 0
    if tumble_rate == 0:
        # Each particle runs less than once round the ring before it jams for good.
        return 10 * sites + 200
    steps = 10 * density / (1 - density) / tumble_rate / tumble_rate + 200 / tumble_rate
    return math.ceil(float(f"{min(steps, _LONGEST_BURN_IN):.12g}"))


def _unless_measured(stand_in: float) -> dict[str, Any]:
    """Measured herds live on no lattice, so its parameters get a value that nothing reads."""

    def automatic(values: Mapping[str, Any]) -> float:
        if not all(values[name] for name in _MEASURED):
            raise ValueError(_ALL_THREE)
        return stand_in

    return {"automatic": automatic, "automatic_text": "required, but for measured herds", "only_beside": _MEASURED}


class Swarm(Parameters):
    sites: int = parameter("sites", default=2000, symbol="N", ge=3, le=10**7)
    density: float = parameter("density", symbol="φ", gt=0, le=1, **_unless_measured(1.0))
    tumble_rate: float = parameter("tumble rate", symbol="ν", unit="1/step", ge=0, le=1, **_unless_measured(0.0))
    recovery_rate: float = parameter("recovery rate", symbol="r", unit="1/step", ge=0, le=1)
    burn_in: int = parameter(
        "burn-in",
        unit="steps",
        ge=0,
        le=_LONGEST_BURN_IN,
        automatic=settling_steps,
        automatic_text="10φ/((1 − φ)ν²) + 200/ν",
    )
    picture_sites: int = parameter("sites in the space-time picture", default=0, ge=0, le=10**5)
    measured_cluster_size: float = parameter("measured mean herd size", default=0.0, symbol="Lc", ge=0, added=True)
    measured_cluster_count: float = parameter("measured herd count", default=0.0, symbol="Nc", ge=0, added=True)
    measured_crossing_time: float = parameter(
        "measured time from herd to herd", default=0.0, symbol="τb", unit="steps", ge=0, added=True
    )

    @property
    def measured(self) -> bool:
        """Whether the clusters are a user's own herds, and not those of the lattice."""
        return self.measured_cluster_size > 0

    @property
    def particles(self) -> int:
        """M, which is Nφ with halves rounded up."""
        return _particles(self.sites, self.density)

    @property
    def listed_sizes(self) -> tuple[int, int]:
        """The largest cluster and the largest gap that the size distributions list."""
        full, empty = self.particles, self.sites - self.particles
        return self._listed(full, empty), self._listed(empty, full)

    def _listed(self, own: int, other: int) -> int:
        if self.tumble_rate == 0 or other == 0:
            return own
        # The mean size is below the sum of Eq. 2's and that of particles placed at random.
        mean = math.sqrt(2 * own / other / self.tumble_rate) + self.sites / other
        return math.ceil(min(own, _MEAN_SIZES_LISTED * mean))

    def conflict(self) -> str | None:
        if len({getattr(self, name) > 0 for name in _MEASURED}) > 1:
            return _ALL_THREE
        if self.measured:
            least = min(self.measured_cluster_size, self.measured_cluster_count)
            return "measured_cluster_size and measured_cluster_count must be at least 1" if least < 1 else None
        return "sites × density rounds to no particle" if self.particles == 0 else None
