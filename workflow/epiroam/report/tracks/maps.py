"""The map of fixes and fitted ranges."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse
from matplotlib.ticker import MaxNLocator
from scipy.cluster.hierarchy import DisjointSet

from epiroam.modelling import drawing
from epiroam.report.tracks.wording import LENGTHS, Unit, unit_for
from epiroam.tracks.analysis import Analysis

_POINTS = 40_000
_CLOSE_UPS = 8
_NAMED = 20
# Ranges this many times smaller than the land that they lie in get close-ups.
_TOO_SMALL = 25


def draw_map(figure: Figure, analysis: Analysis) -> str:
    names, columns = list(analysis.fits), analysis.fixes.columns
    extent = max(np.ptp(columns["x"]), np.ptp(columns["y"]))
    sizes = [2 * fit["major_axis"] for fit in analysis.fits.values() if fit.has_range]
    caption = "The fixes, and the ellipse that holds 95% of each animal's positions; dashed where no home is proven."
    if (columns["suspect"]).any():
        caption += " Crosses mark fixes that imply an impossible speed."
    if not sizes or extent < _TOO_SMALL * np.median(sizes):
        shape = np.clip((np.ptp(columns["y"]) + 1) / (np.ptp(columns["x"]) + 1), 0.6, 1.3)
        figure.set_size_inches(6.8, 5.2 * shape)
        _draw_animals(figure.add_subplot(), analysis, names, unit_for([extent], LENGTHS, 3))
        if len(names) <= _NAMED:
            drawing.add_legend(figure, _keys(names))
        return caption
    groups = _groups(analysis)
    shown = groups[:_CLOSE_UPS]
    across = min(3, len(shown) + 1) if len(shown) != 3 else 2
    down = math.ceil((len(shown) + 1) / across)
    figure.set_size_inches(9, 8.4 / across * down)
    overview = figure.add_subplot(down, across, 1, title="All animals")
    _draw_places(overview, analysis, shown, unit_for([extent], LENGTHS, 3))
    for index, group in enumerate(shown):
        axes = figure.add_subplot(down, across, index + 2)
        _draw_animals(axes, analysis, group, LENGTHS[1])
        listed = ", ".join(group) if len(", ".join(group)) < 32 else f"{len(group)} animals"
        axes.set_title(drawing.plain(f"{chr(ord('A') + index)}: {listed}"))
    return caption + (f" Close-ups show the {len(shown)} largest of {len(groups)} groups." if groups != shown else "")


def _keys(names: Sequence[str]) -> list[object]:
    # Matplotlib leaves out a label that starts with an underscore.
    return list(drawing.colour_keys([" " + drawing.plain(name[:30]) for name in names]))


def _groups(analysis: Analysis) -> list[list[str]]:
    """Animals whose ranges meet, the largest group first."""
    linked = DisjointSet(analysis.fits)
    for pair in analysis.pairs:
        linked.merge(pair.first, pair.second)
    return sorted((sorted(group) for group in linked.subsets()), key=lambda group: (-len(group), group))


def _frame(axes: Axes, unit: Unit) -> None:
    axes.set(xlabel=f"x ({unit.name})", ylabel=f"y ({unit.name})")
    axes.set_aspect("equal", adjustable="datalim")
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.ticklabel_format(style="plain")


def _draw_places(axes: Axes, analysis: Analysis, groups: list[list[str]], unit: Unit) -> None:
    middles = {
        name: (np.median(animal.columns["x"]) / unit.size, np.median(animal.columns["y"]) / unit.size)
        for name, animal in analysis.animals.items()
    }
    axes.plot(*zip(*middles.values(), strict=True), ".", color="#999999")
    room, letters = np.ptp(list(middles.values()), axis=0).max() / 12, dict[tuple[float, float], str]()
    for index, group in enumerate(groups):
        place = next((near for near in letters if math.dist(near, middles[group[0]]) < room), middles[group[0]])
        letters[place] = letters.get(place, "") + chr(ord("A") + index)
    for place, text in letters.items():
        axes.annotate(",".join(text), place, ha="center", va="bottom", weight="bold")
    _frame(axes, unit)


def _draw_animals(axes: Axes, analysis: Analysis, names: list[str], unit: Unit) -> None:
    total = sum(analysis.fits[name].fixes for name in names)
    stride, few = math.ceil(total / _POINTS), total < 2000
    for name, colour in zip(names, drawing.colours(len(names)), strict=True):
        fit, columns = analysis.fits[name], analysis.animals[name].columns
        x, y, wild = columns["x"] / unit.size, columns["y"] / unit.size, columns["suspect"]
        dots = {"markersize": 8 if total < 100 else 4 if few else 2, "alpha": 0.6 if few else 0.3, "markeredgewidth": 0}
        axes.plot(x[::stride], y[::stride], ".", color=colour, rasterized=True, **dots)  # type: ignore[arg-type]
        if wild.any():
            axes.plot(x[wild], y[wild], "x", color="black", zorder=4)
        if fit.has_range:
            home = fit["home_x"] / unit.size, fit["home_y"] / unit.size
            width, height = 2 * fit["major_axis"] / unit.size, 2 * fit["minor_axis"] / unit.size
            ellipse = Ellipse(home, width, height, angle=fit["orientation"], fill=False, zorder=3)
            ellipse.set(edgecolor=colour, linewidth=1.4, linestyle="-" if fit.has_home else "--")
            axes.add_patch(ellipse)
    _frame(axes, unit)
