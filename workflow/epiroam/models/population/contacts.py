"""When a pair that is seen once a step transmits: in the true disk, or in a wider one that is matched to it.

In two dimensions a disk acts on a diffusing pair only through its scattering length a: the chance of not yet having
transmitted grows as ln(distance/a). A walk in steps that transmits for certain whenever it lands within R has such a
length too. Choosing R to make the two equal gives the same epidemic, whatever b and C are, with steps far longer
than an encounter.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import i0e, i1e, zeta

from epiroam.models.population.parameters import Population
from epiroam.models.population.scales import hardness
from epiroam.numerics.arrays import FloatArray

_SUMMED_STEPS = 64
_TABLE_NODES = 257
# Between these variances of a step, over R², the stepped disk's scattering length is solved for.
_STRIDES = (1e-4, 400.0)
# A wall that is looked for once a step acts as one this many steps' standard deviations further away.
_OVERSHOOT = -float(zeta(0.5)) / math.sqrt(2 * math.pi)


class Contact(NamedTuple):
    """A pair within `radius` makes a try in a step with the chance 1 − exp(−`hazard`).

    Where animals differ, those are the greatest of any pair. A pair with the summed diffusion d has the squared radius
    `table[0]` and the share `table[1]` of that chance, at the place (ln d − `start`)/`spacing`.
    A matched disk also has a `core`, the true disk if that is wider than a step, in which a new infective infects at
    the true `rate`. That lets an infection run along a chain of touching animals within one step.
    """

    radius: float
    hazard: float
    matched: bool
    core: float
    rate: float
    start: float
    spacing: float
    table: FloatArray


def _panels(start: float, stop: float, count: int) -> tuple[FloatArray, FloatArray]:
    nodes, weights = np.polynomial.legendre.leggauss(12)
    width = (stop - start) / count
    return (start + width * (np.arange(count)[:, None] + (nodes + 1) / 2)).ravel(), np.tile(weights * width / 2, count)


@cache
def _log_steps() -> tuple[FloatArray, FloatArray]:
    """Numbers of steps, with the weights that integrate over them less those that sum over the whole ones."""
    logarithms, weights = _panels(-30, math.log(_SUMMED_STEPS + 0.5), 24)
    steps, whole = np.exp(logarithms), np.arange(1.0, _SUMMED_STEPS + 1)
    return np.concatenate([steps, whole]), np.concatenate([weights * steps, -np.ones_like(whole)])


def chance_per_step(point: Population, diffusions: FloatArray) -> FloatArray:
    """The chance that a pair within the true disk transmits in a step, for each of its summed `diffusions`.

    Contact is seen once a step, so CΔt is right to first order. The second order is the chance that the same
    encounter has transmitted already, which is matched here. For short steps this gives 1 − exp(−CΔt), and for steps
    that outlast an encounter it gives CΔt, where the exponential would lose the share CΔt/2 of all transmission.
    A point that is uniform in the disk is in it again after n steps with chance 1 − e⁻ᶻ(I₀(z) + I₁(z)), where
    z = b²/(2dnΔt), and `unseen` is the time that the pair goes on to spend in contact, less what later steps see of it.
    """
    steps, weights = _log_steps()
    z = point.contact_radius**2 / (2 * point.time_step * np.outer(diffusions, steps))
    exposure, unseen = point.contact_rate * point.time_step, (1 - i0e(z) - i1e(z)) @ weights
    return np.minimum(exposure / (1 + exposure * unseen), 1.0)


def _stepped_length(radius: float) -> float:
    """ln a, for steps of unit variance along each axis that are stopped within `radius`.

    Outside the disk, the chance u of surviving is its own mean after a step. A few steps away it is ln(r/a).
    """
    places, weights = _panels(radius, radius + 16, 4)
    solved = len(places) // 2
    starts = places[: solved + 1, None]
    steps = weights * places * np.exp(-((starts - places) ** 2) / 2) * i0e(starts * places)
    # The unknowns are u at the near places, and ln a, which stands in for u at the first of the far ones.
    system = np.eye(solved + 1) - np.column_stack([steps[:, :solved], -steps[:, solved:].sum(axis=1)])
    system[-1, -1] -= 2
    known = steps[:, solved:] @ np.log(places[solved:])
    known[-1] -= math.log(places[solved])
    return float(np.linalg.solve(system, known)[-1])


@cache
def _log_stride() -> CubicSpline:
    """ln(s²/R²) against asinh(ln(s/a)), where s is the standard deviation of a step."""
    logarithms = np.log(np.geomspace(*_STRIDES, 80))
    return CubicSpline(np.arcsinh([-_stepped_length(math.exp(-log / 2)) for log in logarithms]), logarithms)


def matched_radius(point: Population, diffusions: FloatArray) -> FloatArray:
    """The radius within which certain transmission once a step has the true disk's scattering length."""
    step, spline = np.sqrt(2 * diffusions * point.time_step), _log_stride()
    resistance = np.array([hardness(point.contact_radius, point.contact_rate, d) for d in diffusions.tolist()])
    gap, (least, most) = np.log(step / point.contact_radius) + resistance, np.sinh(spline.x[[0, -1]])
    # Long steps seldom see an encounter twice, so s²/R² grows by as much as ln(s/a) does.
    stride = np.exp(spline(np.arcsinh(gap.clip(least, most)))) + np.maximum(gap - most, 0)
    wall = point.contact_radius * np.exp(-resistance) + _OVERSHOOT * step
    return np.where(gap < least, wall, step / np.sqrt(stride))


def contact_between(point: Population, least: float, most: float) -> Contact:
    """For pairs whose summed diffusion lies between these two."""
    start, spacing = math.log(least), math.log(most / least) / (_TABLE_NODES - 1)
    diffusions = np.exp(start + spacing * np.arange(_TABLE_NODES)) if spacing else np.array([least])
    if matched := point.matched:
        radii, chances = matched_radius(point, diffusions), np.ones_like(diffusions)
    else:
        radii, chances = np.full_like(diffusions, point.contact_radius), chance_per_step(point, diffusions)
    chance, solid = chances.max(), point.contact_radius**2 > 2 * point.typical.pair_diffusion * point.time_step
    return Contact(
        radius=float(radii.max()),
        hazard=-math.log1p(-chance) if chance < 1 else math.inf,
        matched=matched,
        core=point.contact_radius if matched and solid else 0.0,
        rate=point.contact_rate,
        start=start,
        spacing=spacing,
        table=np.array([radii**2, chances / (chance or 1)]),
    )


def narrowed(contact: Contact, most: float) -> Contact:
    """For a run in which no pair's summed diffusion is above `most`."""
    nodes = int((math.log(most) - contact.start) / contact.spacing) + 2 if contact.spacing else 1
    return contact._replace(radius=math.sqrt(contact.table[0, :nodes].max()))
