"""μ(t) and ν(t): how much contact a pair that cannot infect has at time t, from its start and from a contact.

Kenkre & Sugaya 2014, Eq. 10; Sugaya & Kenkre 2018, Eqs. 32, 33, 62, 63 and A.6-A.11, with Eq. 26 corrected. On the
plane each is reduced to one integral of a positive function, so it keeps its relative accuracy far into the tails.
"""

import numpy as np
from scipy.special import i0e

from epiroam.models.tethered_pair.geometry import Geometry
from epiroam.numerics.arrays import FloatArray

# A Gaussian is integrated where it is within exp(−_DEPTH) of its largest value.
_DEPTH = 32.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(44)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
# Crowded at both ends, where the overlap of two disks goes as a power 3/2.
_CROWDED_NODES = np.sin(np.pi / 2 * _NODES) ** 2
_CROWDED_WEIGHTS = _WEIGHTS * np.pi / 2 * np.sin(np.pi * _NODES)


def mu(geometry: Geometry, times: FloatArray) -> FloatArray:
    """Indexed by time and site. A range has two sites, and the other contacts one."""
    if geometry.stationary:
        return np.tile(steady_mu(geometry), (len(times), 1))
    _, lost, variance = _relaxation(geometry, times)
    mean = geometry.start + lost * (geometry.home - geometry.start)
    if geometry.contact == "disk":
        return _within(np.full_like(mean, geometry.radius), np.abs(mean), variance)
    if geometry.contact == "ring":
        return _rice(geometry.radius, np.abs(mean), variance)
    return _gauss(np.array(geometry.sites) - geometry.start - lost * (geometry.home - geometry.start), variance)


def steady_mu(geometry: Geometry) -> FloatArray:
    """μ(∞) by site."""
    if not geometry.attraction:
        return np.zeros(1 if geometry.planar else len(geometry.sites))
    return mu(geometry._replace(start=geometry.home, stationary=False), np.array([np.inf]))[0]


def nu(geometry: Geometry, times: FloatArray) -> FloatArray:
    """Indexed by time, the site reached and the site left. On the plane, it starts anywhere on the contact alike."""
    if geometry.planar:
        return (_disk_nu if geometry.contact == "disk" else _ring_nu)(geometry, *_relaxation(geometry, times))[:, None]
    return np.stack([mu(geometry._replace(start=site, stationary=False), times) for site in geometry.sites], -1)


def _relaxation(geometry: Geometry, times: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """E = exp(−γt), 1 − E and the variance 4D𝒯(t), as columns."""
    column = times[:, None]
    if not geometry.attraction:
        return np.ones_like(column), np.zeros_like(column), 2 * geometry.diffusivity * column
    decay = np.minimum(geometry.attraction * column, 100)
    return np.exp(-decay), -np.expm1(-decay), -np.expm1(-2 * decay) * geometry.spread**2


def _gauss(offset: FloatArray, variance: FloatArray) -> FloatArray:
    return np.exp(-(offset**2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)


def _rice(distance: FloatArray | float, mean: FloatArray, variance: FloatArray) -> FloatArray:
    """The density of the distance from 0 of a Gaussian whose centre is `mean` away (2018, Eq. 31, times r)."""
    return distance / variance * np.exp(-((distance - mean) ** 2) / (2 * variance)) * i0e(distance * mean / variance)


def _window(
    low: FloatArray, high: FloatArray, centre: FloatArray | float, variance: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The part of [low, high] in which a Gaussian about `centre` counts."""
    reach = np.sqrt((np.clip(centre, low, high) - centre) ** 2 + 2 * _DEPTH * variance)
    return np.maximum(low, centre - reach), np.minimum(high, centre + reach)


def _within(radius: FloatArray, mean: FloatArray, variance: FloatArray) -> FloatArray:
    low, high = _window(np.zeros_like(radius), radius, mean, variance)
    chance = (high - low) * (_rice(low + (high - low) * _NODES, mean, variance) @ _WEIGHTS)[:, None]
    return np.where(high < radius, 1.0, chance)


def _disk_nu(geometry: Geometry, kept: FloatArray, lost: FloatArray, variance: FloatArray) -> FloatArray:
    """The starts shrink to a disk of radius Eb with a Gaussian centre, and ν is the mean share of it in contact."""
    radius, mean = geometry.radius, lost * geometry.home
    low, high = _window(radius * lost, radius * (1 + kept), mean, variance)
    apart = low + (high - low) * _CROWDED_NODES
    partly = (_share_covered(apart / radius, kept, lost) * _rice(apart, mean, variance)) @ _CROWDED_WEIGHTS
    return _within(radius * lost, mean, variance) + (high - low) * partly[:, None]


def _share_covered(apart: FloatArray, small: FloatArray, lost: FloatArray) -> FloatArray:
    """The share of a disk of radius `small` = 1 − `lost` that lies in a unit disk whose centre is `apart` away."""
    cosine = np.clip((apart**2 - lost * (1 + small)) / (2 * apart * small), -1, 1)
    sine = np.sqrt(1 - cosine**2)
    wide = np.arctan2(small * sine, apart - small * cosine)
    return (np.arccos(cosine) - sine * cosine + (wide - np.sin(2 * wide) / 2) / small**2) / np.pi


def _ring_nu(geometry: Geometry, kept: FloatArray, lost: FloatArray, variance: FloatArray) -> FloatArray:
    """The mean over the starting angle φ′, with F² = (Eb)² + ((1 − E)H)² + 2 Eb (1 − E)H cos φ′."""
    own, pulled = kept * geometry.radius, lost * geometry.home
    nearest, furthest, product = np.abs(own - pulled), own + pulled, 4 * own * pulled
    low, high = _window(nearest, furthest, geometry.radius, variance)

    def angle(mean: FloatArray) -> FloatArray:
        return 2 * np.arctan2(np.sqrt(np.abs(furthest**2 - mean**2)), np.sqrt(np.abs(mean**2 - nearest**2)))

    first, last = np.where(high < furthest, angle(high), 0), np.where(low > nearest, angle(low), np.pi)
    mean = np.sqrt(nearest**2 + product * np.cos((first + (last - first) * _NODES) / 2) ** 2)
    return (last - first) / np.pi * (_rice(geometry.radius, mean, variance) @ _WEIGHTS)[:, None]
