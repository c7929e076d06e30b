"""What a forecast takes from fitted tracks: the typical animal, how sure that is, and what to beware of."""

import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import NormalDist

import numpy as np

from epiroam.numerics.arrays import FloatArray

TYPICAL = "typical.json"
INPUTS = ("diffusion", "attraction", "range_variation")
# The normal scores at which each quantity's distribution is tabulated. Draws stay within them.
SCORES = np.linspace(-3, 3, 25)

_LIKELY = 0.2


@dataclass(frozen=True)
class Typical:
    """In metres and days.

    `quantiles` has a row each for ln diffusion and ln attraction of the median animal and for the standard deviation
    of ln area, at `SCORES`. `correlation` is that of their normal scores. Both are empty if no animal's movement was
    resolved. `velocity_time` is the median over the `animals` that count.
    """

    animals: int
    quantiles: list[list[float]]
    correlation: list[list[float]]
    velocity_time: float
    warnings: list[str]

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1), encoding="utf-8")

    @classmethod
    def load(cls, path: Path) -> "Typical":
        return cls(**json.loads(path.read_text(encoding="utf-8")))

    def draws(self, uniforms: FloatArray, varied: bool = True) -> dict[str, FloatArray]:
        """A value of each of `INPUTS` for each row of three independent uniform numbers.

        A model that varies its ranges multiplies `diffusion` by a factor of mean 1, so it is given the mean over the
        animals. One that does not (`varied=False`) is given the median animal's.
        """
        if not self.quantiles:
            raise ValueError("no animal in the tracks has a fit with both a home range and a time to cross it")
        scores = np.vectorize(NormalDist().inv_cdf, otypes=[float])(np.clip(uniforms, 1e-12, 1 - 1e-12))
        scores = scores @ np.linalg.cholesky(np.array(self.correlation)).T
        diffusion, attraction, variation = (np.interp(scores[:, k], SCORES, self.quantiles[k]) for k in range(3))
        values = np.exp(diffusion + varied * variation**2 / 2), np.exp(attraction), variation
        return dict(zip(INPUTS, values, strict=True))

    def velocity_warning(self, contact_radius: float, contact_rate: float) -> str | None:
        """A sentence if the animals cross a contact's disk in a straight line, and one crossing may well transmit."""
        if not self.quantiles or not self.velocity_time:
            return None
        diffusion = math.exp(self.quantiles[0][len(SCORES) // 2])
        relative_speed = math.sqrt(math.pi * diffusion / self.velocity_time)
        chance = -math.expm1(-contact_rate * math.pi * contact_radius / (2 * relative_speed))
        if chance < _LIKELY or relative_speed * self.velocity_time < contact_radius:
            return None
        return (
            f"The tracked animals keep their direction for about {self.velocity_time * 1440:,.0f} minutes, and a "
            f"single meeting transmits with a chance of about {chance:.0%}. The model's walkers have no velocity, so "
            "they meet more often than such animals do, and the forecast may overstate the spread."
        )
