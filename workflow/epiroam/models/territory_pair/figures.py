"""Fig. 3 of Giuggioli, Pérez-Becker & Sanders (2013): the collapse of ⟨τ⟩/ℓ² in m/ℓ."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiroam.modelling import drawing

_MOST_PANELS = 4
_MOST_SIZES = 5
_MARKERS_PER_CURVE = 12
_EXCLUSIVE_UP_TO = 0.5
_IN_ONE_PANEL = ("range_size", "overlap", "overlap_fraction", "start", "case")


def collapse(figure: Figure, dataset: xr.Dataset) -> None:
    parts = list(drawing.slices(dataset, *_IN_ONE_PANEL))
    if len(parts) > _MOST_PANELS:
        raise ValueError(f"this figure has room for {_MOST_PANELS} panels, not {len(parts)}; fix an input with select")
    sizes = np.unique(dataset["range_size"])
    sizes = sizes[np.unique(np.linspace(0, len(sizes) - 1, _MOST_SIZES).round().astype(int))]
    figure.set_size_inches(6.6, 4.2 * len(parts))
    for axes, (label, part) in zip(figure.subplots(len(parts), squeeze=False).flat, parts, strict=True):
        inset = axes.inset_axes((0.57, 0.53, 0.42, 0.46), xscale="log", yscale="log")
        points = _points(part)
        _draw_curves(axes, dataset, points, sizes.tolist())
        # In the small inset, markers would hide the exact lines.
        lines_only = (points["role"] != "simulation") | ("exact" not in points["role"])
        _draw_curves(inset, dataset, {name: column[lines_only] for name, column in points.items()}, sizes.tolist())
        _name_starts(axes, points)
        axes.axvline(_EXCLUSIVE_UP_TO, ymax=0.28, color=drawing.NEUTRAL, linestyle=":", linewidth=0.8)
        axes.set(
            xlabel=drawing.axis_label(dataset["overlap_fraction"]), ylabel="mean infection time ⟨τ⟩/ℓ² (steps/site²)"
        )
        axes.set(xlim=(0, 1.02), ylim=(0, None), title=label)
        _label_inset(inset, points)
    methods = dataset["method"].values.tolist()
    drawing.add_legend(
        figure, [*drawing.method_keys(dataset, methods), *drawing.colour_keys([f"ℓ = {size} sites" for size in sizes])]
    )


def _points(part: xr.Dataset) -> dict[str, Any]:
    """Flat columns of the points that the paper's figure shows."""
    time = part["mean_time"]
    columns = {name: part[name] for name in ("method", "role", "range_size", "overlap_fraction", "start")}
    columns["scaled"] = time / part["range_size"] ** 2
    columns["flagged"] = drawing.flagged(part)
    columns["stderr"] = part.get("mean_time_stderr", 0 * time) / part["range_size"] ** 2
    flat = {name: column.broadcast_like(time).transpose(*time.dims).values.ravel() for name, column in columns.items()}
    shown = (flat["scaled"] > 0) & ((flat["start"] == "uniform") | (flat["overlap_fraction"] <= _EXCLUSIVE_UP_TO))
    order = np.argsort(flat["overlap_fraction"][shown], kind="stable")
    return {name: column[shown][order] for name, column in flat.items()}


def _draw_curves(axes: Axes, dataset: xr.Dataset, points: dict[str, Any], sizes: list[int]) -> None:
    for method, role in zip(dataset["method"].values, dataset["role"].values, strict=True):
        style = drawing.method_style(dataset, method)
        curves = list(zip(sizes, drawing.colours(len(sizes)), strict=True))
        if role == "approximation":
            curves, style = [(sizes[-1], "black")], style | {"zorder": 2.5, "linewidth": 1.0}
        for rank, (size, colour) in enumerate(curves):
            for start in np.unique(points["start"]):
                rows = np.flatnonzero(
                    (points["method"] == method) & (points["range_size"] == size) & (points["start"] == start)
                )
                if role == "simulation" and len(rows) > _MARKERS_PER_CURVE:
                    # The sizes take turns, or the last one's markers would cover the others'.
                    rows = rows[rank :: len(sizes)]
                x, y, error = (points[name][rows] for name in ("overlap_fraction", "scaled", "stderr"))
                drawing.plot_series(axes, x, y, error, style=style, colour=colour, flagged=points["flagged"][rows])


def _label_inset(inset: Axes, points: dict[str, Any]) -> None:
    # Eq. 7 falls through zero, so it has no say in the lower limit.
    inset.set_ylim(bottom=0.3 * points["scaled"][points["method"] != "small_overlap"].min(initial=1))
    inset.tick_params(which="both", labelsize="small")
    for axis, label in ((inset.xaxis, "m/ℓ"), (inset.yaxis, "⟨τ⟩/ℓ²")):
        axis.set_label_text(label, fontsize="small")
        axis.set_major_formatter("{x:g}")


def _name_starts(axes: Axes, points: dict[str, Any]) -> None:
    for start, side, alignment in (("uniform", -1, "right"), ("restricted", 1, "left")):
        rows = np.flatnonzero((points["start"] == start) & (points["method"] != "small_overlap"))
        if len(rows):
            row = rows[np.abs(points["overlap_fraction"][rows] - 0.26).argmin()]
            place = (points["overlap_fraction"][row], points["scaled"][row])
            axes.annotate(
                f"{start} start", place, (7 * side, 9 * side), textcoords="offset points", ha=alignment, va="center"
            )
