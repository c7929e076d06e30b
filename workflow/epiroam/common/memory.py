"""Memory for kernels that work in vector instructions."""

import numpy as np
from numpy.typing import DTypeLike

from epiroam.numerics.arrays import Array

_CACHE_LINE = 64


def aligned_zeros(count: int, dtype: DTypeLike) -> Array:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = count * np.dtype(dtype).itemsize
    memory = np.zeros(size + _CACHE_LINE, dtype=np.uint8)
    return memory[-memory.ctypes.data % _CACHE_LINE :][:size].view(dtype)
