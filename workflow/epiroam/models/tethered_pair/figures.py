"""The rate between its limits (2014, Fig. 2), the resonance (2018, Fig. 4), and a map of the ν method's error."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure

from epiroam.modelling import drawing

_RATES = ("contact_rate", "scaled_contact_rate")
_RADII = ("contact_radius", "radius_ratio")
_LIMITS = {"contact_limited_rate": ("contact-limited", ":"), "motion_limited_rate": ("motion-limited", "-.")}
_PERCENTS = (-100, -30, -10, -3, -1, 1, 3, 10, 30, 100)
_CROSS: dict[str, Any] = {"marker": "x", "markersize": 4, "linestyle": "none"}


def _axis(dataset: xr.Dataset, names: tuple[str, ...]) -> str:
    for name in names:
        if dataset.sizes.get(name, 0) > 1:
            return name
    raise ValueError(f"this figure needs an axis of {' or '.join(names)}")


def rate_limits(figure: Figure, dataset: xr.Dataset) -> None:
    x, methods = _axis(dataset, _RATES), dataset["method"].values.tolist()
    for axes, part in drawing.panels(figure, dataset, x):
        for method in methods:
            one, style = part.sel({"method": method}), drawing.method_style(part, method)
            values = one[x], one["effective_rate"], one.get("effective_rate_stderr")
            flags = drawing.flagged(one, "effective_rate")
            drawing.plot_series(axes, *values, style=style, colour=drawing.COLOURS[0], flagged=flags)
        axes.set(xscale="log", yscale="log", xlabel=drawing.axis_label(part[x]))
        low, high = axes.get_ylim()
        for name, (_, dashes) in _LIMITS.items():
            axes.plot(part[x], part[name].sel({"method": "theory"}), dashes, color=drawing.COLOURS[1], linewidth=1)
        axes.set(ylim=(low, 2 * high), ylabel=drawing.axis_label(part["effective_rate"]))
    limits = [drawing.key(label, drawing.COLOURS[1], {"linestyle": dashes}) for label, dashes in _LIMITS.values()]
    drawing.add_legend(figure, [*drawing.method_keys(dataset, methods), *limits])


def theory_error(figure: Figure, dataset: xr.Dataset) -> None:
    x, y = _axis(dataset, _RADII), _axis(dataset, _RATES)
    dataset = dataset.isel({y: np.isfinite(dataset[y]) & (dataset[y] > 0), x: dataset[x] > 0})
    shades = colormaps["RdBu_r"].with_extremes(bad="#BBBBBB")
    norm = BoundaryNorm(_PERCENTS, shades.N, extend="both")
    panels = drawing.panels(figure, dataset, x, y, height=3.4)
    for axes, part in panels:
        formula, exact = (part.sel({"method": method}).transpose(y, x, ...) for method in ("theory", "exact"))
        error = 100 * (formula["effective_rate"] / exact["effective_rate"] - 1)
        unphysical = np.array([["the ν method gives" in text for text in row] for row in formula["status"].values])
        others = (drawing.flagged(formula, "effective_rate") & ~unphysical) | drawing.flagged(exact)
        image = drawing.plot_cells(axes, part[x], part[y], error, others, cmap=shades, norm=norm)
        rows, columns = np.nonzero(unphysical)
        axes.plot(part[x][columns], part[y][rows], color="white", markeredgewidth=2.4, **_CROSS)
        axes.plot(part[x][columns], part[y][rows], color="black", **_CROSS)
    figure.colorbar(image, ax=[axes for axes, _ in panels], ticks=_PERCENTS, label="error of the ν method's rate (%)")
    label = "flagged as unphysical: a probability above 1 or falling, or a rate below 0 or above C"
    keys = [drawing.key(label, "black", _CROSS), *drawing.flag_keys(figure)]
    figure.legend(handles=keys, loc="outside lower center", frameon=False)


def resonance(figure: Figure, dataset: xr.Dataset) -> None:
    x = _axis(dataset, _RADII)
    figure.set_size_inches(6.2, 3.3)
    axes, parts = figure.subplots(), list(drawing.slices(dataset, x))
    style: dict[str, Any] = {"linewidth": 1.3}
    weak_style: dict[str, Any] = {"linestyle": ":", "linewidth": 1.5}
    for (_, part), colour in zip(parts, drawing.colours(len(parts)), strict=True):
        one = part.sel({"method": "theory"})
        scale = one["home_distance"] ** 2 / (2 * one["diffusion"])
        # An infinite optimum leaves a gap, and so must the step across b = H if that is not among the points.
        for side in (one["radius_ratio"] < 1, one["radius_ratio"] > 1):
            best, weak = ((scale * one[name]).where(side) for name in ("optimal_attraction", "weak_contact_optimum"))
            flags = drawing.flagged(one, "optimal_attraction")
            drawing.plot_series(
                axes, one["radius_ratio"], best.where(best > 0), style=style, colour=colour, flagged=flags
            )
            axes.plot(one["radius_ratio"], weak, color="black", zorder=3, **weak_style)
    mark = axes.axvline(1, color=drawing.NEUTRAL, linestyle="--", linewidth=0.8, label="resonance, b = H")
    axes.set(yscale="log", xlabel=drawing.axis_label(dataset["radius_ratio"]), ylabel="optimal confinement γH²/2D")
    keys = [*drawing.colour_keys([label for label, _ in parts]), drawing.key("weak contact", "black", weak_style), mark]
    drawing.add_legend(figure, keys)
