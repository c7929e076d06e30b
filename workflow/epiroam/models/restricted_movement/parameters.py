"""The parameters of Reluga, Medlock & Galvani (2006), and the ratios that order their limits (Fig. 2)."""

import math
from collections.abc import Mapping
from typing import Any

from epiroam.models import Group, Parameters, parameter

PAPER_INFECTED = 2e6


def time_to_reach(infected: float, values: Mapping[str, Any]) -> float:
    """When the mean number infected, exp((r − μ)t), reaches `infected`. It never does if μ ≥ r."""
    growth = values["transmission_rate"] - values["removal_rate"]
    return math.log(infected) / growth if growth > 0 else math.inf


def _ratio(top: float, attraction: float) -> float:
    return top / attraction if attraction else math.inf


class Epidemic(Parameters):
    """An epidemic among animals that are each drawn towards a home, on a line."""

    transmission_rate: float = parameter("transmission rate", symbol="r", unit="1/time", gt=0)
    removal_rate: float = parameter("removal rate", default=0.0, symbol="μ", unit="1/time", ge=0)
    diffusion: float = parameter("diffusion of infectives", symbol="Dᵢ", unit="length²/time", ge=0)
    attraction: float = parameter("attraction of infectives", symbol="αᵢ", unit="1/time", ge=0)
    susceptible_diffusion: float = parameter(
        "diffusion of susceptibles",
        symbol="Dₛ",
        unit="length²/time",
        ge=0,
        automatic=lambda values: values["diffusion"],
        automatic_text="diffusion",
    )
    susceptible_attraction: float = parameter(
        "attraction of susceptibles",
        symbol="αₛ",
        unit="1/time",
        ge=0,
        automatic=lambda values: values["attraction"],
        automatic_text="attraction",
    )
    duration: float = parameter(
        "duration",
        symbol="T",
        unit="time",
        gt=0,
        infinite=True,
        automatic=lambda values: time_to_reach(PAPER_INFECTED, values),
        automatic_text="ln(2·10⁶)/(r − μ), when two million are infected on average; inf if μ ≥ r",
    )

    @property
    def growth_rate(self) -> float:
        return self.transmission_rate - self.removal_rate

    @property
    def infective_variance(self) -> float:
        """The variance of an infective's offset from home, once it has settled (Eq. 2.4)."""
        return _ratio(self.diffusion, self.attraction)

    @property
    def susceptible_variance(self) -> float:
        """s², the variance of an animal's offset from home when it is infected (Eq. 2.5)."""
        return _ratio(self.susceptible_diffusion, self.susceptible_attraction)

    def displacement_variance(self, age: float) -> float:
        """V(t), the variance of an infective's displacement from where it was infected (Eq. 2.10)."""
        if not self.attraction:
            return 2 * self.diffusion * age
        relaxed = -math.expm1(-self.attraction * age)
        return relaxed * (self.susceptible_variance * relaxed + self.infective_variance * (2 - relaxed))

    def conflict(self) -> str | None:
        if self.diffusion == self.attraction == 0:
            return "infectives never move: give a diffusion or an attraction above 0"
        if self.attraction and not self.susceptible_attraction:
            return "with susceptible_attraction 0 a new infective is infinitely far from home, so attraction must be 0"
        if self.diffusion == self.susceptible_diffusion == 0:
            return "nobody moves: with diffusion 0, give a susceptible_diffusion above 0 (it defaults to diffusion)"
        return None


def _diffusion_from_ratio(ratio: float, values: Mapping[str, Any]) -> float:
    diffusion, attraction = values.get("susceptible_diffusion"), values.get("susceptible_attraction")
    if not isinstance(diffusion, float):
        raise ValueError("susceptible_diffusion must be given too")
    if values["attraction"] == 0:
        raise ValueError("this group needs an attraction above 0")
    return ratio * diffusion * (values["attraction"] / attraction if isinstance(attraction, float) else 1)


def _duration_from_infected(infected: float, values: Mapping[str, Any]) -> float:
    growth = values["transmission_rate"] - values["removal_rate"]
    if infected <= 0 or growth * math.log(infected) <= 0:
        raise ValueError("the mean number infected, exp((r − μ)t), never reaches this value")
    return math.log(infected) / growth


GROUPS = (
    Group(
        name="relative_transmission",
        description="transmission over attraction",
        symbol="r/αᵢ",
        value=lambda point: _ratio(point.transmission_rate, point.attraction),
        sets="transmission_rate",
        solve=lambda ratio, values: ratio * values["attraction"],
    ),
    Group(
        name="relative_removal",
        description="removal over transmission",
        symbol="μ/r",
        value=lambda point: point.removal_rate / point.transmission_rate,
        sets="removal_rate",
        solve=lambda ratio, values: ratio * values["transmission_rate"],
    ),
    Group(
        name="relative_diffusion",
        description="diffusion over advection",
        symbol="Dᵢαₛ/(Dₛαᵢ)",
        value=lambda point: point.infective_variance / point.susceptible_variance,
        sets="diffusion",
        solve=_diffusion_from_ratio,
    ),
    Group(
        name="expected_infected",
        description="mean number infected at the end",
        symbol="N",
        value=lambda point: math.exp(point.growth_rate * point.duration),
        sets="duration",
        solve=_duration_from_infected,
    ),
)
