"""The separation of the two animals, an Ornstein–Uhlenbeck process, and the place where it makes contact."""

import math
from typing import Literal, NamedTuple

Contact = Literal["point", "range", "disk", "ring"]


class Geometry(NamedTuple):
    """All of a pair but its rates of contact and loss. `home` and `start` lie on the x axis, and the contact at 0.

    `diffusivity` is the separation's, which is twice each animal's. With `stationary`, the start is drawn from the
    steady state, and `start` is its mean, the home.
    """

    contact: Contact
    diffusivity: float
    attraction: float
    home: float
    radius: float
    start: float
    stationary: bool = False

    @property
    def planar(self) -> bool:
        return self.contact in ("disk", "ring")

    @property
    def sites(self) -> tuple[float, ...]:
        """Where the contact, or its rim, meets the x axis."""
        return (self.radius, -self.radius) if self.radius else (0.0,)

    @property
    def spread(self) -> float:
        """σ, the stationary standard deviation along each axis."""
        return math.sqrt(self.diffusivity / self.attraction) if self.attraction else math.inf

    @property
    def start_gap(self) -> float:
        """From the nearest start to the contact, or to its rim."""
        return 0.0 if self.stationary else abs(abs(self.start) - self.radius)

    @property
    def home_gap(self) -> float:
        """From the home to the contact, or to its rim."""
        return abs(self.home - self.radius)

    @property
    def starts_in_contact(self) -> bool:
        return (self.start_gap == 0 and not self.stationary) or (self.contact == "disk" and self.encloses_start)

    @property
    def encloses_start(self) -> bool:
        return abs(self.start) < self.radius and not self.stationary

    @property
    def extent(self) -> float:
        """No two of the home, the start and the contact's points are further apart than this."""
        return self.home + abs(self.start) + 2 * self.radius
