"""The house style, for the models' own figures and the general ones alike.

A simulation is points with error bars, an exact result a solid line, and an approximation a broken line.
A flagged value has a yellow halo, and a flagged cell of a map is hatched.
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
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike

from epiroam.modelling import labels
from epiroam.modelling.cases import case_inputs
from epiroam.modelling.flags import are_flagged
from epiroam.numerics.arrays import Array, FloatArray

# Okabe and Ito's colour-blind-safe palette, without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
NEUTRAL = "#444444"
MOST_MARKERS = 40

_DASHES = ((5, 2), (5, 1.5, 1, 1.5), (1, 1.5), (9, 2), (3, 1, 1, 1, 1, 1), (2.5, 3.5))
_MARKERS = "osD^v"
_MOST_RINGS = 12
_MOST_PANELS = 8
_HALO: dict[str, Any] = {"linestyle": "none", "marker": "o", "color": "#F7E858", "markeredgecolor": "#8A7A00"}
_HALO |= {"markersize": 9, "markeredgewidth": 0.6, "zorder": 0.8}
_HATCH: dict[str, Any] = {"hatch": "////", "facecolor": "#FFFFFF55", "edgecolor": "black", "linewidth": 0}
_HALO_MARK, _HATCH_MARK = "flagged values", "flagged cells"
# Matplotlib's mathematics is slow, so digits are set with characters of their own.
_DIGITS = {"sub": str.maketrans("0123456789−", "₀₁₂₃₄₅₆₇₈₉₋"), "sup": str.maketrans("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")}


def colours(count: int) -> list[Any]:
    """A distinct colour for each of `count` swept values."""
    return list(COLOURS[:count]) if count <= len(COLOURS) else list(colormaps["viridis"](np.linspace(0, 0.9, count)))


def plain(text: object) -> str:
    """Text that Matplotlib shows as it is, never as mathematics."""
    return str(text).replace("$", r"\$")


def typeset(label: str) -> str:
    """A label for Matplotlib, with its subscripts and powers set and all else left as it is."""
    parts = []
    for text, place in labels.runs(label):
        if not place:
            parts.append(plain(text))
        elif text.removeprefix("−").isdigit():
            parts.append(text.translate(_DIGITS[place]))
        else:
            parts.append(rf"${'_' if place == 'sub' else '^'}{{\mathregular{{{text}}}}}$")
    return "".join(parts)


def axis_label(variable: xr.DataArray) -> str:
    """Name, symbol and unit, as in "mean infection time ⟨τ⟩ (steps)"."""
    return typeset(labels.quantity(variable.name, variable.attrs))


def value_text(value: object) -> str:
    return typeset(labels.value_text(value))


def value_label(coordinate: xr.DataArray) -> str:
    """One value of a coordinate, as in "ℓ = 20 sites"."""
    return typeset(labels.setting(coordinate.name, coordinate.attrs, coordinate.item()))


def method_name(dataset: xr.Dataset, method: str) -> str:
    return typeset(labels.method_name(dataset, method))


def flagged(dataset: xr.Dataset, observable: str | None = None) -> xr.DataArray:
    """Whether each result has a flag that concerns this observable, or else any flag."""
    attrs = dataset[observable].attrs if observable else {}
    return dataset["status"].copy(data=are_flagged(dataset["status"].values, attrs))


def mark_flagged(axes: Axes, x: ArrayLike, y: ArrayLike, flags: ArrayLike) -> None:
    """A halo beneath each flagged value. Along a dense curve the halos join into a band."""
    xs, ys, marked = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float), np.asarray(flags))
    marked = marked & np.isfinite(xs) & np.isfinite(ys)
    if marked.any():
        dense: dict[str, Any] = {"markeredgewidth": 0, "markersize": 7} if marked.sum() > _MOST_RINGS else {}
        axes.plot(xs[marked], ys[marked], gid=_HALO_MARK, rasterized=marked.sum() > 300, **(_HALO | dense))


def hatch_flagged(axes: Axes, x_edges: FloatArray, y_edges: FloatArray, flags: Array) -> None:
    """Hatch the flagged cells of a map. `flags` has a row for each y."""
    steps = np.diff(np.pad(flags, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (rows, starts), (_, stops) = np.nonzero(steps == 1), np.nonzero(steps == -1)
    if len(rows):
        xs, ys = x_edges[[starts, stops, stops, starts]], y_edges[[rows, rows, rows + 1, rows + 1]]
        outline = Path.make_compound_path_from_polys(np.stack([xs.T, ys.T], axis=-1))
        axes.add_artist(PathPatch(outline, gid=_HATCH_MARK, in_layout=False, **_HATCH))


def flag_keys(figure: Figure) -> list[Any]:
    """Legend entries for the marks that the figure has so far."""
    marks = {artist.get_gid() for axes in figure.axes for artist in (*axes.lines, *axes.patches)}
    keys = {_HALO_MARK: Line2D([], [], label="flagged", **_HALO), _HATCH_MARK: Patch(label="flagged", **_HATCH)}
    return [entry for mark, entry in keys.items() if mark in marks]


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
    axes: Axes,
    x: ArrayLike,
    y: ArrayLike,
    stderr: ArrayLike | None = None,
    *,
    style: dict[str, Any],
    colour: Any,
    flagged: ArrayLike = False,
) -> bool:
    """Draw one method's values in its `method_style`. Returns whether there was anything to draw."""
    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    errors = np.zeros_like(ys) if stderr is None else np.nan_to_num(np.asarray(stderr, dtype=float))
    order = np.argsort(xs)
    order = order[np.isfinite(xs[order])]
    shown = order[np.isfinite(ys[order])]
    flags = np.broadcast_to(np.asarray(flagged), ys.shape)
    if "marker" in style:
        # Of many markers only some are drawn, taken from the flagged ones and from the others alike.
        kinds = shown[flags[shown]], shown[~flags[shown]]
        shown = np.concatenate([kind[:: max(1, -(-len(kind) // MOST_MARKERS))] for kind in kinds])
        axes.errorbar(xs[shown], ys[shown], errors[shown], color=colour, elinewidth=0.8, zorder=3, **style)
    else:
        axes.plot(xs[order], ys[order], color=colour, **style)
        # A value with no neighbour has no stretch of line or band to show it.
        finite = np.pad(np.isfinite(ys[order]), 1)
        if len(lone := order[finite[1:-1] & ~finite[:-2] & ~finite[2:]]):
            axes.errorbar(xs[lone], ys[lone], errors[lone], fmt="_", markersize=10, color=colour, elinewidth=0.8)
        if errors[shown].any():
            axes.fill_between(xs[order], (ys - errors)[order], (ys + errors)[order], color=colour, alpha=0.2, lw=0)
    mark_flagged(axes, xs[shown], ys[shown], flags[shown])
    return len(shown) > 0


def cell_edges(centres: FloatArray, scale: str) -> FloatArray:
    places = np.log(centres) if scale == "log" else centres.astype(float)
    middles = (places[1:] + places[:-1]) / 2
    edges = np.concatenate([[2 * places[0] - middles[0]], middles, [2 * places[-1] - middles[-1]]])
    return np.exp(edges) if scale == "log" else edges


def plot_cells(
    axes: Axes,
    x: xr.DataArray,
    y: xr.DataArray,
    values: xr.DataArray,
    flagged: xr.DataArray | None = None,
    **style: Any,
) -> QuadMesh:
    """A map over two swept inputs, with its axes labelled. One that spans a factor of 30 is logarithmic."""
    x_scale, y_scale = ("log" if axis[0] > 0 and axis[-1] > 30 * axis[0] else "linear" for axis in (x, y))
    edges = cell_edges(x.values, x_scale), cell_edges(y.values, y_scale)
    image = axes.pcolormesh(*edges, values.transpose(*y.dims, *x.dims), rasterized=True, **style)
    if flagged is not None:
        hatch_flagged(axes, *edges, (flagged & values.notnull()).transpose(*y.dims, *x.dims).values)
    axes.set(xscale=x_scale, yscale=y_scale, xlabel=axis_label(x), ylabel=axis_label(y))
    return image


def key(label: str, colour: Any, style: dict[str, Any]) -> Line2D:
    """A legend entry."""
    return Line2D([], [], color=colour, label=label, **style)


def method_keys(dataset: xr.Dataset, methods: Sequence[str]) -> list[Line2D]:
    """Legend entries that explain line styles."""
    return [key(method_name(dataset, method), NEUTRAL, method_style(dataset, method)) for method in methods]


def colour_keys(names: Sequence[str]) -> list[Line2D]:
    """Legend entries that explain `colours(len(names))`."""
    pairs = zip(names, colours(len(names)), strict=True)
    return [key(label, colour, {"linewidth": 4}) for label, colour in pairs if label]


def add_legend(figure: Figure, handles: Sequence[Any]) -> None:
    """Put the legend beside the panels, where it hides no data. It explains the marks of flagged values too."""
    if keys := [*handles, *flag_keys(figure)]:
        figure.legend(handles=keys, loc="outside right upper", frameon=False, handlelength=2.6)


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
