"""From shares between 0 and 1 to the values of one sampled input."""

import math
from statistics import NormalDist

import numpy as np

from epiroam.common.values import Value
from epiroam.config.points import Input
from epiroam.config.sample_schema import Prior
from epiroam.numerics.arrays import FloatArray

_NORMAL = NormalDist()
_HALF_WIDTH = _NORMAL.inv_cdf(0.975)
_TAIL = 1e-9


def prior_values(shares: FloatArray, prior: Prior, item: Input) -> list[Value]:
    if item.type not in (int, float):
        raise ValueError(f"{item.name} cannot be drawn from a range; it takes: {item.allowed}. List its values instead")
    item.read(prior.start), item.read(prior.to)
    uniform = prior.distribution == "uniform" or prior.start == prior.to
    values = _uniform(shares, prior, item.type is int) if uniform else _normal(shares, prior, item)
    return [item.read(value) for value in values.tolist()]


def share_cut_off(prior: Prior, item: Input) -> float:
    """How much of a normal or lognormal distribution lies beyond what the input takes."""
    if prior.distribution == "uniform" or prior.start == prior.to:
        return 0.0
    first, last = _allowed_shares(prior, item)
    return 1 - (last - first)


def _uniform(shares: FloatArray, prior: Prior, whole: bool) -> FloatArray:
    low, high = sorted((prior.start, prior.to))
    top = high + 1 if whole else high
    values = low * np.exp(shares * math.log(top / low)) if prior.spacing == "log" else low + shares * (top - low)
    return np.asarray(np.clip(np.floor(values) if whole else values, low, high))


def _normal(shares: FloatArray, prior: Prior, item: Input) -> FloatArray:
    """Truncated to the input's bounds."""
    first, last = _allowed_shares(prior, item)
    law = _law(prior)
    values = np.array([law.inv_cdf(share) for share in (first + shares.clip(_TAIL, 1 - _TAIL) * (last - first))])
    values = np.exp(values) if prior.distribution == "lognormal" else values
    return np.rint(values) if item.type is int else values


def _scaled(value: float, prior: Prior) -> float:
    if prior.distribution == "normal":
        return value
    return math.log(value) if value > 0 else -math.inf


def _law(prior: Prior) -> NormalDist:
    start, end = _scaled(prior.start, prior), _scaled(prior.to, prior)
    return NormalDist((start + end) / 2, abs(end - start) / 2 / _HALF_WIDTH)


def _allowed_shares(prior: Prior, item: Input) -> tuple[float, float]:
    bounds, half = item.bounds, 0.5 if item.type is int else 0.0
    low = max(bounds.get("ge", -math.inf) - half, bounds.get("gt", -math.inf) + half)
    high = min(bounds.get("le", math.inf) + half, bounds.get("lt", math.inf) - half)
    return _law(prior).cdf(_scaled(low, prior)), _law(prior).cdf(_scaled(high, prior))
