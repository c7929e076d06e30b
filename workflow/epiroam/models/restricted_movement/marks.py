"""Marks as the bits of a word, so that a kernel can visit the marked entries and no others."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from epiroam.numerics.arrays import Array
from epiroam.numerics.jit import inline

_WORD = 64


@intrinsic
def _nonzero_bits(typing: Any, marks: Any, first: Any) -> Any:
    """Bit k says whether `marks[first + k]` is not 0. The array must be contiguous, and hold all `_WORD` entries."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(context.get_value_type(marks.dtype), _WORD)
        start = context.make_array(marks)(context, builder, arguments[0]).data
        loaded = builder.load(builder.bitcast(builder.gep(start, [arguments[1]]), vector.as_pointer()), align=1)
        return builder.bitcast(builder.icmp_unsigned("!=", loaded, vector(None)), ir.IntType(_WORD))

    return types.uint64(marks, types.int64), generate


@intrinsic
def _lowest_bit(typing: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set, in a word that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.uint64(types.uint64), generate


@inline
def list_marked(marks: Array, count: int, listed: Array) -> int:
    """List the entries below `count` that are marked, and count them. `marks` fills a whole number of words."""
    found = np.uint64(0)
    for first in range(0, count, _WORD):
        bits = _nonzero_bits(marks, first) & (~np.uint64(0) >> np.uint64(max(first + _WORD - count, 0)))
        while bits:
            listed[found] = np.uint64(first) + _lowest_bit(bits)
            found, bits = found + np.uint64(1), bits & (bits - np.uint64(1))
    return int(np.int64(found))
