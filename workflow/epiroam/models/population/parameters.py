"""The parameters of a population, and what follows from them."""

import math
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any, Literal

from epiroam.common.values import rounded
from epiroam.models import File, Group, Parameters, parameter
from epiroam.models.population.land import MOVEMENT_COLUMNS, Land, land_of
from epiroam.models.population.rasters import Frame
from epiroam.models.population.scales import Typical, automatic_step, is_unchanged, literal_step, matched_step, typical

# The area in which an animal spends 95% of its time, in units of D/γ.
HOME_RANGE_AREA = 2 * math.pi * math.log(20)
# Homes further apart than the contact radius plus this many spreads σ make e⁻¹⁸ of all contacts, and are left out.
REACH_IN_SPREADS = 6.0

_LANDSCAPES = ("habitat", "homes_file")

_added = partial(parameter, added=True)


def _from_landscape(name: str, values: Mapping[str, Any]) -> float:
    land = land_of(values)
    if land and name in ("width", "height"):
        return getattr(land.frame, name)
    if land and (found := land.density if name == "density" else land.medians.get(name)):
        return found
    raise ValueError(f"no habitat or homes_file supplies it, so give {name} a value")


def _supplied(name: str, text: str, *files: str) -> dict[str, Any]:
    return {"automatic": partial(_from_landscape, name), "automatic_text": f"required, or {text}", "only_beside": files}


def _middle(axis: int, values: Mapping[str, Any]) -> float:
    land = land_of(values)
    return land.frame.middle[axis] if land else 0.0


class Population(Parameters):
    """Animals that walk about their homes on a landscape, and infect each other on contact."""

    width: float = parameter(
        "landscape width", symbol="W", unit="length", gt=0, **_supplied("width", "the landscape's", *_LANDSCAPES)
    )
    height: float = parameter(
        "landscape height", symbol="L", unit="length", gt=0, **_supplied("height", "the landscape's", *_LANDSCAPES)
    )
    density: float = parameter(
        "density of animals", symbol="ρ", unit="1/length²", gt=0, **_supplied("density", "the table's", "homes_file")
    )
    homes: Literal["random", "grid"] = parameter("layout of the homes", default="random")
    diffusion: float = parameter(
        "diffusion constant",
        symbol="D",
        unit="length²/time",
        gt=0,
        **_supplied("diffusion", "the table's median", "homes_file"),
    )
    attraction: float = parameter(
        "attraction to home",
        symbol="γ",
        unit="1/time",
        gt=0,
        **_supplied("attraction", "the table's median", "homes_file"),
    )
    contact_rate: float = parameter("infection rate in contact", symbol="C", unit="1/time", ge=0, infinite=True)
    contact_radius: float = parameter("contact radius", symbol="b", unit="length", gt=0)
    recovery_rate: float = parameter("recovery rate", symbol="μ", unit="1/time", default=0.0, ge=0)
    duration: float = parameter(
        "duration of a run",
        symbol="T",
        unit="time",
        ge=0,
        infinite=True,
        automatic=lambda values: max(values["times"], default=math.inf),
        automatic_text="the last of `times`, or without them the epidemic's end",
    )

    latent_period: float = _added("mean latent period", unit="time", default=0.0, ge=0)
    latent_stages: int = _added("stages of the latent period", default=1, ge=1, le=1000)
    fatality: float = _added("share of infectious periods that end in death", default=0.0, ge=0, le=1)
    waning_rate: float = _added("rate at which immunity wanes", unit="1/time", default=0.0, ge=0)
    death_rate: float = _added("natural death rate", unit="1/time", default=0.0, ge=0)
    refill_rate: float = _added("rate at which an empty home refills", unit="1/time", default=0.0, ge=0)
    infected_diffusion: float = parameter(
        "diffusion constant while infectious",
        symbol="D_i",
        unit="length²/time",
        ge=0,
        automatic=lambda values: values["diffusion"],
        automatic_text="the healthy one",
    )
    infected_attraction: float = parameter(
        "attraction to home while infectious",
        symbol="γ_i",
        unit="1/time",
        ge=0,
        automatic=lambda values: values["attraction"],
        automatic_text="the healthy one",
    )
    range_variation: float = _added("standard deviation of ln(range area)", default=0.0, ge=0, le=3)

    culled_fraction: float = _added("share culled in the control zone", default=0.0, ge=0, le=1)
    vaccinated_fraction: float = _added("share of the rest vaccinated", default=0.0, ge=0, le=1)
    control_from: float = _added("start of the control band", unit="length", default=0.0, ge=0)
    control_to: float = _added("end of the control band", unit="length", default=math.inf, ge=0, infinite=True)
    control_map: File | None = _added("raster of the control zone", default=None)

    habitat: File | None = _added("raster that multiplies the density", default=None)
    homes_file: File | None = _added("table of homes", default=None)
    first_x: float = parameter(
        "x of the first case", unit="length", automatic=partial(_middle, 0), automatic_text="the middle"
    )
    first_y: float = parameter(
        "y of the first case", unit="length", automatic=partial(_middle, 1), automatic_text="the middle"
    )
    map_cell: float = _added("side of a map's cell, or 0 to have it chosen", unit="length", default=0.0, ge=0)

    time_step: float = parameter(
        "time step",
        symbol="Δt",
        unit="time",
        gt=0,
        automatic=automatic_step,
        automatic_text="the longest with no visible bias",
    )

    def conflict(self) -> str | None:
        if self.control_to < self.control_from:
            return "control_to is less than control_from"
        if self.control_map and (self.control_from > 0 or self.control_to < math.inf):
            return "control_map and the band from control_from to control_to both set the zone; keep one"
        try:
            land = self.land
        except ValueError as error:
            return str(error)
        if land is None and (self.first_x or self.first_y):
            return "first_x and first_y need a habitat or a homes_file; on the periodic rectangle all places are alike"
        if land:
            frame, (x, y) = land.frame, land.frame.middle
            if math.hypot(self.first_x - x, self.first_y - y) > math.hypot(frame.width, frame.height) + self.reach:
                return f"first_x and first_y lie far outside the landscape, whose middle is at {x:.7g}, {y:.7g}"
        return None

    def unused(self) -> Collection[str]:
        land = self.land
        names = [f"infected_{name}" for name in MOVEMENT_COLUMNS if is_unchanged(self.__dict__, name)]
        names += ["latent_stages"] if self.latent_period == 0 else []
        if land is None:
            return [*names, "first_x", "first_y", "map_cell"]
        return [*names, "width", "height", *(() if land.habitat else ("density", "homes"))]

    def _keyed(self) -> Mapping[str, Any]:
        """Results at the automatic step are filed under the literal step, which gives the same epidemic more slowly."""
        if not (matched := matched_step(self.__dict__)):
            return self.__dict__
        literal = rounded(literal_step(self.typical, self.duration))
        stand_in = {rounded(matched): literal, literal: f"{literal} by choice"}
        return self.__dict__ | {"time_step": stand_in.get(self.time_step, self.time_step)}

    @property
    def land(self) -> Land | None:
        return land_of(self.__dict__)

    @property
    def typical(self) -> Typical:
        return typical(self.__dict__)

    @property
    def frame(self) -> Frame:
        """A grid that covers the landscape. The periodic rectangle has the first case at its middle, the origin."""
        land = self.land
        return land.frame if land else Frame(-self.width / 2, self.height / 2, self.width, self.height, 1, 1)

    @property
    def animals(self) -> int:
        """The number of homes."""
        if (land := self.land) is None:
            return round(min(self.density * self.width * self.height, 1e18))
        return round(min(self.density * land.area, 1e18)) if land.habitat else len(land.columns["home_x"])

    @property
    def changes_movement(self) -> bool:
        return not all(is_unchanged(self.__dict__, name) for name in MOVEMENT_COLUMNS)

    @property
    def varies(self) -> bool:
        """Whether the animals differ in their movement."""
        land = self.land
        return self.range_variation > 0 or bool(land and land.medians)

    @property
    def replenishes(self) -> bool:
        """Whether a home can come to hold a susceptible again."""
        empties = self.fatality or self.death_rate or self.culled_fraction
        return self.waning_rate > 0 or bool(self.refill_rate and empties)

    @property
    def controlled(self) -> bool:
        return self.culled_fraction > 0 or self.vaccinated_fraction > 0

    @property
    def matched(self) -> bool:
        """Whether the simulation replaces the contact disk by one of the same scattering length."""
        return math.isinf(self.contact_rate) or self.time_step == rounded(matched_step(self.__dict__) or 0.0)

    @property
    def spread(self) -> float:
        """σ, the standard deviation along one axis of a pair's separation, at the end of an infectious period."""
        animal = self.typical
        healthy = animal.diffusion / animal.attraction
        if not self.changes_movement:
            return math.sqrt(2 * healthy)
        ending = animal.removal or animal.infection_rate or animal.attraction
        own = (ending * healthy + 2 * animal.infected_diffusion) / (ending + 2 * animal.infected_attraction)
        return math.sqrt(healthy + own)

    @property
    def reach(self) -> float:
        """The home distance beyond which two animals never meet, if all move alike."""
        return self.contact_radius + REACH_IN_SPREADS * self.spread

    @property
    def transmission_rate(self) -> float:
        """r = Cρπb², the rate at which an infective would infect if everyone about it stayed susceptible."""
        return self.contact_rate * _contact_neighbours(self.__dict__)

    @property
    def grid_rows(self) -> int:
        return min(max(round(self.height * math.sqrt(self.density)), 1), self.animals)

    @property
    def finish_line(self) -> float:
        """How far the front can go before it feels the edge, or the other front coming round the back."""
        land = self.land
        room = max(self.first_x - land.span[0], land.span[1] - self.first_x) if land else self.width / 2
        return room - min(self.contact_radius + 3 * self.spread, room / 2)

    @property
    def open_ended(self) -> bool:
        """Whether neither a duration nor the epidemic itself is sure to end a run."""
        lasting = self.replenishes or self.recovery_rate + self.death_rate == 0
        return math.isinf(self.duration) and lasting and self.contact_rate > 0

    @property
    def endless(self) -> bool:
        """Whether nothing stops the infection from reaching every animal in the end."""
        untouched = self.land is None and not self.controlled
        return self.open_ended and self.recovery_rate + self.death_rate == 0 and untouched


def _known(name: str, values: Mapping[str, Any]) -> float:
    """Groups are solved before the defaults that a table of homes supplies."""
    return values[name] if isinstance(values.get(name), float) else _from_landscape(name, values)


def _contact_neighbours(values: Mapping[str, Any]) -> float:
    return _known("density", values) * math.pi * values["contact_radius"] ** 2


def _home_range(values: Mapping[str, Any]) -> float:
    return HOME_RANGE_AREA * _known("diffusion", values) / _known("attraction", values)


def _contact_rate_for_reproduction(number: float, values: Mapping[str, Any]) -> float:
    if values["recovery_rate"] == 0:
        raise ValueError("it needs a recovery_rate above 0")
    return number * values["recovery_rate"] / _contact_neighbours(values)


GROUPS = (
    Group(
        name="neighbours",
        description="neighbours in a home range",
        symbol="n",
        value=lambda point: point.density * _home_range(point.__dict__),
        sets="density",
        solve=lambda neighbours, values: neighbours / _home_range(values),
    ),
    Group(
        name="transmission_ratio",
        description="transmission over attraction",
        symbol="r/γ",
        value=lambda point: point.transmission_rate / point.attraction,
        sets="contact_rate",
        solve=lambda ratio, values: ratio * _known("attraction", values) / _contact_neighbours(values),
    ),
    Group(
        name="reproduction_number",
        description="well-mixed reproduction number",
        symbol="r/μ",
        value=lambda point: point.transmission_rate / point.recovery_rate,
        sets="contact_rate",
        solve=_contact_rate_for_reproduction,
    ),
    Group(
        name="control_width",
        description="width of the control band",
        symbol="w",
        unit="length",
        value=lambda point: point.control_to - point.control_from,
        sets="control_to",
        solve=lambda width, values: values["control_from"] + width,
    ),
)
