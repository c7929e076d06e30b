"""Tick labels that keep apart, and that do without mathtext, which would take most of the time of drawing."""

import math
import re

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import (
    AutoLocator,
    Formatter,
    LogFormatter,
    LogFormatterSciNotation,
    LogLocator,
    NullFormatter,
    NullLocator,
    ScalarFormatter,
)

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_DECADES_WITH_MINOR_TICKS = 3
# Matplotlib spaces the ticks of an x axis for labels of up to four digits.
_LONG_LABEL = 1e4


class _Powers(LogFormatter):
    """0.01, 100 and 2×10⁵."""

    def _num_to_string(self, x: float, vmin: float, vmax: float) -> str:
        if min(vmin, vmax) * 3 >= 1e-3 and max(vmin, vmax) < 3e4:
            return f"{x:g}"
        factor, exponent = f"{x:.3e}".split("e")
        power = "10" + str(int(exponent)).translate(_RAISED)
        return power if float(factor) == 1 else f"{float(factor):g}×{power}"


class _Plain(ScalarFormatter):
    """Another formatter's settings, with ×10⁶ at the end of the axis in place of 1e6."""

    def __init__(self, other: Formatter) -> None:
        vars(self).update(vars(other))
        self.set_useMathText(False)

    def get_offset(self) -> str:
        text = super().get_offset().replace("−", "-")
        return re.sub(r"^1e(-?\d+)", lambda power: "×10" + power[1].translate(_RAISED), text)


def tidy_ticks(figure: Figure) -> None:
    """Leaves alone an axis whose labels a drawing has set itself."""
    for outer in figure.axes:
        for axes in (outer, *outer.child_axes):
            locator = axes.xaxis.get_major_locator()
            if isinstance(locator, AutoLocator) and max(map(abs, axes.get_xlim())) >= _LONG_LABEL:
                locator.set_params(nbins=max(3, axes.xaxis.get_tick_space() * 2 // 3))
            for axis in (axes.xaxis, axes.yaxis):
                if axis.get_scale() == "log" and isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
                    _tidy(axis)
                elif type(axis.get_major_formatter()) is ScalarFormatter:
                    axis.set_major_formatter(_Plain(axis.get_major_formatter()))


def _tidy(axis: Axis) -> None:
    low, high = sorted(axis.get_view_interval())
    decades = math.log10(high / low)
    axis.set_major_formatter(_Powers(minor_thresholds=(math.inf, math.inf)))
    axis.set_minor_formatter(NullFormatter())
    if decades > _DECADES_WITH_MINOR_TICKS:
        axis.set_minor_locator(NullLocator())
    elif math.floor(math.log10(high)) - math.ceil(math.log10(low)) < 1 or decades < 1.5:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
