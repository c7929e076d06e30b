"""An observable in colour over two coordinates."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from epiroam.modelling.drawing import axis_label, cell_edges
from epiroam.numerics.arrays import Array
from epiroam.report.figures.frames import distinct, flat, free_dims, held, label_of, suits_log
from epiroam.report.figures.panels import MOST_PANELS, make_panels, starts_row
from epiroam.report.variables import is_numeric, spread_evenly

_MOST_SCATTERED = 20_000


def draw_map(figure: Figure, dataset: xr.Dataset, settings: dict[str, Any]) -> str:
    """A panel for each method that has values, and for each value of `panel`. Returns a caption."""
    name, x, y, panel = settings["value"], settings["x"], settings["y"], settings.get("panel")
    if not (is_numeric(dataset[x]) and is_numeric(dataset[y])):
        raise ValueError("a map needs numbers along x and y")
    dataset, fixed = held(dataset, name, free_dims(dataset, name, [x, y, *([panel] if panel else [])]))
    methods = [
        method
        for method in dataset["method"].values.tolist()
        if np.isfinite(dataset[name].sel({"method": method})).any()
    ]
    if not methods:
        raise ValueError(f"no method has a value of {name} at the points shown")
    values = distinct(dataset[panel].values.ravel()) if panel else [None]
    values = [values[index] for index in spread_evenly(len(values), max(1, MOST_PANELS // len(methods)))]
    finite = dataset[name].values[np.isfinite(dataset[name].values)]
    wide = finite.min() > 0 and finite.max() > 50 * finite.min()
    norm = (LogNorm if wide else Normalize)(finite.min(), finite.max())
    panels = [(method, value) for method in methods for value in values]
    grid = make_panels(figure, len(panels), share_y=True, margin=0.9)
    for axes, (method, value) in zip(grid, panels, strict=True):
        data = dataset[name].sel({"method": method})
        rows = np.ones(data.size, bool) if value is None else flat(dataset[panel], data) == value
        xs, ys = flat(dataset[x], data), flat(dataset[y], data)
        rows &= np.isfinite(xs) & np.isfinite(ys)
        scales = [
            settings.get(key) or ("log" if suits_log(column) else "linear")
            for key, column in (("xscale", xs), ("yscale", ys))
        ]
        for scale, column in zip(scales, (xs, ys), strict=True):
            rows &= (column > 0) | (scale != "log")
        image = _paint(axes, xs[rows], ys[rows], flat(data, data)[rows], scales, norm)
        axes.set(xscale=scales[0], yscale=scales[1], xlabel=axis_label(dataset[x]))
        axes.set_ylabel(axis_label(dataset[y]) if starts_row(axes) else "")
        axes.set_title(method if value is None else f"{method}, {label_of(dataset[panel], value)}")
    figure.colorbar(image, ax=grid, label=axis_label(dataset[name]))
    words = [dataset[key].attrs["long_name"] for key in (name, x, y)]
    caption = f"{words[0][0].upper()}{words[0][1:]} over {words[1]} and {words[2]}."
    return (
        caption
        + (f" At {fixed}." if fixed else "")
        + (" Blank points have no value." if len(finite) < dataset[name].sel({"method": methods}).size else "")
    )


def _paint(axes: Axes, x: Array, y: Array, values: Array, scales: list[str], norm: Normalize) -> Any:
    """Cells where the points form a grid, and dots where they do not."""
    (xs, columns), (ys, rows) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
    if min(len(xs), len(ys)) < 2 or len(xs) * len(ys) != len(values):
        shown = spread_evenly(len(values), _MOST_SCATTERED)
        size = float(np.clip(4000 / max(len(shown), 1), 2, 30))
        return axes.scatter(x[shown], y[shown], size, values[shown], norm=norm, linewidths=0, rasterized=True)
    cells = np.full((len(ys), len(xs)), np.nan)
    cells[rows, columns] = values
    return axes.pcolormesh(cell_edges(xs, scales[0]), cell_edges(ys, scales[1]), cells, norm=norm, rasterized=True)
