"""Fixes that an animal cannot have reached."""

import numpy as np

from epiroam.numerics.arrays import Array, FloatArray

# In metres a second. No animal keeps this up on land for a kilometre.
_ANY_ANIMAL = 40.0
_ENOUGH_STEPS = 20


def too_fast(seconds: FloatArray, x: FloatArray, y: FloatArray, limit: float | None) -> Array:
    """Which fixes to blame for steps faster than `limit`.

    Without one, a step must be ten times as fast and as long as nineteen in twenty of the animal's are, or beyond any
    animal. A fix is blamed if the steps to it and from it are both too fast, and for a lone step the end that is
    further from the middle of the track.
    """
    lengths = np.hypot(np.diff(x), np.diff(y))
    speeds = lengths / np.diff(seconds)
    if limit is not None:
        wild = speeds > limit
    else:
        wild = (speeds > _ANY_ANIMAL) & (lengths > 1000)
        if len(lengths) >= _ENOUGH_STEPS:
            fast, long = np.quantile([speeds, lengths], 0.95, axis=1, method="lower")
            wild |= (speeds > 10 * fast) & (lengths > max(10 * long, 100))
    arrives, leaves = np.append(False, wild), np.append(wild, False)
    blamed = arrives & leaves
    lone = np.flatnonzero(wild & ~blamed[:-1] & ~blamed[1:])
    remote = np.hypot(x - np.median(x), y - np.median(y))
    blamed[lone + (remote[lone + 1] >= remote[lone])] = True
    return blamed
