"""The mean number of infectives by place and by home: Eq. 2.7 of Reluga et al. (2006), from one infective at home.

The model is linear, so the mean is exp((r − μ)t) times the law of a single line of descent, which passes to a newborn
at the rate r. Each link of age τ adds a normal step of variance V(τ). With q = ω²/2, the mean of exp(ωx) then obeys
Eq. 2.11 with the kernel r exp(qV(τ) − rτ). That is solved for its averages over steps of time, with the kernel's own
integrals, so that fast homing needs no short step. The steps are then extrapolated to none.

The chance of lying beyond x is an integral over ω, taken through a saddle point. So the far tail, where the front is,
keeps its relative precision however many are infected behind it.
"""

import math

import numpy as np
from scipy.fft import fft, ifft
from scipy.special import logsumexp

from epiroam.models import Result
from epiroam.models.restricted_movement.effort import CELLS_EACH_SIDE
from epiroam.models.restricted_movement.limits import greatest_diffusivity
from epiroam.models.restricted_movement.parameters import Epidemic
from epiroam.numerics.arrays import Array, FloatArray

TOLERANCE = 1e-3

# The cells reach as far as this many infectives, or this share of them if there is less than one in all.
_EDGE = 1e-3
_NEGLIGIBLE = 1e-9
_FEWEST_STEPS, _MOST_STEPS = 32, 8192
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_FIRST_STEP_EDGES = np.append(0, 2.0 ** np.arange(-24, 1))
# One tilt serves the distances at which its Chernoff bound is within exp(_SLACK) of the best.
_SLACK = 6.0
# The contour is ω₀ + a(i sinh y + _BEND(cosh y − 1)), on which both exp(qV) and exp(−ωx) die away.
_BEND, _SPACING = 0.4, 0.07
_CONTOUR_ERROR = 1e-11


class _Lineage:
    """One line of descent until `time`, in `steps` equal steps."""

    def __init__(self, point: Epidemic, time: float, steps: int) -> None:
        self._point, self._time, self._steps = point, time, steps
        edges = np.concatenate([_FIRST_STEP_EDGES, np.arange(2.0, steps + 1)])
        places = (edges[:-1, None] + np.diff(edges)[:, None] * _NODES).ravel()
        ages, rate = places * time / steps, point.transmission_rate
        self._log_weights = np.log(rate * time / steps * np.outer(np.diff(edges), _WEIGHTS).ravel()) - rate * ages
        self._ages, self._within = ages, places % 1
        self._firsts = np.searchsorted(places, np.arange(steps))
        self._founder, self._newborn = _variances(point, ages)

    def log_transforms(self, tilts: Array) -> Array:
        """ln ⟨exp(ωx)⟩ of the place and of the home, as two rows. The tilts must have a like real part of ω²."""
        point, steps, q = self._point, self._steps, tilts[:, None] ** 2 / 2
        # All is damped at the rate of growth and a little more, so that the convolution can wrap round unharmed.
        damping = self._growth(float(q.real.max())) + 6 / self._time
        each = damping * self._time / steps
        log_weights = self._log_weights - each * np.floor(self._ages * steps / self._time)
        kernel = np.exp(log_weights + q * self._newborn)
        whole, late = (np.add.reduceat(part, self._firsts, axis=1) for part in (kernel, kernel * self._within))
        lags = whole - late
        lags[:, 1:] += late[:, :-1] * math.exp(-each)
        first = np.add.reduceat(np.exp(log_weights + q * self._founder), self._firsts, axis=1)
        births = ifft(fft(first, 4 * steps) / (1 - fft(lags, 4 * steps)))[:, steps - 1 :: -1]
        births *= math.exp(-each) / (point.transmission_rate * self._time / steps)
        alone = -(point.transmission_rate + damping) * self._time
        by_place = (births * whole).sum(axis=1) + np.exp(alone + q[:, 0] * _variances(point, self._time)[0])
        shift = q[:, 0] * (point.susceptible_variance if math.isfinite(point.susceptible_variance) else 0)
        born = births @ np.add.reduceat(np.exp(log_weights), self._firsts)
        top = np.maximum(shift.real, alone)
        by_home = born * np.exp(shift - top) + np.exp(alone - top)
        with np.errstate(divide="ignore"):
            return np.array([np.log(by_place), np.log(by_home) + top]) + damping * self._time

    def _growth(self, q: float) -> float:
        """The least rate, from 0 up, at which the damped kernel's integral is at most 1."""
        heights = self._log_weights + q * self._newborn
        low, high = 0.0, q * float((self._newborn / self._ages).max())
        while (high - low) * self._time > 0.1:
            middle = (low + high) / 2
            low, high = (middle, high) if logsumexp(heights - middle * self._ages) > 0 else (low, middle)
        return high


def _variances(point: Epidemic, ages: FloatArray | float) -> tuple[FloatArray, FloatArray]:
    """Of the displacement of the first infective, who starts at home, and of any other (Eq. 2.10)."""
    if not point.attraction:
        return (free := 2 * point.diffusion * np.asarray(ages)), free
    relaxed = -np.expm1(-point.attraction * np.asarray(ages))
    wander = point.infective_variance * relaxed * (2 - relaxed)
    return wander, wander + point.susceptible_variance * relaxed**2


def _first_steps(point: Epidemic, time: float) -> int:
    return _FEWEST_STEPS * 2 ** math.ceil(
        math.log2(max(point.transmission_rate * time / 16, point.growth_rate * time / 4, 1))
    )


def _ladder(point: Epidemic, time: float, row: int, depth: float) -> tuple[FloatArray, FloatArray]:
    """Real tilts and their log-transforms, roughly, until they stand for a tail below exp(−depth)."""
    lineage = _Lineage(point, time, 4 * _first_steps(point, time))
    widest = 2 * greatest_diffusivity(point, time) * time + (point.susceptible_variance if row else 0)
    tilt = 0.5 / math.sqrt(widest)
    tilts, logs = [0.0], [0.0]
    while len(tilts) < 3 or tilts[-2] * (logs[-1] - logs[-2]) / (tilts[-1] - tilts[-2]) - logs[-2] < depth:
        tilts.append(tilt)
        logs.append(float(lineage.log_transforms(np.array([tilt]))[row, 0].real))
        # Where rare long journeys take over, the transform turns steeply upwards.
        tilt *= 1 + min(0.2, 2 / (1 + logs[-1] - logs[-2]) * (1 - tilts[-2] / tilt))
    return np.array(tilts[1:]), np.array(logs[1:])


def _tails(lineage: _Lineage, row: int, tilt: float, width: float, edges: FloatArray) -> FloatArray:
    """The chance of lying beyond each edge, by the contour through `tilt`."""
    for spacing in _SPACING / 2.0 ** np.arange(5):
        y = np.arange(0, math.asinh(30 / (_BEND * width * edges[0])) + 1, spacing)
        tilts = tilt + width * (1j * np.sinh(y) + _BEND * (np.cosh(y) - 1))
        weights = spacing / math.pi * width * (1j * np.cosh(y) + _BEND * np.sinh(y)) / tilts
        weights[0] /= 2
        terms = np.exp(lineage.log_transforms(tilts)[row] - np.outer(edges, tilts)) * weights
        tails = np.asarray(terms.imag.sum(axis=1))
        # Every other node alone gives half the digits.
        if (np.abs(2 * terms[:, ::2].imag.sum(axis=1) - tails) <= 1e-5 * np.abs(terms).sum(axis=1)).all():
            return tails
    raise ArithmeticError("the integral for the profile's tail did not converge")


def _log_floor(point: Epidemic, time: float, count: float) -> float:
    """The logarithm of the share of all infectives that `count` of them are, or of `count` if they are below one."""
    return math.log(count) - max(point.growth_rate * time, 0)


def _shares(point: Epidemic, time: float, row: int, edges: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The share of the infectives in the middle cell and in each to its right, and the errors of these."""
    floor = _log_floor(point, time, _NEGLIGIBLE)
    tilts, logs = _ladder(point, time, row, -floor)
    bounds = logs - np.outer(edges, tilts)
    best = bounds.min(axis=1)
    served, left = [], best > floor
    while left.any():
        near = bounds - best[:, None] <= _SLACK
        rung = int(np.flatnonzero(near[left.argmax()])[-1])
        served.append((rung, left & near[:, rung]))
        left &= ~near[:, rung]
    slopes = np.gradient(logs, tilts)
    widths = np.minimum(np.maximum(np.gradient(slopes, tilts), slopes / tilts) ** -0.5, tilts / 2)

    def solved(steps: int) -> FloatArray:
        lineage, tails = _Lineage(point, time, steps), np.zeros(len(edges))
        for rung, where in served:
            tails[where] = _tails(lineage, row, tilts[rung], widths[rung], edges[where])
        return np.log(np.maximum(np.append(1 - 2 * tails[0], -np.diff(tails)), 1e-300))

    noise = _CONTOUR_ERROR * np.exp(np.append(0, best[:-1]) + _SLACK) + math.exp(floor)
    steps = _first_steps(point, time)
    rows = [solved(steps), solved(2 * steps)]
    while True:
        steps *= 2
        rows.append(solved(2 * steps))
        rough, shares = (np.exp(np.minimum(rows[k] + (rows[k] - rows[k - 1]) / 3, 0)) for k in (-2, -1))
        errors = np.abs(shares - rough)
        if (errors <= TOLERANCE / 2 * shares + 10 * noise).all() or 2 * steps >= _MOST_STEPS:
            return np.where(shares > noise, shares, 0.0), errors + noise


def _cell_width(point: Epidemic, time: float, row: int) -> float:
    """To two digits, rounded up."""
    floor = _log_floor(point, time, _EDGE)
    tilts, logs = _ladder(point, time, row, -floor)
    width = float(((logs - floor) / tilts).min()) / CELLS_EACH_SIDE
    digits = 1 - math.floor(math.log10(width))
    return float(round(math.ceil(width * 10.0**digits) / 10.0**digits, digits))


def compute(point: Epidemic, times: FloatArray) -> Result:
    values: dict[str, FloatArray] = {}
    rough = False
    cells = np.arange(-CELLS_EACH_SIDE, CELLS_EACH_SIDE + 1)
    for row, name in enumerate(("place", "home") if math.isfinite(point.susceptible_variance) else ("place",)):
        width = _cell_width(point, float(times[-1]), row)
        edges = width * (np.arange(CELLS_EACH_SIDE + 1) + 0.5)
        densities, errors = np.empty((2, len(times), len(cells)))
        for k, time in enumerate(times.tolist()):
            shares, missed = _shares(point, time, row, edges) if time else (1.0 * (edges < width), 0 * edges)
            scale = math.exp(point.growth_rate * time) / width
            densities[k], errors[k] = scale * shares[np.abs(cells)], scale * missed[np.abs(cells)]
            rough |= not (missed <= TOLERANCE * (shares + math.exp(_log_floor(point, time, _EDGE)))).all()
        values[f"cell_{name}"] = width * cells.astype(np.float64)
        values[f"infectives_by_{name}"], values[f"infectives_by_{name}_error"] = densities, errors
    return Result(values, "the profile's error passes 0.1%; see the _error values" if rough else None)
