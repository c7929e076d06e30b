"""Set each method beside the best reference at each point: an exact result, else a simulation, else a formula."""

from dataclasses import dataclass

import numpy as np

from epiroam.datasets.contents import Contents
from epiroam.numerics.arrays import Array

_RANKS = ("exact", "simulation", "approximation")


@dataclass(frozen=True)
class Comparison:
    """Arrays by point, method and the observable's own dimensions.

    `reference` is a method's index, or -1 where there is no other.
    """

    value: Array
    stderr: Array
    reference: Array
    reference_value: Array
    combined_stderr: Array

    def of_method(self, index: int) -> "Comparison":
        """The same without the dimension of methods."""
        return Comparison(*(array[:, index] for array in vars(self).values()))

    @property
    def difference(self) -> Array:
        with np.errstate(invalid="ignore"):
            return np.asarray(self.value - self.reference_value)

    @property
    def relative_difference(self) -> Array:
        return ratio(self.difference, np.abs(self.reference_value))

    @property
    def z_score(self) -> Array:
        return ratio(self.difference, self.combined_stderr)


def ratio(top: Array, bottom: Array) -> Array:
    """NaN where the bottom is 0 or not finite."""
    return np.asarray(top / np.where((bottom > 0) & np.isfinite(bottom), bottom, np.nan))


def compare(dataset: Contents, name: str, part: range) -> Comparison:
    """An observable at some of the points."""
    value, error = dataset.by_point(name, part), f"{name}_stderr"
    stderr = dataset.by_point(error, part) if error in dataset else np.full_like(value, np.nan)
    shape = [-1 if axis == 1 else 1 for axis in range(value.ndim)]
    own = np.arange(value.shape[1]).reshape(shape)
    rank = np.array([_RANKS.index(role) for role in dataset["role"].values]).reshape(shape)
    best = np.argmin(np.where(np.isnan(value), len(_RANKS), rank), axis=1, keepdims=True)
    compared = ~np.isnan(value) & (best != own)
    reference_value = np.where(compared, np.take_along_axis(value, best, 1), np.nan)
    combined = np.hypot(np.nan_to_num(stderr), np.nan_to_num(np.take_along_axis(stderr, best, 1)))
    return Comparison(value, stderr, np.where(compared, best, -1), reference_value, combined)
