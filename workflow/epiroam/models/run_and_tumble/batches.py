"""Random numbers in batches, from generators that run side by side in vector instructions.

All of a batch's generators are seeded from one replicate's stream, and serve that replicate alone.
"""

from typing import NamedTuple

import numpy as np

from epiroam.common.memory import aligned_zeros
from epiroam.numerics.arrays import Array, FloatArray, IntArray
from epiroam.numerics.elementary import log, open_unit
from epiroam.numerics.jit import borrowing, borrowing_inline
from epiroam.numerics.random import State, word

BATCH = 256
# Each generator gives several picks in a row, since loading and storing it costs as much as a draw.
_ROUNDS = 4
PICKS = _ROUNDS * BATCH
# The bits in which the two strides of `every_update` differ. They include that of `REVERSE`.
FLIP = -2


class Batch(NamedTuple):
    """`generators` has a run of `BATCH` entries for each word of the state.

    `used` counts the spent uniforms and exponentials, and then the spent picks.
    """

    generators: Array
    picks: Array
    flips: Array
    uniforms: FloatArray
    exponentials: FloatArray
    used: IntArray


def new_batch() -> Batch:
    picks, flips = aligned_zeros(PICKS, np.int32), aligned_zeros(PICKS, np.int8)
    uniforms, exponentials = aligned_zeros(BATCH, float), aligned_zeros(BATCH, float)
    return Batch(aligned_zeros(4 * BATCH, np.uint64), picks, flips, uniforms, exponentials, np.empty(2, np.int64))


@borrowing
def seed_batch(batch: Batch, state: State) -> State:
    for index in range(4 * BATCH):
        state, batch.generators[index] = word(state)
    batch.used[0], batch.used[1] = BATCH, PICKS
    return state


@borrowing_inline
def _generator(generators: Array, lane: int) -> State:
    return generators[lane], generators[BATCH + lane], generators[2 * BATCH + lane], generators[3 * BATCH + lane]


@borrowing_inline
def _keep(generators: Array, lane: int, state: State) -> None:
    generators[lane], generators[BATCH + lane], generators[2 * BATCH + lane], generators[3 * BATCH + lane] = state


@borrowing_inline
def _word(generators: Array, lane: int) -> np.uint64:
    state, bits = word(_generator(generators, lane))
    _keep(generators, lane, state)
    return bits


@borrowing
def draw_picks(generators: Array, picks: Array, flips: Array, particles: int, reversal: float) -> None:
    """A word, as a fraction, times M has the particle as its whole part. What is left over decides the turn."""
    count, half, low = np.uint64(np.uint32(particles)), np.uint64(32), np.uint64(0xFFFFFFFF)
    threshold = np.uint64(reversal * 2.0**64)
    for lane in range(BATCH):
        state = _generator(generators, lane)
        for row in range(_ROUNDS):
            state, bits = word(state)
            lower, upper = (bits & low) * count, (bits >> half) * count
            picks[row * BATCH + lane] = (upper + (lower >> half)) >> half
            flips[row * BATCH + lane] = FLIP if (upper << half) + lower < threshold else 0
        _keep(generators, lane, state)


@borrowing
def draw_uniforms(generators: Array, uniforms: FloatArray) -> None:
    for lane in range(BATCH):
        uniforms[lane] = open_unit(_word(generators, lane))


@borrowing
def draw_exponentials(generators: Array, exponentials: FloatArray) -> None:
    for lane in range(BATCH):
        exponentials[lane] = -log(open_unit(_word(generators, lane)))
