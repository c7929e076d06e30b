"""The house style, for the models' own figures and the general ones alike.

A simulation is points with error bars, an exact result a solid line, and an approximation a broken line.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from epiroam.modelling.cases import case_inputs
from epiroam.numerics.arrays import FloatArray

# Okabe and Ito's colour-blind-safe palette, without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
NEUTRAL = "#444444"

_DASHES = ((5, 2), (5, 1.5, 1, 1.5), (1, 1.5), (9, 2), (3, 1, 1, 1, 1, 1), (2.5, 3.5))
_MARKERS = "osD^v"
_MOST_MARKERS = 40
_MOST_PANELS = 8


def colours(count: int) -> list[Any]:
    """A distinct colour for each of `count` swept values."""
    return list(COLOURS[:count]) if count <= len(COLOURS) else list(colormaps["viridis"](np.linspace(0, 0.9, count)))


def plain(text: object) -> str:
    """Text that Matplotlib shows as it is, never as mathematics."""
    return str(text).replace("$", r"\$")


def axis_label(variable: xr.DataArray) -> str:
    """Name, symbol and unit, as in "mean infection time ⟨τ⟩ (steps)"."""
    unit = variable.attrs.get("units", "1")
    # A unit that depends on another parameter is too long for an axis, and stays in the dataset.
    unit = "1" if ";" in unit else unit
    words = [variable.attrs.get("long_name", variable.name), variable.attrs.get("symbol", "")]
    return plain(" ".join(str(word) for word in (*words, "" if unit == "1" else f"({unit})") if word))


def value_text(value: object) -> str:
    return f"{value:.4g}".replace("inf", "∞") if isinstance(value, float) else str(value)


def value_label(coordinate: xr.DataArray) -> str:
    """One value of a coordinate, as in "ℓ = 20"."""
    shown = value_text(coordinate.item())
    return plain(
        shown if coordinate.name == "label" else f"{coordinate.attrs.get('symbol') or coordinate.name} = {shown}"
    )


def slices(dataset: xr.Dataset, *keep: str) -> Iterator[tuple[str, xr.Dataset]]:
    """Each combination of the swept dimensions other than `keep`, with a label for it."""
    dims = [dim for dim in dataset["status"].dims if dim not in (*keep, "method")]
    swept = [dim for dim in dims if dataset.sizes[dim] > 1]
    names = [name for dim in swept for name in (_case_names(dataset) if dim == "case" else [dim])]
    for indices in product(*(range(dataset.sizes[dim]) for dim in dims)):
        part = dataset.isel(dict(zip(dims, indices, strict=True)))
        yield ", ".join(value_label(part[name]) for name in names), part


def _case_names(dataset: xr.Dataset) -> list[str]:
    if "label" in dataset.coords:
        return ["label"]
    return [name for name in case_inputs(dataset) if len(set(map(str, dataset[name].values))) > 1] or ["case"]


def method_style(dataset: xr.Dataset, method: str) -> dict[str, Any]:
    """Matplotlib keywords for a method of `dataset`, which must still have its `method` dimension."""
    roles = dict(zip(dataset["method"].values, dataset["role"].values, strict=True))
    rank = [name for name, role in roles.items() if role == roles[method]].index(method)
    if roles[method] == "simulation":
        return {"linestyle": "none", "marker": _MARKERS[rank % len(_MARKERS)], "markersize": 3.5}
    if roles[method] == "exact":
        # Broad and pale beside an approximation, whose dashes then show even where the two coincide.
        beneath = {"linewidth": 2.4, "alpha": 0.45} if "approximation" in roles.values() else {"linewidth": 1.3}
        return {"linestyle": "-", **beneath}
    return {"linestyle": (0, _DASHES[rank % len(_DASHES)]), "linewidth": 1.3}


def plot_series(
    axes: Axes, x: ArrayLike, y: ArrayLike, stderr: ArrayLike | None = None, *, style: dict[str, Any], colour: Any
) -> bool:
    """Draw one method's values in its `method_style`. Returns whether there was anything to draw."""
    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    errors = np.zeros_like(ys) if stderr is None else np.nan_to_num(np.asarray(stderr, dtype=float))
    order = np.argsort(xs)
    order = order[np.isfinite(xs[order])]
    shown = order[np.isfinite(ys[order])]
    if "marker" in style:
        shown = shown[:: max(1, -(-len(shown) // _MOST_MARKERS))]
        axes.errorbar(xs[shown], ys[shown], errors[shown], color=colour, elinewidth=0.8, zorder=3, **style)
    else:
        axes.plot(xs[order], ys[order], color=colour, **style)
        # A value with no neighbour has no stretch of line or band to show it.
        finite = np.pad(np.isfinite(ys[order]), 1)
        if len(lone := order[finite[1:-1] & ~finite[:-2] & ~finite[2:]]):
            axes.errorbar(xs[lone], ys[lone], errors[lone], fmt="_", markersize=10, color=colour, elinewidth=0.8)
        if errors[shown].any():
            axes.fill_between(xs[order], (ys - errors)[order], (ys + errors)[order], color=colour, alpha=0.2, lw=0)
    return len(shown) > 0


def cell_edges(centres: FloatArray, scale: str) -> FloatArray:
    places = np.log(centres) if scale == "log" else centres.astype(float)
    middles = (places[1:] + places[:-1]) / 2
    edges = np.concatenate([[2 * places[0] - middles[0]], middles, [2 * places[-1] - middles[-1]]])
    return np.exp(edges) if scale == "log" else edges


def plot_cells(axes: Axes, x: xr.DataArray, y: xr.DataArray, values: xr.DataArray, **style: Any) -> QuadMesh:
    """A map over two swept inputs, with its axes labelled. One that spans a factor of 30 is logarithmic."""
    x_scale, y_scale = ("log" if axis[0] > 0 and axis[-1] > 30 * axis[0] else "linear" for axis in (x, y))
    edges = cell_edges(x.values, x_scale), cell_edges(y.values, y_scale)
    image = axes.pcolormesh(*edges, values.transpose(*y.dims, *x.dims), rasterized=True, **style)
    axes.set(xscale=x_scale, yscale=y_scale, xlabel=axis_label(x), ylabel=axis_label(y))
    return image


def key(label: str, colour: Any, style: dict[str, Any]) -> Line2D:
    """A legend entry."""
    return Line2D([], [], color=colour, label=label, **style)


def method_keys(dataset: xr.Dataset, methods: Sequence[str]) -> list[Line2D]:
    """Legend entries that explain line styles."""
    return [key(method, NEUTRAL, method_style(dataset, method)) for method in methods]


def colour_keys(labels: Sequence[str]) -> list[Line2D]:
    """Legend entries that explain `colours(len(labels))`."""
    pairs = zip(labels, colours(len(labels)), strict=True)
    return [key(label, colour, {"linewidth": 4}) for label, colour in pairs if label]


def add_legend(figure: Figure, handles: Sequence[Any]) -> None:
    """Put the legend beside the panels, where it hides no data."""
    figure.legend(handles=handles, loc="outside right upper", frameon=False, handlelength=2.6)


def panels(figure: Figure, dataset: xr.Dataset, *keep: str, height: float = 2.9) -> list[tuple[Axes, xr.Dataset]]:
    """A titled panel for each combination of the swept inputs other than `keep`, with room for a legend."""
    parts = few(list(slices(dataset, *keep)))
    columns = min(len(parts), 2)
    rows = math.ceil(len(parts) / columns)
    figure.set_size_inches(2.4 * columns + 2.7, height * rows)
    made = [(figure.add_subplot(rows, columns, k + 1), part) for k, (_, part) in enumerate(parts)]
    for (axes, _), (label, _) in zip(made, parts, strict=True):
        axes.set_title(label, fontsize="medium")
    return made


def few(parts: Sequence[tuple[str, xr.Dataset]]) -> Sequence[tuple[str, xr.Dataset]]:
    """These `slices`, unless they are too many for a panel each."""
    if len(parts) > _MOST_PANELS:
        raise ValueError(f"this figure has room for {_MOST_PANELS} panels, not {len(parts)}; fix an input with select")
    return parts
