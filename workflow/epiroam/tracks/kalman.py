"""A Kalman filter for one axis of an animal's position, run for many sets of parameters side by side.

The position relaxes in the time τᵥ towards a pull, which is itself an Ornstein-Uhlenbeck process of time τₚ ≥ τᵥ.
That gives the OUF correlation with unit variance, and OU at τᵥ = 0. In these two states no formula divides by
τₚ − τᵥ without a matching factor, and none loses digits as τₚ grows.

The gains do not depend on the data, so one pass whitens x, y and a constant. Their products are all that is needed to
find the best mean and covariance afterwards. Each set of parameters is a lane of the processor's vector registers.
"""

import numpy as np

from epiroam.numerics.arrays import FloatArray
from epiroam.numerics.elementary import log, relaxation
from epiroam.numerics.jit import borrowing_inline, kernel

_LANES = 32
_WIDTH = 8
# Where each row of the flat array of lanes starts. Constant offsets show the compiler that rows do not overlap, and
# unsigned ones that no index counts from the end.
_ROWS = np.arange(22, dtype=np.uint64) * _LANES
_SLOW, _GAP, _RATIO, _GAIN, _NOISE, _VARIANCE, _COVARIANCE, _PULL_VARIANCE, _PRODUCT = _ROWS[:9]
_X, _X_PULL, _Y, _Y_PULL, _ONE, _ONE_PULL = _ROWS[9:15]
_XX, _XY, _YY, _X1, _Y1, _11, _LOG_DET = _ROWS[15:]
_TO_PULL = _X_PULL - _X
_INSTANT = 1e-30
_STEPS_PER_LOG = 8


@borrowing_inline
def _update(
    lanes: FloatArray, at: np.uint64, seen: float, move: tuple[float, float, float], gains: tuple[float, float]
) -> float:
    """Carry one series' estimate forward and correct it. Returns its innovation."""
    stays, pulled, lasts = move
    pull = lanes[at + _TO_PULL]
    position = stays * lanes[at] + pulled * pull
    innovation = seen - position
    lanes[at] = position + gains[0] * innovation
    lanes[at + _TO_PULL] = lasts * pull + gains[1] * innovation
    return innovation


@borrowing_inline
def _step(lanes: FloatArray, lane: np.uint64, lag: float, x: float, y: float, weight: float) -> None:
    ratio = lanes[_RATIO + lane]
    faded, extra = relaxation(lanes[_SLOW + lane] * lag), relaxation(lanes[_GAP + lane] * lag)
    lasts = 1 - faded
    stays, pulled = lasts * (1 - extra), lasts * extra * lanes[_GAIN + lane]
    renewed = faded * (2 - faded)
    cross_kick = renewed - 2 * ratio * pulled * lasts
    kick = max(cross_kick - (1 + ratio) * ratio * pulled * pulled, _INSTANT)

    old_covariance, old_pull_variance = lanes[_COVARIANCE + lane], lanes[_PULL_VARIANCE + lane]
    carried = stays * old_covariance + pulled * old_pull_variance
    variance = stays * (stays * lanes[_VARIANCE + lane] + pulled * old_covariance) + pulled * carried + kick
    covariance = lasts * carried + cross_kick
    pull_variance = lasts * lasts * old_pull_variance + (1 + ratio) * renewed

    noise = lanes[_NOISE + lane] * weight
    precision = 1 / (variance + noise)
    gains = variance * precision, covariance * precision
    lanes[_VARIANCE + lane], lanes[_COVARIANCE + lane] = gains[0] * noise, gains[1] * noise
    lanes[_PULL_VARIANCE + lane] = max(pull_variance - gains[1] * covariance, 0.0)
    lanes[_PRODUCT + lane] *= variance + noise

    move = stays, pulled, lasts
    new_x, new_y = _update(lanes, _X + lane, x, move, gains), _update(lanes, _Y + lane, y, move, gains)
    new_one = _update(lanes, _ONE + lane, 1.0, move, gains)
    lanes[_XX + lane] += precision * new_x * new_x
    lanes[_XY + lane] += precision * new_x * new_y
    lanes[_YY + lane] += precision * new_y * new_y
    lanes[_X1 + lane] += precision * new_one * new_x
    lanes[_Y1 + lane] += precision * new_one * new_y
    lanes[_11 + lane] += precision * new_one * new_one


@kernel
def whitened_products(series: FloatArray, settings: FloatArray) -> FloatArray:
    """The rows xx, xy, yy, x1, y1 and 11 of aᵀC⁻¹b, and then ln det C, for each column of `settings`.

    `series` has the rows lag (the first is huge), x, y and the error's weight. `settings` has the rows τₚ, τᵥ and
    the error's variance at weight 1, relative to the position's.
    """
    fixes, total = series.shape[1], settings.shape[1]
    sums = np.zeros((7, total))
    for first in range(0, total, _LANES):
        used = min(_LANES, total - first)
        filled = -(-used // _WIDTH) * _WIDTH
        room = np.zeros(len(_ROWS) * _LANES + _WIDTH)
        # A vector that straddles two cache lines is slow to read back.
        lanes = room[_WIDTH - np.int64(room.ctypes.data) // 8 % _WIDTH :]
        for index in range(filled):
            column, lane = first + min(index, used - 1), np.uint64(index)
            slow, fast = 1 / max(settings[0, column], _INSTANT), 1 / max(settings[1, column], _INSTANT)
            gap = max(fast - slow, 1e-12 * fast)
            lanes[_SLOW + lane], lanes[_GAP + lane], lanes[_NOISE + lane] = slow, gap, settings[2, column]
            lanes[_RATIO + lane], lanes[_GAIN + lane], lanes[_PRODUCT + lane] = slow / fast, fast / gap, 1.0
        for fix in range(fixes):
            lag, x, y, weight = series[0, fix], series[1, fix], series[2, fix], series[3, fix]
            for index in range(filled):
                _step(lanes, np.uint64(index), lag, x, y, weight)
            if fix % _STEPS_PER_LOG == 0 or fix == fixes - 1:
                for index in range(filled):
                    lane = np.uint64(index)
                    lanes[_LOG_DET + lane] += log(lanes[_PRODUCT + lane])
                    lanes[_PRODUCT + lane] = 1.0
        for row in range(len(sums)):
            for index in range(used):
                sums[row, first + index] = lanes[_XX + np.uint64(row * _LANES + index)]
    return sums
