"""Choose an even part of a grid that is too large to show whole."""

import math
from collections.abc import Mapping

from epiroam.report.variables import spread_evenly

_FEWEST = 2


def thinned(sizes: Mapping[str, int], most: int) -> dict[str, list[int]]:
    """The indices to keep of each dimension that must lose some, so that at most `most` cells remain.

    Long dimensions are cut to a common length and short ones stay whole. Each keeps its ends while there is room.
    """
    lengths, room = {}, most
    for rank, dim in enumerate(sorted(sizes, key=sizes.__getitem__)):
        share = math.floor(room ** (1 / (len(sizes) - rank)) + 1e-9)
        lengths[dim] = min(sizes[dim], max(share, _FEWEST if room >= _FEWEST else 1))
        room //= max(lengths[dim], 1)
    return {dim: spread_evenly(size, lengths[dim]) for dim, size in sizes.items() if lengths[dim] < size}
