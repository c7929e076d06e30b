"""The typical animal, and how much animals truly differ once each fit's own error is taken out.

Each animal's logarithm is normal about a common mean, with its fit's variance plus the variance between animals. The
mean has a flat prior, and the standard deviation between animals a half-normal one of scale 1, which allows areas to
differ fifty-fold. The posterior is summed on a grid, so that it is honest for a handful of animals too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from epiroam.numerics.arrays import FloatArray
from epiroam.tracks.record import UNKNOWN, Fit
from epiroam.tracks.typical import SCORES, Typical

# The units and meaning of everything that describes the animals as a whole.
SUMMARIES = {
    "typical_area": ("m2", "area of the median animal"),
    "typical_position_time": ("day", "position time of the median animal"),
    "typical_diffusion": ("m2/day", "diffusion constant of the median animal"),
    "typical_attraction": ("1/day", "attraction of the median animal"),
    "range_variation": ("1", "true standard deviation of ln area between animals"),
    "time_variation": ("1", "true standard deviation of ln position_time between animals"),
}

_CELLS = 120
_ROUNDS = 8
_MEANS = np.sinh(np.linspace(-3.5, 3.5, 141))
_LIMITS = np.array([0.5, 0.025, 0.975])


@dataclass(frozen=True)
class Pooled:
    """At the middle of each cell between `edges` of the deviation: its chance, and the mean's estimate and error."""

    count: int
    edges: FloatArray
    chances: FloatArray
    means: FloatArray
    errors: FloatArray

    @classmethod
    def of(cls, values: FloatArray, variances: FloatArray) -> "Pooled":
        edges = np.linspace(0, 5, _CELLS + 1)
        for _ in range(2):
            used, deviations = edges, (edges[1:] + edges[:-1]) / 2
            weights = 1 / (variances + deviations[:, None] ** 2)
            total = weights.sum(axis=1)
            means = weights @ values / total
            misfit = (weights * (values - means[:, None]) ** 2).sum(axis=1)
            logs = (np.log(weights).sum(axis=1) - np.log(total) - misfit - deviations**2) / 2
            likely = np.flatnonzero(logs > logs.max() - 12)
            edges = np.linspace(used[max(likely[0] - 1, 0)], used[min(likely[-1] + 2, _CELLS)], _CELLS + 1)
        chances = np.exp(logs - logs.max())
        return cls(len(values), used, chances / chances.sum(), means, total**-0.5)

    @property
    def mean(self) -> float:
        return float(self.chances @ self.means)

    @property
    def mean_variance(self) -> float:
        return float(self.chances @ (self.errors**2 + (self.means - self.mean) ** 2))

    def mean_quantiles(self, levels: FloatArray) -> FloatArray:
        grid = self.mean + math.sqrt(self.mean_variance) * _MEANS
        return np.interp(levels, ndtr((grid[:, None] - self.means) / self.errors) @ self.chances, grid)

    def deviation_quantiles(self, levels: FloatArray) -> FloatArray:
        return np.interp(levels, np.append(0, self.chances.cumsum()), self.edges)

    def typical(self) -> tuple[float, float, float]:
        return tuple(np.exp(self.mean_quantiles(_LIMITS)).tolist())

    def deviation(self) -> tuple[float, float, float]:
        """The likeliest value and the shortest 95% interval, which starts at 0 if the animals may be alike."""
        if self.count < 2:
            return UNKNOWN
        tails = np.linspace(0, 0.05, 26)
        lows, highs = self.deviation_quantiles(tails), self.deviation_quantiles(tails + 0.95)
        shortest, peak = (highs - lows).argmin(), self.chances.argmax()
        return float(self.edges[peak : peak + 2].mean() if peak else self.edges[0]), lows[shortest], highs[shortest]


def _pool(fits: Sequence[Fit], name: str) -> Pooled:
    """A track's likelihood is a parabola in 1/τₚ, not in ln τₚ: a range that came out too small also looks too sure.

    So each likelihood is replaced by the normal one that has its slope, and the curvature to be expected, at the
    animal's value once that is drawn towards the others'. A track of n τₚ has a curvature of about n − 2.
    """
    fitted, own = np.log([fit[name] for fit in fits]), np.array([1 / fit.log_variances[name] for fit in fits])
    pooled, values, weights, shift = Pooled.of(fitted, 1 / own), fitted, own, np.zeros(len(fits))
    if name == "diffusion" or len(fits) == 1:
        return pooled
    # Sparse or noisy fixes add a variance that does not grow with τₚ, and make the likelihood less lopsided.
    skew = np.clip(np.nan_to_num([fit["position_time"] / fit.days for fit in fits]) * (own + 2), 1e-3, 1)
    for _ in range(_ROUNDS):
        between = pooled.deviation_quantiles(_LIMITS)[0] ** 2
        drawn = values + (pooled.mean - values) / (1 + between * weights)
        shift = ((shift + drawn - fitted) / 2).clip(-1.5, 1.5)
        rate = np.exp(-skew * shift)
        weights = np.maximum((own + 2 * skew) * rate - 2 * skew, own * rate / 3)
        values = fitted + shift - own * rate * (1 - rate) / (skew * weights)
        pooled = Pooled.of(values, 1 / weights)
    return pooled


def residents(fits: Sequence[Fit]) -> list[Fit]:
    """The animals with a home, and those whose track proves none but whose range could well be like theirs.

    In short tracks the latter are the ones whose range came out large, so leaving them out would bias the rest.
    """
    sure = [fit for fit in fits if fit.has_home and fit.has_movement]
    doubtful = [fit for fit in fits if fit.has_range and not fit.has_home] if sure else []
    for name in ("area", "position_time") if doubtful else ():
        pooled = _pool(sure, name)
        spread = math.sqrt(pooled.mean_variance + pooled.deviation_quantiles(_LIMITS)[0] ** 2)
        largest = 2 * math.exp(pooled.mean + 2 * spread)
        doubtful = [fit for fit in doubtful if fit.estimates[name][1] < largest]
    return [fit for fit in fits if fit.has_home and fit.has_range] + doubtful


@dataclass(frozen=True)
class Variation:
    """`ranges` rests on the `residents`, and the others on those of them whose movement is resolved."""

    ranges: Pooled | None
    times: Pooled | None = None
    diffusions: Pooled | None = None
    correlation: float = 0.0
    velocity_time: float = 0.0

    @classmethod
    def of(cls, homed: Sequence[Fit]) -> "Variation":
        moving = [fit for fit in homed if fit.has_movement]
        ranges = _pool(homed, "area") if homed else None
        if not ranges or not moving:
            return cls(ranges)
        times, diffusions = _pool(moving, "position_time"), _pool(moving, "diffusion")
        # ln area is ln diffusion plus ln position_time, so the three variances give the covariance.
        both = (ranges if len(moving) == len(homed) else _pool(moving, "area")).mean_variance
        variances = times.mean_variance, diffusions.mean_variance
        correlation = float(np.clip((sum(variances) - both) / (2 * math.sqrt(math.prod(variances))), -0.98, 0.98))
        return cls(ranges, times, diffusions, correlation, float(np.median([fit["velocity_time"] for fit in moving])))

    def summaries(self) -> dict[str, tuple[float, float, float]]:
        found = dict.fromkeys(SUMMARIES, UNKNOWN)
        if self.ranges:
            found |= {"typical_area": self.ranges.typical(), "range_variation": self.ranges.deviation()}
        if self.times and self.diffusions:
            time, shortest, longest = found["typical_position_time"] = self.times.typical()
            found["typical_attraction"] = 1 / time, 1 / longest, 1 / shortest
            found |= {"typical_diffusion": self.diffusions.typical(), "time_variation": self.times.deviation()}
        return found

    def typical(self, warnings: list[str]) -> Typical:
        if not (self.ranges and self.times and self.diffusions):
            return Typical(0, [], [], 0.0, warnings)
        levels = ndtr(SCORES)
        rows = [self.diffusions.mean_quantiles(levels), -self.times.mean_quantiles(1 - levels)]
        # Rounded, so that the last bits of another processor's arithmetic do not make every forecast stale.
        quantiles = np.round([*rows, self.ranges.deviation_quantiles(levels)], 5).tolist()
        linked = round(self.correlation, 4)
        correlation = [[1.0, linked, 0.0], [linked, 1.0, 0.0], [0.0, 0.0, 1.0]]
        return Typical(self.times.count, quantiles, correlation, float(f"{self.velocity_time:.5g}"), warnings)
