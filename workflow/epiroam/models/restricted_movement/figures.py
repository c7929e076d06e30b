"""Figures of Reluga et al. (2006) that a general plot cannot draw, and some of ours."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from epiroam.modelling import drawing, labels
from epiroam.models.restricted_movement.conventions import fit_times
from epiroam.models.restricted_movement.limits import DISEASES, LIMIT_NAMES
from epiroam.models.restricted_movement.parameters import PAPER_INFECTED

_MOST_CURVES = 5
_MOST_TIMES = 12
_LIMIT_COLOURS = ("#E8E8E8", *drawing.COLOURS[:5], "#555555")


def _swept(dataset: xr.Dataset) -> list[str]:
    return [str(dim) for dim in dataset["status"].dims if dim != "method" and dataset.sizes[dim] > 1]


def _spread_out(count: int, most: int) -> list[int]:
    return np.unique(np.linspace(0, count - 1, most).round().astype(int)).tolist()


def slowing_by_removal(figure: Figure, dataset: xr.Dataset) -> None:
    swept = _swept(dataset)
    removal = next((dim for dim in swept if dim in ("relative_removal", "removal_rate")), None)
    if removal is None or dataset[removal][0] != 0:
        raise ValueError("this figure needs an axis of removal_rate or relative_removal that starts at 0")
    others = sorted(set(swept) - {removal}, key=lambda dim: (dataset.sizes[dim], dim))[-1:]
    shown = dataset.isel({dim: _spread_out(dataset.sizes[dim], _MOST_CURVES) for dim in others})
    for axes, panel in drawing.panels(figure, shown, removal, *others):
        curves = list(drawing.slices(panel, removal))
        for (_, part), colour in zip(curves, drawing.colours(len(curves)), strict=True):
            one = part.sel({"method": "theory"})
            share = one["speed"] / one["speed"][0]
            axes.plot(part["relative_removal"], share, color=colour, linewidth=1.3)
            drawing.mark_flagged(axes, part["relative_removal"], share, drawing.flagged(one))
        axes.set(xlabel=drawing.axis_label(panel["relative_removal"]), ylabel="c* over c* without removal")
        axes.set(xlim=(0, None), ylim=(0, 1.02))
    drawing.add_legend(figure, drawing.colour_keys([label for label, _ in curves]))


def limit_map(figure: Figure, dataset: xr.Dataset) -> None:
    swept = sorted((dim for dim in _swept(dataset) if dim != "case"), key=lambda dim: -dataset.sizes[dim])
    if len(swept) < 2:
        raise ValueError("this figure needs two swept inputs")
    _draw_limits(figure, dataset, *swept[:2])


def _draw_limits(figure: Figure, dataset: xr.Dataset, x: str, y: str) -> None:
    shades, norm = ListedColormap(_LIMIT_COLOURS), Normalize(-0.5, len(LIMIT_NAMES) - 0.5)
    for axes, panel in drawing.panels(figure, dataset, x, y):
        one = panel.sel({"method": "theory"})
        drawing.plot_cells(axes, one[x], one[y], one["limit"], drawing.flagged(one), cmap=shades, norm=norm)
    present = [code for code in range(len(LIMIT_NAMES)) if (dataset["limit"] == code).any()]
    keys = [Patch(color=_LIMIT_COLOURS[code], label=labels.readable(LIMIT_NAMES[code])) for code in present]
    drawing.add_legend(figure, keys)


def disease_map(figure: Figure, dataset: xr.Dataset) -> None:
    x, y = "relative_transmission", "relative_diffusion"
    if set(_swept(dataset)) != {x, y} or dataset["relative_removal"].any():
        raise ValueError(f"this figure needs axes of {x} and {y} alone, and no removal")
    _draw_limits(figure, dataset, x, y)
    figure.set_size_inches(7, 3.8)
    axes = figure.axes[0]
    axes.axvline(2 / math.e, color="black", linestyle=":", linewidth=0.8)
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5}
    for name, (bound, side, _) in DISEASES.items():
        sign = 1 if side == "above" else -1
        axes.plot(bound, 1, "o", color="black", markersize=4)
        axes.annotate(
            "", (bound * 10**sign, 1), (bound, 1), arrowprops={"arrowstyle": "-|>", "color": "black", "shrinkA": 0}
        )
        align = "left" if sign > 0 else "right"
        axes.annotate(name, (bound, 1), (3 * sign, 8), textcoords="offset points", ha=align, bbox=box, fontsize="small")


def wave_profile(figure: Figure, dataset: xr.Dataset) -> None:
    times = dataset["time"][dataset["time"] > 0]
    times = times[_spread_out(len(times), _MOST_CURVES)]
    styles: dict[str, dict[str, Any]] = {"place": {"linewidth": 1.3}, "home": {"linewidth": 1.3, "linestyle": "--"}}
    for axes, part in drawing.panels(figure, dataset):
        one = part.sel({"method": "profile"})
        for where, style in styles.items():
            if f"cell_{where}" not in one:
                continue
            for time, colour in zip(times, drawing.colours(len(times)), strict=True):
                density = one[f"infectives_by_{where}"].sel(time=time)
                values = one[f"cell_{where}"], density.where(density > 0)
                drawing.plot_series(axes, *values, style=style, colour=colour, flagged=drawing.flagged(one))
        if (peak := float(one["infectives_by_place"].sel(time=times).max())) > 0:
            axes.set(yscale="log", ylim=(1e-4 * min(peak, 1 / float(one["cell_place"].max())), 5 * peak))
        axes.set_xlabel(drawing.typeset(labels.quantity("", one["cell_place"].attrs | {"long_name": "place or home"})))
        density_attrs = one["infectives_by_place"].attrs | {"long_name": "mean density of infectives"}
        axes.set_ylabel(drawing.typeset(labels.quantity("", density_attrs)))
    keys = [drawing.key(f"by {where}", drawing.NEUTRAL, style) for where, style in styles.items()]
    drawing.add_legend(figure, [*keys, *drawing.colour_keys([drawing.value_label(time) for time in times])])


def _draw_percentiles(axes: Axes, part: xr.Dataset, methods: Sequence[str], scale: ScalarMappable) -> None:
    for method in methods:
        style = drawing.method_style(part, method)
        fronts = (
            part["front_percentile"].sel({"method": method}).isel(time=_spread_out(part.sizes["time"], _MOST_TIMES))
        )
        if "marker" in style:
            fronts, style = fronts.sel(percentile=slice(5, None, 10)), style | {"markersize": 2.5}
        for front in fronts.transpose("time", "percentile"):
            axes.plot(front, front["percentile"] / 100, color=scale.to_rgba(front["time"].values), **style)
        flags = drawing.flagged(part.sel({"method": method}))
        drawing.mark_flagged(axes, fronts.transpose("time", "percentile"), fronts["percentile"] / 100, flags)
    axes.set(xlabel=drawing.axis_label(part["front_percentile"]), ylabel="cumulative probability", ylim=(0, 1))


def _draw_medians(axes: Axes, part: xr.Dataset, methods: Sequence[str]) -> list[Line2D]:
    """The medians, and a line with the fitted slope, drawn just below them so that both show."""
    for method in methods:
        one, style = part.sel({"method": method}), drawing.method_style(part, method)
        values = one["time"], one["front_median"], one.get("front_median_stderr")
        drawing.plot_series(axes, *values, style=style, colour=drawing.NEUTRAL, flagged=drawing.flagged(one))
    axes.set(xlabel=drawing.axis_label(part["time"]), ylabel=drawing.axis_label(part["front_median"]))
    one = part.sel({"method": methods[-1]})
    median, window = one["front_median"].dropna("time"), fit_times(float(one["duration"]))
    if not median.size or median["time"][-1] < window.mean():
        return []
    middle = np.interp(window.mean(), median["time"], median) - 0.1 * float(median.max())
    line = middle + float(one["speed"]) * (window - window.mean())
    label = f"slope fitted to {methods[-1]}: {float(one['speed']):.3g}"
    return axes.plot(window, line, "--", color=drawing.COLOURS[1], linewidth=1.3, label=label)


def front_distribution(figure: Figure, dataset: xr.Dataset) -> None:
    methods = [method for method in ("exact", "simulation") if method in dataset["method"]]
    if not methods or "front_percentile" not in dataset:
        raise ValueError("this figure needs the method exact or simulation")
    parts = drawing.few(list(drawing.slices(dataset)))
    figure.set_size_inches(7, 3 * len(parts))
    shades = ListedColormap(colormaps["viridis"](np.linspace(0, 0.9, 256)))
    scale = ScalarMappable(Normalize(0, float(dataset["time"].max())), shades)
    for (left, right), (label, part) in zip(figure.subplots(len(parts), 2, squeeze=False), parts, strict=True):
        _draw_percentiles(left, part, methods, scale)
        figure.colorbar(scale, ax=left, label=drawing.axis_label(dataset["time"]))
        keys = [*drawing.method_keys(part, methods), *_draw_medians(right, part, methods)]
        right.legend(handles=keys + drawing.flag_keys(figure), loc="upper left", frameon=False, fontsize="small")
        right.margins(y=0.1)
        for axes, letter in ((left, "A"), (right, "B")):
            axes.set_title(f"{letter}  {label}", loc="left", fontsize="medium")


def approach_to_minimum_speed(figure: Figure, dataset: xr.Dataset) -> None:
    figure.set_size_inches(5.8, 3.2)
    axes, parts = figure.subplots(), list(drawing.slices(dataset))
    stop_style: dict[str, Any] = {"marker": "o", "markerfacecolor": "white", "linestyle": "none"}
    for (_, part), colour in zip(parts, drawing.colours(len(parts)), strict=True):
        minimum = part["speed"].sel({"method": "theory"})
        share = (part["speed_so_far"].sel({"method": "exact"}) / minimum.where(minimum > 0)).dropna("time")
        share = share.isel(time=share["time"] > 0)
        if share.size:
            axes.plot(share["time"], share, color=colour, linewidth=1.3)
            drawing.mark_flagged(axes, share["time"], share, drawing.flagged(part.sel({"method": "exact"})))
            stop = math.log(PAPER_INFECTED) / float(part["transmission_rate"] - part["removal_rate"])
            height = np.interp(math.log(stop), np.log(share["time"]), share, left=np.nan, right=np.nan)
            axes.plot(stop, height, color=colour, **stop_style)
    axes.axhline(1, color=drawing.NEUTRAL, linestyle=":", linewidth=0.8)
    axes.set(xscale="log", xlabel=drawing.axis_label(dataset["time"]), ylabel="front speed over c*", ylim=(0, None))
    stop_key = Line2D([], [], color=drawing.NEUTRAL, label="2·10⁶ infected", **stop_style)
    drawing.add_legend(figure, [*drawing.colour_keys([label for label, _ in parts]), stop_key])
