"""The rule that decides how many replicates a point takes.

It is tried at a fixed ladder of counts, always on the first so many replicates, so where it stops depends on the
seed and the point alone, and not on what happened to be stored.
"""

from collections.abc import Iterator

import numpy as np

from epiroam.config.study import Precision
from epiroam.models import Estimate, Result

# With fewer replicates, the standard error is itself too uncertain to stop on.
_FIRST_COUNT = 100
# An observable that is still NaN after this many replicates is not waited for.
_PATIENCE = 1000


def ladder(most: int) -> Iterator[int]:
    count = _FIRST_COUNT
    while count < most:
        yield count
        count += count // 4
    yield most


def verdict(precision: Precision, result: Result, count: int) -> tuple[bool, str | None]:
    """Whether to stop at `count` replicates, and the flag if the point does stop here.

    A curve is judged at its end. A value of 0 has no relative error, so it never counts as precise.
    """
    estimate = result.values.get(precision.observable)
    if not isinstance(estimate, Estimate):
        raise ValueError(f"precision needs a standard error of {precision.observable}, which the method does not give")
    value, stderr = abs(np.ravel(estimate.value)[-1]), np.ravel(estimate.stderr)[-1]
    if np.isnan(value):
        return count >= _PATIENCE, f"{precision.observable} has no value to make precise; name another in precision_of"
    if value > 0 and stderr <= precision.relative_error * value:
        return True, None
    return False, f"{precision.observable} had not reached the precision at max_replicates"
