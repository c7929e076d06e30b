"""Masked values. A masked sample is stored as a NaN with a bit pattern of its own, so blocks join as usual."""

import sys
from typing import Any

import numpy as np

from epiroam.numerics.arrays import Array

_MASKED = np.uint64(0x7FF8_0000_4D41_534B)


def with_masks_marked(value: Any) -> Array:
    """`value` as a plain array. NumPy alone would drop the masks of the arrays in a list."""
    if "numpy.ma" not in sys.modules or not _has_mask(value):
        return np.asarray(value)
    if not isinstance(value, np.ma.MaskedArray):
        return np.array([with_masks_marked(item) for item in value])
    if value.dtype.kind not in "biuf":
        return np.asarray(value)
    marked = np.array(value.data, dtype=float)
    marked.view(np.uint64)[np.ma.getmaskarray(value)] = _MASKED
    return marked


def _has_mask(value: Any) -> bool:
    if not isinstance(value, list | tuple):
        return isinstance(value, np.ma.MaskedArray) and bool(np.ma.is_masked(value))
    nested = any(issubclass(kind, list | tuple | np.ma.MaskedArray) for kind in set(map(type, value)))
    return nested and any(map(_has_mask, value))


def marks(values: Array) -> Array | None:
    """Where `values` were masked, or None if nowhere."""
    if values.dtype != np.float64:
        return None
    found = np.asarray(values.view(np.uint64) == _MASKED)
    return found if found.any() else None


def with_masks_restored(values: Array) -> Array:
    found = marks(values)
    return values if found is None else np.ma.MaskedArray(np.where(found, np.nan, values), found)
