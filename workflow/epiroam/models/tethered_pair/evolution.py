"""The infection probability on a network, at any times, from powers of its resolvent.

With R = p(p + hazard − generator)⁻¹, the probability from each start is φ(R)v, where v is the chance of infection
within an exponential time of mean 1/p, and φ(z) = (1 − exp(−pt(1 − z)/z))/(1 − z). One Chebyshev series in R serves
all times within a wide window. The probability itself is what is summed, so a tiny one keeps its digits.

Where the pull carries the pair into contact from afar, the curve rises in a sudden step and the terms of the series
grow huge. Those times are reached by marching, with a short series for each step.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np
from scipy.fft import dct

from epiroam.models.tethered_pair.network import Network, Resolvent
from epiroam.numerics.arrays import FloatArray

Solver = Callable[[Network, FloatArray], tuple[FloatArray, FloatArray]]

_NODES = 512
_Z = np.cos(np.pi * (np.arange(_NODES) + 0.5) / _NODES / 2) ** 2
_BATCH = 12
_TOLERANCE, _FLOOR, _MARCHING_FLOOR = 1e-7, 1e-11, 1e-12
# A march doubles its step so many times, with so many steps of each length. Then come pt for a step, and its terms.
_DOUBLINGS, _STEPS, _STEP_POLE, _STEP_TERMS = 6, 14, 15, 44


def probabilities(network: Network, times: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Values and the errors of their series, at sorted times above 0."""
    values, errors = np.zeros(len(times)), np.full(len(times), np.inf)
    # Each solver gets the times that those before it left unresolved. With it come the ratio of a window's last time
    # to its first, and an error so small that the solver is not worth trying.
    stages: list[tuple[Solver, float, float]] = [
        (partial(_series, last=100, most=72), 20, 0),
        (partial(_series, last=160, most=144), 2.5, 0),
        (_march, _STEPS * 2**_DOUBLINGS, _MARCHING_FLOOR),
    ]
    for solver, ratio, negligible in stages:
        floor = _FLOOR * np.max(values, where=errors < values, initial=0)
        (left,) = np.nonzero(~(errors <= _TOLERANCE * np.abs(values) + max(floor, negligible)))
        while len(left):
            window = left[times[left] > times[left[-1]] / ratio]
            found, error = solver(network, times[window])
            better = error < errors[window]
            values[window[better]], errors[window[better]] = found[better], error[better]
            left = left[: -len(window)]
    return values, errors


def _coefficients(scaled_times: FloatArray, count: int) -> FloatArray:
    coefficients = dct(-np.expm1(-scaled_times[:, None] * (1 - _Z) / _Z) / (1 - _Z), axis=1)[:, :count] / _NODES
    coefficients[:, 0] /= 2
    return coefficients


def _chebyshev(resolvent: Resolvent, pole: float, first: FloatArray) -> Iterator[FloatArray]:
    """Tₙ(2R − 1) applied to `first`, for n = 0, 1, …"""
    yield first
    before, now = first, 2 * pole * resolvent(first) - first
    while True:
        yield now
        before, now = now, 4 * pole * resolvent(now) - 2 * now - before


def _series(network: Network, times: FloatArray, last: float, most: int) -> tuple[FloatArray, FloatArray]:
    """`last` is pt at the last time, and `most` the most terms."""
    pole = last / times[-1]
    resolvent, coefficients = Resolvent(network, pole), _coefficients(pole * times, most)
    vectors = _chebyshev(resolvent, pole, resolvent(network.hazard))
    moments: list[float] = []
    while True:
        moments += [float(network.at_start(vector)) for vector in islice(vectors, _BATCH)]
        terms = coefficients[:, : len(moments)] * moments
        values = terms.sum(axis=1)
        errors = np.abs(terms[:, -4:]).sum(axis=1) + 1e-15 * np.abs(coefficients[:, 0]) * np.abs(moments).max()
        if len(moments) == most or (errors <= _TOLERANCE * np.abs(values) + _FLOOR * np.abs(values).max()).all():
            return values, errors


def _march(network: Network, times: FloatArray) -> tuple[FloatArray, FloatArray]:
    """From u, a further time adds φ(R)(v − u + Ru). Each time is reached from at least half a step before it."""
    state, drift, now = np.zeros(len(network.hazard)), 0.0, 0.0
    values, errors = np.zeros(len(times)), np.full(len(times), np.inf)
    for step in times[-1] / (_STEPS * (2 ** (_DOUBLINGS + 1) - 1)) * 2.0 ** np.arange(_DOUBLINGS + 1):
        pole = _STEP_POLE / step
        resolvent = Resolvent(network, pole)
        source = resolvent(network.hazard)
        for _ in range(_STEPS):
            here = np.flatnonzero((now + step / 2 < times) & (times <= now + 2.5 * step))
            coefficients = _coefficients(pole * np.append(times[here] - now, step), _STEP_TERMS)
            change = source - state + pole * resolvent(state)
            vectors = np.array(list(islice(_chebyshev(resolvent, pole, change), _STEP_TERMS)))
            sizes = np.abs(vectors).max(axis=1)
            bounds = np.abs(coefficients[:, -4:]) @ sizes[-4:] + 1e-16 * np.abs(coefficients) @ sizes
            values[here] = network.at_start(state) + coefficients[:-1] @ network.at_start(vectors)
            errors[here] = drift + bounds[:-1]
            state, drift, now = state + coefficients[-1] @ vectors, drift + bounds[-1], now + step
    return values, errors
