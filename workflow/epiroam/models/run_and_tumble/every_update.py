"""The kernel for lively rings: make every update, with no branch that depends on chance.

The gaps on either side of a particle lie side by side in memory, and are read as one word. A move adds the particle's
stride to that word, which hands a site from one half to the other, and is blocked if it would make a half negative.
Particle 0, whose gaps lie at the two ends of the array, keeps to its heading.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from epiroam.models.run_and_tumble.batches import PICKS, Batch, draw_picks
from epiroam.models.run_and_tumble.ring import NOBODY, REVERSE, STRAIGHT, Ring, ahead, step_if_free, tumble
from epiroam.numerics.arrays import IntArray
from epiroam.numerics.jit import borrowing, borrowing_inline

_RIGHTWARD, _LEFTWARD = 1 - 2**32, 2**32 - 1
_SIGNS = -(2**63) + 2**31
_UNROLLED = 8


@borrowing
def set_strides(ring: Ring, strides: IntArray) -> None:
    for particle in range(len(strides)):
        strides[particle] = _RIGHTWARD if ahead(ring.headings[particle]) == particle else _LEFTWARD


@intrinsic
def _add_unless_negative(typing: Any, gaps: Any, first: Any, stride: Any) -> Any:
    """Add to the word of `gaps[first : first + 2]`. Numba has no such view, and would turn the choice into a branch."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        word = context.get_value_type(types.int64)
        start = context.make_array(gaps)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(start, [arguments[1]]), word.as_pointer())
        before = builder.load(address, align=4)
        after = builder.add(before, arguments[2])
        kept = builder.select(builder.icmp_signed("==", builder.and_(after, word(_SIGNS)), word(0)), after, before)
        kept.set_metadata("unpredictable", builder.module.add_metadata([]))
        builder.store(kept, address, align=4)

    return types.none(gaps, types.int64, types.int64), generate


@borrowing_inline
def _stride(ring: Ring, strides: IntArray, particle: int, flip: int) -> None:
    strides[np.uint64(particle)] = stride = strides[np.uint64(particle)] ^ flip
    _add_unless_negative(ring.gaps, particle - 1, stride)


@borrowing_inline
def update(ring: Ring, strides: IntArray, particle: int, flip: int) -> None:
    """`flip` is `FLIP` for a reversal, and otherwise 0."""
    if particle == 0:
        step_if_free(ring, tumble(ring, 0, flip & REVERSE))
    else:
        _stride(ring, strides, particle, flip)


@borrowing_inline
def _stride_if_plain(ring: Ring, strides: IntArray, batch: Batch, index: int, watching: bool) -> bool:
    particle = int(np.int64(batch.picks[np.uint64(index)]))
    if particle == 0 or (watching and ring.watched[np.uint64(particle)]):
        return False
    _stride(ring, strides, particle, batch.flips[np.uint64(index)])
    return True


@borrowing_inline
def _stride_on(ring: Ring, strides: IntArray, batch: Batch, index: int, stop: int, watching: bool) -> int:
    """Make the updates of these picks up to the first that needs care, and return its index."""
    # The compiler unrolls a loop of fixed length, even though it may end early.
    while index + _UNROLLED <= stop:
        for _ in range(_UNROLLED):
            if not _stride_if_plain(ring, strides, batch, index, watching):
                return index
            index += 1
    while index < stop and _stride_if_plain(ring, strides, batch, index, watching):
        index += 1
    return index


@borrowing_inline
def advance(
    ring: Ring, strides: IntArray, batch: Batch, clock: float, until: float, watching: bool
) -> tuple[float, int, int]:
    """Make the updates after number `clock`, up to number `until`.

    If `watching`, stop short at an update of a watched particle, and return its number, its particle and its turn.
    """
    used = batch.used[1]
    while clock < until:
        if used == PICKS:
            draw_picks(batch.generators, batch.picks, batch.flips, len(ring.gaps), ring.reversal)
            used = 0
        stop = used + int(min(until - clock, PICKS - used))
        index = _stride_on(ring, strides, batch, used, stop, watching)
        while index < stop:
            particle, flip = batch.picks[index], batch.flips[index]
            if watching and ring.watched[particle]:
                batch.used[1] = index + 1
                return clock + (index + 1 - used), particle, flip & REVERSE
            update(ring, strides, 0, flip)
            index = _stride_on(ring, strides, batch, index + 1, stop, watching)
        clock, used = clock + (stop - used), stop
    batch.used[1] = used
    return until, NOBODY, STRAIGHT
