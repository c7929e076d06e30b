"""The backward equation for the chance v that a transmission passes a barrier, on one mesh.

An infective's distance y from home to barrier never changes, so each y is a row of its own, along which its own
distance z to the barrier moves as an Ornstein–Uhlenbeck process. Rows meet only in U(z), the mean of v over a
newborn's homes. Movement and reaction alternate (Strang splitting), and each is solved exactly in time:

- Movement is Eq. 2.3: a Gaussian smoothing, read off at the place to which home has drawn the infective.
- In the reaction, U obeys a logistic equation by itself, and then v is linear in its starting value.

The barrier lies midway between two cells, and between two rows. Ahead of the front, v is tiny and is later amplified
by exp((r − μ)t), so every sum is local and keeps its relative precision; a Fourier transform would not.
"""

import math
from typing import NamedTuple

import numpy as np

from epiroam.models.restricted_movement.mesh import Mesh
from epiroam.models.restricted_movement.parameters import Epidemic
from epiroam.numerics.arrays import FloatArray, IntArray
from epiroam.numerics.jit import helper, kernel

_TAPS = 6
_KERNEL_SPREADS = 7.0
_UNDERFLOW = 1e-250


class Rows(NamedTuple):
    """v on rows of equal length. Row j starts at the cell `first_cell[j]` and at the entry `first_entry[j]`.

    The entries are tables by offset from home: where the pull of home reads (`shift`, `taps`), and a newborn's chance
    of that offset (`share`). `at_home` indexes the flattened values where an infective is at home, by cell.
    """

    values: FloatArray
    first_cell: IntArray
    first_entry: IntArray
    shift: IntArray
    taps: FloatArray
    share: FloatArray
    at_home: IntArray


def interpolation_weights(position: FloatArray, count: int) -> FloatArray:
    """Lagrange's weights, along a new last axis, for the nodes 0 to `count` − 1."""
    factors = [[(position - m) / (k - m) for m in range(count) if m != k] for k in range(count)]
    return np.stack([np.prod(row, axis=0) for row in factors], axis=-1)


def _gaussian(spread: float, half_width: int) -> FloatArray:
    """Weights for a normal law on whole cells. If it is narrower than a cell, they match its first seven moments."""
    if spread >= 1:
        weights = np.exp(-0.5 * (np.arange(-half_width, half_width + 1) / spread) ** 2)
        return weights / weights.sum()
    if spread == 0:
        return np.pad([1.0], half_width)
    nodes, weights = np.polynomial.hermite_e.hermegauss(4)
    return np.pad(weights / weights.sum() @ interpolation_weights(3 + spread * nodes, 7), half_width - 3)


def _newborn_shares(offsets: IntArray, spread: float, stride: int) -> FloatArray:
    """The trapezoidal rule for Eq. 2.9 over homes that lie `stride` cells apart."""
    if stride > 1:
        return stride * np.exp(-0.5 * (offsets / spread) ** 2) / (spread * math.sqrt(2 * math.pi))
    half_width = max(np.abs(offsets).max(), 3)
    return _gaussian(spread, half_width)[offsets + half_width]


def _rows(homes: IntArray, reach: int, cells: int, relaxed: float, spread: float, stride: int, start: float) -> Rows:
    """Rows for homes at these cells, each with the cells within `reach` of it."""
    length = min(cells, 2 * reach + 1)
    first_cell = np.clip(homes - reach, 0, cells - length)
    offsets = np.unique((first_cell - homes)[:, None] + np.arange(length))
    shift = np.floor(-relaxed * offsets).astype(np.int64) - (_TAPS // 2 - 1)
    inside = np.flatnonzero((homes >= 0) & (homes < cells))
    return Rows(
        values=np.full((len(homes), length), start),
        first_cell=first_cell,
        first_entry=np.searchsorted(offsets, first_cell - homes),
        shift=shift,
        taps=interpolation_weights(-relaxed * offsets - shift, _TAPS),
        share=_newborn_shares(offsets, spread, stride),
        at_home=inside * length + (homes - first_cell)[inside],
    )


def _homeless_row(cells: int, start: float) -> Rows:
    """Without attraction v does not depend on the home, and the equation is Fisher's with a barrier."""
    lead = _TAPS // 2 - 1
    return Rows(
        values=np.full((1, cells), start),
        first_cell=np.zeros(1, np.int64),
        first_entry=np.zeros(1, np.int64),
        shift=np.full(cells, -lead),
        taps=interpolation_weights(np.full(cells, float(lead)), _TAPS),
        share=np.ones(cells),
        at_home=np.arange(cells),
    )


@helper
def _reaction(
    transmission: float, removal: float, step: float, barrier: int, mean: FloatArray, gain: FloatArray, keep: FloatArray
) -> None:
    """Over `step`, ∂v/∂t = r(1 − v)U − μv takes v to gain + keep·v. U starts at `mean`, and is 1 past the barrier."""
    growth, total = transmission - removal, transmission + removal
    crowding = transmission * (math.expm1(growth * step) / growth if growth != 0 else step)
    stays, offspring = math.exp(-removal * step), math.expm1(transmission * step)
    ends = -math.expm1(-total * step)
    for cell in range(barrier):
        gain[cell], keep[cell] = ends * transmission / total, 1 - ends
    for cell in range(barrier, len(mean)):
        chance = mean[cell] if mean[cell] > _UNDERFLOW else 0.0
        keep[cell] = stays / (1 + crowding * chance)
        gain[cell] = chance * keep[cell] * offspring


@helper
def _step_rows(rows: Rows, gain: FloatArray, keep: FloatArray, smoothing: FloatArray, mean: FloatArray) -> None:
    """React, then move, and add each row's part to `mean`. Past its ends a row is taken to be constant."""
    length, margin = rows.values.shape[1], len(smoothing) // 2 + _TAPS
    reacted, smoothed = np.empty(length + 2 * margin), np.empty(length + 2 * _TAPS)
    for j in range(len(rows.values)):
        values, cell, entry = rows.values[j], np.uint64(rows.first_cell[j]), np.uint64(rows.first_entry[j])
        for i in range(np.uint64(length)):
            reacted[np.uint64(margin) + i] = gain[cell + i] + keep[cell + i] * values[i]
        for k in range(margin):
            reacted[k], reacted[margin + length + k] = reacted[margin], reacted[margin + length - 1]
        first = np.uint64(_source(rows.shift[entry], length))
        stop = np.uint64(_source(length - 1 + rows.shift[entry + np.uint64(length - 1)], length) + _TAPS)
        for i in range(first, stop):
            smoothed[i] = 0.0
        for tap in range(np.uint64(len(smoothing))):
            weight = smoothing[tap]
            for i in range(first, stop):
                smoothed[i] += weight * reacted[i + tap]
        for i in range(np.uint64(length)):
            source, value = np.uint64(_source(np.int64(i) + rows.shift[entry + i], length)), 0.0
            for tap in range(np.uint64(_TAPS)):
                value += rows.taps[entry + i, tap] * smoothed[source + tap]
            values[i] = value
        for i in range(np.uint64(length)):
            mean[cell + i] += rows.share[entry + i] * values[i]


@helper
def _source(cell: int, length: int) -> int:
    """Where a row's cell lies in its padded copy."""
    return min(max(cell, -_TAPS), length) + _TAPS


@kernel
def _march(
    transmission: float,
    removal: float,
    step: float,
    barrier: int,
    smoothing: FloatArray,
    newborns: Rows,
    founders: Rows,
    shared: bool,
    wanted: IntArray,
    chances: FloatArray,
) -> None:
    """Fill `chances` with the founder's v, by cell, after each of the `wanted` numbers of steps, all above 0."""
    cells = chances.shape[1]
    mean, gain, keep, unread = np.empty(cells), np.empty(cells), np.empty(cells), np.zeros(cells)
    mean[:] = newborns.values[0, 0]
    at_home, done = founders.values.ravel(), 0
    for k in range(len(wanted)):
        while done < wanted[k]:
            _reaction(transmission, removal, step if done else step / 2, barrier, mean, gain, keep)
            mean[:] = 0.0
            _step_rows(newborns, gain, keep, smoothing, mean)
            if not shared:
                _step_rows(founders, gain, keep, smoothing, unread)
            done += 1
        _reaction(transmission, removal, step / 2, barrier, mean, gain, keep)
        for cell in range(barrier, cells):
            chances[k, cell] = gain[cell] + keep[cell] * at_home[founders.at_home[cell - cells]]


def passing_chance(point: Epidemic, mesh: Mesh, refinement: int, wanted: IntArray, *, or_alive: bool) -> FloatArray:
    """The first infective's v after the `wanted` steps, for barriers at ½, 1½, … cells.

    With `or_alive`, an epidemic that is still alive counts as having passed: the same equation, from v = 1.
    """
    cell, step, stride = mesh.cell / refinement, mesh.horizon / (mesh.steps * refinement), mesh.stride
    barrier, ahead, newborn_reach, wander_reach = (
        math.ceil(length / cell) for length in (mesh.behind, mesh.ahead, mesh.newborn_reach, mesh.wander_reach)
    )
    cells, relaxed = barrier + ahead, -math.expm1(-point.attraction * step)
    variance = point.infective_variance * relaxed * (2 - relaxed) if point.attraction else 2 * point.diffusion * step
    wander, start = math.sqrt(variance) / cell, float(or_alive)
    smoothing = _gaussian(wander, max(math.ceil(_KERNEL_SPREADS * wander), 3) if wander else 0)

    if point.attraction:
        spread, beyond = math.sqrt(point.susceptible_variance) / cell, max(newborn_reach, 3)
        homes = barrier + stride // 2 + stride * np.arange(-beyond // stride, (ahead + beyond) // stride + 1)
        newborns = founders = _rows(homes, max(beyond, wander_reach + _TAPS), cells, relaxed, spread, stride, start)
        if stride > 1:
            reach = wander_reach + _TAPS if wander else 0
            founders = _rows(np.arange(barrier, cells), reach, cells, relaxed, spread, stride, start)
    else:
        newborns = founders = _homeless_row(cells, start)
    chances = np.zeros((len(wanted), cells))
    rates = point.transmission_rate, point.removal_rate
    _march(*rates, step, barrier, smoothing, newborns, founders, stride == 1, wanted, chances)
    return chances[:, barrier:]
