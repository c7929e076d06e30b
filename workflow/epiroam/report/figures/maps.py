"""An observable in colour over two coordinates."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from epiroam.modelling import drawing, labels
from epiroam.modelling.drawing import axis_label, cell_edges
from epiroam.numerics.arrays import Array
from epiroam.report.figures import frames
from epiroam.report.figures.frames import distinct, flat, free_dims, label_of, meaning, suits_log
from epiroam.report.figures.panels import MOST_PANELS, make_panels, starts_row
from epiroam.report.figures.remarks import Remarks
from epiroam.report.variables import is_numeric, spread_evenly

_MOST_SCATTERED = 20_000


def draw_map(figure: Figure, dataset: xr.Dataset, settings: dict[str, Any], remarks: Remarks) -> str:
    """A panel for each method that has values, and for each value of `panel`. Returns a caption."""
    name, x, y, panel = settings["value"], settings["x"], settings["y"], settings.get("panel")
    if not (is_numeric(dataset[x]) and is_numeric(dataset[y])):
        raise ValueError("a map needs numbers along x and y")
    dataset = frames.narrowed(dataset, [name]).drop_vars(f"{name}_stderr", errors="ignore")
    dataset = frames.held(dataset, name, free_dims(dataset, name, [x, y, *([panel] if panel else [])]), remarks)
    seen = frames.glimpse(dataset, name)
    methods = [method for method in seen["method"].values.tolist() if np.isfinite(seen.sel({"method": method})).any()]
    if not methods:
        raise ValueError(f"no method has a value of {name} at the points shown")
    every = distinct(dataset[panel].values.ravel()) if panel else [None]
    values = [every[index] for index in spread_evenly(len(every), max(1, MOST_PANELS // len(methods)))]
    if panel and len(values) < len(every):
        remarks.note(f"{len(values)} of the {len(every):,} values of {meaning(dataset, panel)} are shown.")
        dataset = frames.restricted(dataset, panel, values)
    dataset = frames.loaded(dataset, name, remarks)
    finite = dataset[name].values[np.isfinite(dataset[name].values)]
    wide = finite.min() > 0 and finite.max() > 50 * finite.min()
    norm = (LogNorm if wide else Normalize)(finite.min(), finite.max())
    panels = [(method, value) for method in methods for value in values]
    grid = make_panels(figure, len(panels), share_y=True, margin=0.9)
    for axes, (method, value) in zip(grid, panels, strict=True):
        part = dataset.sel({"method": method})
        data = part[name]
        rows = np.ones(data.size, bool) if value is None else flat(dataset[panel], data) == value
        xs, ys = flat(dataset[x], data), flat(dataset[y], data)
        rows &= np.isfinite(xs) & np.isfinite(ys)
        scales = [
            settings.get(key) or ("log" if suits_log(column) else "linear")
            for key, column in (("xscale", xs), ("yscale", ys))
        ]
        for scale, column in zip(scales, (xs, ys), strict=True):
            rows &= (column > 0) | (scale != "log")
        shades = flat(data, data)[rows]
        flags = flat(drawing.flagged(part, name), data)[rows] & ~np.isnan(shades)
        remarks.flag(dataset, method, flat(part["status"], data)[rows][flags], name)
        image = _paint(axes, (xs[rows], ys[rows], shades, flags), scales, norm, remarks)
        axes.set(xscale=scales[0], yscale=scales[1], xlabel=axis_label(dataset[x]))
        for axis, column in ((axes.xaxis, xs), (axes.yaxis, ys)):
            if column.dtype.kind in "iu" and axis.get_scale() == "linear":
                axis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        axes.set_ylabel(axis_label(dataset[y]) if starts_row(axes) else "")
        title = drawing.method_name(dataset, method)
        axes.set_title(title if value is None else f"{title}, {label_of(dataset[panel], value)}")
    figure.colorbar(image, ax=grid, label=axis_label(dataset[name]))
    if keys := drawing.flag_keys(figure):
        figure.legend(handles=keys, loc="outside lower right", frameon=False)
    if len(finite) < dataset[name].sel({"method": methods}).size:
        remarks.note("Blank points have no finite value.")
    return f"{labels.capitalised(meaning(dataset, name))} over {meaning(dataset, x)} and {meaning(dataset, y)}."


def _paint(axes: Axes, points: tuple[Array, ...], scales: list[str], norm: Normalize, remarks: Remarks) -> Any:
    """Cells where the points form a grid, and dots where they do not."""
    x, y, values, flags = points
    (xs, columns), (ys, rows) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
    if min(len(xs), len(ys)) < 2 or len(xs) * len(ys) != len(values):
        shown = spread_evenly(len(values), _MOST_SCATTERED)
        if len(shown) < len(values):
            remarks.note(f"At most {_MOST_SCATTERED:,} points of each panel are shown.")
        drawing.mark_flagged(axes, x[shown], y[shown], flags[shown])
        size = float(np.clip(4000 / max(len(shown), 1), 2, 30))
        return axes.scatter(x[shown], y[shown], size, values[shown], norm=norm, linewidths=0, rasterized=True, zorder=2)
    cells, marked = np.full((len(ys), len(xs)), np.nan), np.zeros((len(ys), len(xs)), bool)
    cells[rows, columns], marked[rows, columns] = values, flags
    edges = cell_edges(xs, scales[0]), cell_edges(ys, scales[1])
    drawing.hatch_flagged(axes, *edges, marked)
    return axes.pcolormesh(*edges, cells, norm=norm, rasterized=True, zorder=0.5)
