"""What is kept of one animal's fit."""

import json
import math
from dataclasses import asdict, dataclass, field

# How the name of every simulated animal starts.
SIMULATED = "simulated-"
UNKNOWN = (math.nan, math.nan, math.nan)

# The units and meaning of everything that has an interval.
ESTIMATES = {
    "area": ("m2", "area of the ellipse that holds 95% of the positions"),
    "position_time": ("day", "time to cross the range, τ_p"),
    "velocity_time": ("day", "time for which a direction is kept, τ_v"),
    "diffusion": ("m2/day", "diffusion constant per axis, √det Σ / τ_p"),
    "attraction": ("1/day", "pull towards home, 1 / τ_p"),
    "home_x": ("m", "centre of the range, eastwards"),
    "home_y": ("m", "centre of the range, northwards"),
    "major_axis": ("m", "longer half-axis of the 95% ellipse"),
    "minor_axis": ("m", "shorter half-axis of the 95% ellipse"),
    "orientation": ("degree", "direction of the longer axis, from x towards y"),
    "location_error": ("m", "standard deviation per axis of the median fix's error"),
}


@dataclass(frozen=True)
class Fit:
    """`estimates` holds each value with its lower and upper limit.

    `log_variances` has the sampling variance of ln area, and of ln position_time and ln diffusion, as far as the track
    pins them down.
    """

    fixes: int
    days: float
    process: str = ""
    log_likelihood: float = math.nan
    effective_samples: float = math.nan
    estimates: dict[str, tuple[float, float, float]] = field(default_factory=lambda: dict.fromkeys(ESTIMATES, UNKNOWN))
    log_variances: dict[str, float] = field(default_factory=dict)
    flags: list[str] = field(default_factory=list)

    def __getitem__(self, name: str) -> float:
        return self.estimates[name][0]

    @property
    def has_home(self) -> bool:
        return math.isfinite(self.estimates["area"][2])

    @property
    def has_range(self) -> bool:
        """A track may give a rough range and still be too short to rule out a walk with no home."""
        return "area" in self.log_variances

    @property
    def has_movement(self) -> bool:
        return "position_time" in self.log_variances

    @property
    def status(self) -> str:
        """Worded as a study's is. An animal with no fit at all is not `done`."""
        flagged = "done, flagged: " if self.process else "flagged: "
        return flagged + "; ".join(self.flags) if self.flags else "done"

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Fit":
        fields = json.loads(text)
        return cls(**fields | {"estimates": {name: tuple(value) for name, value in fields["estimates"].items()}})
