"""Two animals, each drawn to its own home, and the contact by which one infects the other."""

import math
from collections.abc import Collection, Mapping
from typing import Any, Literal

from epiroam.models import Group, Parameters, parameter
from epiroam.models.tethered_pair.geometry import Contact, Geometry


class Pair(Parameters):
    contact: Contact = parameter("contact")
    diffusion: float = parameter("diffusion constant", symbol="D", unit="length²/time", gt=0)
    attraction: float = parameter("attraction to home", symbol="γ", unit="1/time", ge=0)
    home_distance: float = parameter("distance between homes", symbol="H", unit="length", ge=0)
    contact_rate: float = parameter("contact rate", symbol="C", unit="length/time; disk: 1/time", ge=0, infinite=True)
    contact_radius: float = parameter("contact radius", default=0.0, symbol="b", unit="length", ge=0)
    start_distance: float = parameter(
        "start distance",
        symbol="x₀",
        unit="length",
        automatic=lambda values: values["home_distance"],
        automatic_text="home_distance",
    )
    lifetime: float = parameter(
        "mean infectious lifetime", default=math.inf, symbol="τ", unit="time", gt=0, infinite=True
    )
    start: Literal["fixed", "stationary"] = parameter("start", default="fixed", added=True)

    @property
    def geometry(self) -> Geometry:
        home, stationary = self._snapped(self.home_distance), self.start == "stationary"
        start = home if stationary else self._snapped(self.start_distance)
        return Geometry(self.contact, 2 * self.diffusion, self.attraction, home, self.contact_radius, start, stationary)

    def _snapped(self, place: float) -> float:
        """A place within rounding of the contact's centre or rim, as 0.1 + 0.2 is of 0.3, lies on it."""
        for mark in (math.copysign(self.contact_radius, place), 0.0):
            if abs(place - mark) <= 1e-12 * (self.home_distance + self.contact_radius):
                return mark + 0.0
        return place

    @property
    def sites_merged(self) -> int:
        """How many of the hazard's terms fall on each site: both of a range's, if its radius is 0."""
        return 2 if self.contact == "range" and self.contact_radius == 0 else 1

    @property
    def strength(self) -> float:
        """The contact rate of each of the geometry's sites."""
        return self.sites_merged * self.contact_rate

    @property
    def infects_at_once(self) -> bool:
        return self.contact_rate == math.inf and self.geometry.starts_in_contact

    @property
    def may_infect_at_once(self) -> bool:
        """Whether those pairs that happen to start within a disk infect at time 0."""
        return self.contact_rate == math.inf and self.contact == "disk" and self.start == "stationary"

    @property
    def foregone(self) -> bool:
        """Whether the pair infects at once or never, however it moves."""
        return self.infects_at_once or self.contact_rate == 0

    @property
    def trapped(self) -> bool:
        """Whether the pair starts within a contact that it cannot get through."""
        return self.contact_rate == math.inf and self.geometry.encloses_start

    @property
    def has_rate(self) -> bool:
        """A pair that can wander off for good has an infinite mean infection time, and so the rate 0."""
        return self.attraction > 0 or self.lifetime < math.inf or self.trapped

    def conflict(self) -> str | None:
        if self.contact == "point" and self.contact_radius > 0:
            return "a point contact has no contact_radius; leave it out, or choose the contact range"
        if self.geometry.planar and self.contact_radius == 0:
            return f"a {self.contact} contact needs a contact_radius above 0, since points never meet on a plane"
        if self.start == "stationary" and self.attraction == 0:
            return "without attraction there is no steady state to start from; use start: fixed"
        return None

    def unused(self) -> Collection[str]:
        return ("start_distance",) if self.start == "stationary" else ()


def _home_distance(values: Mapping[str, Any]) -> float:
    if values["home_distance"] == 0:
        raise ValueError("this group needs a home_distance above 0")
    return float(values["home_distance"])


def _contact_unit(contact: Contact, diffusion: float, home_distance: float) -> float:
    """The papers' unit of C: 1/τ_H for a disk, and otherwise 2D/H."""
    return 2 * diffusion / home_distance ** (2 if contact == "disk" else 1)


GROUPS = (
    Group(
        name="confinement",
        description="confinement",
        symbol="γH²/2D",
        value=lambda pair: pair.attraction * pair.home_distance**2 / (2 * pair.diffusion),
        sets="attraction",
        solve=lambda value, values: value * 2 * values["diffusion"] / _home_distance(values) ** 2,
    ),
    Group(
        name="radius_ratio",
        description="radius ratio",
        symbol="b/H",
        value=lambda pair: pair.contact_radius / pair.home_distance,
        sets="contact_radius",
        solve=lambda value, values: value * _home_distance(values),
    ),
    Group(
        name="scaled_contact_rate",
        description="scaled contact rate",
        symbol="C*",
        value=lambda pair: pair.contact_rate / _contact_unit(pair.contact, pair.diffusion, pair.home_distance),
        sets="contact_rate",
        solve=lambda value, values: (
            value * _contact_unit(values["contact"], values["diffusion"], _home_distance(values))
        ),
    ),
)
