"""The likelihood of a track, with everything that has a closed form already at its best.

Along the two axes of the ellipse the coordinates are independent, since the location error is round. The home and
the ellipse's direction always have a closed form. So has its size, unless the error is given in metres, and so has
its shape, if there is no error. What remains, at most four numbers, is a *point*, which the optimiser moves.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from epiroam.numerics.arrays import FloatArray
from epiroam.tracks.kalman import whitened_products
from epiroam.tracks.newton import STEP
from epiroam.tracks.track import Track

TIME_SCALES = {"iid": 0, "ou": 1, "ouf": 2}
# A time scale is sought up to this many times the track's length.
LONGEST = 200.0


class Estimates(NamedTuple):
    """A value for each point. `variance` is √det Σ, and the axes have e^`stretch` and e^−`stretch` times that.

    `location_error` is that of the usual fix. `home_variances` are along the two axes. `restricted` is
    REML's log-likelihood, whichever estimator is in use.
    """

    log_likelihood: FloatArray
    restricted: FloatArray
    position_time: FloatArray
    velocity_time: FloatArray
    location_error: FloatArray
    variance: FloatArray
    stretch: FloatArray
    angle: FloatArray
    angle_variance: FloatArray
    home_along: FloatArray
    home_across: FloatArray
    home_variances: FloatArray


@dataclass(frozen=True)
class Likelihood:
    """`error` is that of the usual fix in metres per axis, or None if it is to be fitted. `restricted` means REML.

    A point holds the logarithm of each time scale. With an error it goes on with the logarithm of the error's
    variance over a usual step's, and with the stretch. Measured against a step, the error hardly moves with τₚ, which
    is the least certain. Small offsets inside the logarithms put a time or an error of zero within reach.
    """

    track: Track
    process: str
    error: float | None
    restricted: bool

    @property
    def scales(self) -> int:
        return TIME_SCALES[self.process]

    @property
    def parameters(self) -> int:
        return 5 + self.scales + (self.error is None)

    @property
    def freedom(self) -> int:
        """The fixes that tell of the covariance."""
        return len(self.track) - self.restricted

    @property
    def _time_offset(self) -> float:
        return 0.2 * self.track.least_lag

    @property
    def _error_offset(self) -> float:
        return 0.05 * (self.track.least_lag / self.track.usual_lag) ** 2 if self.error is None else 0.0

    @cached_property
    def bounds(self) -> FloatArray:
        """The lowest and the highest point. They leave room for the optimiser's differences."""
        times = [math.log(self._time_offset) + 2 * STEP, math.log(LONGEST * self.track.span)]
        noise = [math.log(self._error_offset) + 2 * STEP if self.error is None else -60.0, 30.0]
        return np.array([times] * self.scales + ([noise, [-8, 8]] if self.error != 0 else [])).reshape(-1, 2).T

    def starts(self) -> FloatArray:
        """A coarse grid of points, from the best of which the optimiser sets out."""
        track, lag = self.track, self.track.usual_lag
        slow = np.geomspace(0.7 * lag, track.span / 4, 8 if self.scales == 1 and self.error == 0 else 4)
        axes = [np.log(times + self._time_offset) for times in (slow, lag * np.array([0.1, 0.5, 2.5, 12]))]
        axes = axes[: self.scales]
        if self.error != 0:
            step = track.usual_step**2 / 2
            noise = [0.01, 0.3, 5, 100] if self.error is None else self.error**2 / step * np.array([1, 4, 30, 1000])
            axes += [np.log(np.add(noise, self._error_offset)), [math.log(track.spread[1] / track.spread[0]) / 2]]
        return np.array(list(product(*axes))).clip(*self.bounds)

    def __call__(self, points: FloatArray) -> Estimates:
        count, lag = len(points), self.track.usual_lag
        times = np.zeros((2, count))
        times[: self.scales] = np.exp(points[:, : self.scales].T) - self._time_offset
        slow, fast = times.max(axis=0), times.min(axis=0)
        if self.error == 0:
            return self.at(slow, fast, np.zeros(count), None)
        noise = (np.exp(points[:, -2]) - self._error_offset) * lag**2 / ((slow + lag) * (fast + lag))
        return self.at(slow, fast, noise, np.abs(points[:, -1]))

    def at(self, slow: FloatArray, fast: FloatArray, noise: FloatArray, stretch: FloatArray | None) -> Estimates:
        """`noise` is the error's variance over √det Σ. Without a `stretch` there is no error."""
        if stretch is None:
            major = minor = _Axis.of(whitened_products(self.track.series, np.array([slow, fast, noise])))
            mean, radius = (major.xx + major.yy) / 2, np.hypot((major.xx - major.yy) / 2, major.xy)
            stretch = np.arctanh(np.minimum(radius / mean, 1 - 1e-15))
            longer = np.exp(stretch)
        else:
            longer = np.exp(stretch)
            settings = np.concatenate([[slow, fast, noise / longer], [slow, fast, noise * longer]], axis=1)
            major, minor = map(_Axis.of, np.split(whitened_products(self.track.series, settings), 2, axis=1))

        # The misfit is `level` − `swing` cos 2(θ − angle) if the major axis has the direction θ.
        level = ((major.xx + major.yy) / longer + (minor.xx + minor.yy) * longer) / 2
        cosine = ((minor.xx - minor.yy) * longer - (major.xx - major.yy) / longer) / 2
        sine = minor.xy * longer - major.xy / longer
        swing, angle = np.hypot(cosine, sine), np.arctan2(sine, cosine) / 2
        misfit = np.maximum(level - swing, 1e-15 * level)
        variance = self.error**2 / noise if self.error else misfit / (2 * self.freedom)
        deviance = 2 * self.freedom * np.log(2 * math.pi * variance) + misfit / variance + major.log_det + minor.log_det
        for_home = np.log(major.weight * minor.weight)
        restricted = deviance + for_home - (0 if self.restricted else 2 * np.log(2 * math.pi * variance))
        east, north = np.cos(angle), np.sin(angle)
        return Estimates(
            log_likelihood=-(restricted if self.restricted else deviance) / 2,
            restricted=-restricted / 2,
            position_time=slow,
            velocity_time=fast,
            location_error=np.sqrt(noise * variance),
            variance=variance,
            stretch=stretch,
            angle=angle,
            angle_variance=variance / np.maximum(2 * swing, 1e-9 * variance),
            home_along=east * major.x + north * major.y,
            home_across=east * minor.y - north * minor.x,
            home_variances=variance * np.array([longer / major.weight, 1 / (longer * minor.weight)]),
        )


class _Axis(NamedTuple):
    """Under one axis's correlation: the best mean, its weight, and the products of what is left about it."""

    x: FloatArray
    y: FloatArray
    weight: FloatArray
    xx: FloatArray
    xy: FloatArray
    yy: FloatArray
    log_det: FloatArray

    @classmethod
    def of(cls, products: FloatArray) -> "_Axis":
        xx, xy, yy, x_sum, y_sum, weight, log_det = products
        x, y = x_sum / weight, y_sum / weight
        return cls(x, y, weight, xx - x * x_sum, xy - x * y_sum, yy - y * y_sum, log_det)
