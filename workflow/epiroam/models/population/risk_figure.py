"""The maps of risk and of arrival time, over the habitat."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from epiroam.modelling.drawing import axis_label, flagged, method_name, slices, value_text
from epiroam.models.population.figures import FIRST_CASE
from epiroam.numerics.arrays import Array

_MOST_ROWS = 6
_WIDTH_INCHES = 7.4
_WATER = "#DCE9F2"
_UNTOUCHED = "#E4E4E4"
_PLAIN = FuncFormatter(lambda value, position: f"{value:.10g}".replace("-", "−"))
_ZONE = {"color": "#00B0F0", "linewidth": 1.2}
_COLOURS = {"home_density": "Greens", "infection_risk": "YlOrRd", "arrival_time": "viridis_r"}


def _edges(centres: Array, side: float) -> tuple[float, float]:
    half = (centres[-1] - centres[0]) / (2 * len(centres) - 2) if len(centres) > 1 else side / 2
    return centres[0] - half, centres[-1] + half


def _draw(axes: Axes, result: xr.Dataset, name: str, scale: Normalize) -> Any:
    """A map in colour. Habitat that the infection never reached shows in grey, darker where it is denser."""
    x, y = (result[name].values[result[name].notnull().values] for name in ("map_x", "map_y"))
    density, zone, values = (result[name].values[: len(y), : len(x)] for name in ("home_density", "control_zone", name))
    (west, east), (north, south) = _edges(x, result["width"].item()), _edges(y, -result["height"].item())
    placing: dict[str, Any] = {"extent": (west, east, south, north), "interpolation": "nearest"}
    greys = ListedColormap([str(shade) for shade in np.linspace(0.93, 0.68, 16)])
    axes.set_facecolor(_WATER)
    axes.imshow(np.ma.masked_less_equal(density, 0), cmap=greys, vmin=0, **placing)
    shown = np.ma.masked_where(np.isnan(values) | ((values == 0) & (name != "arrival_time")), values)
    image = axes.imshow(shown, cmap=_COLOURS[name], norm=scale, **placing)
    if zone.any() and not zone.all() and min(zone.shape) > 1:
        axes.contour(x, y, zone, [0.5], colors=_ZONE["color"], linewidths=_ZONE["linewidth"])
    axes.plot(result["first_x"].item(), result["first_y"].item(), **FIRST_CASE)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(3))
        axis.set_major_formatter(_PLAIN)
    return image


def _results(dataset: xr.Dataset) -> list[tuple[str, xr.Dataset]]:
    """The maps of the best method that has any."""
    for method in ("simulation", "network") if "infection_risk" in dataset else ():
        if method in dataset["method"].values:
            parts = [part for part in slices(dataset.sel({"method": method})) if part[1]["map_x"].notnull().any()]
            if parts:
                said = "" if method == "simulation" else method_name(dataset, method)
                return [(", ".join(filter(None, (label, said))), part) for label, part in parts]
    raise ValueError("risk_map needs the simulation or the network on a habitat or a homes_file")


def risk_map(figure: Figure, dataset: xr.Dataset) -> None:
    """The habitat, the risk and the arrival time: in a row for each point, or stacked if the landscape is a strip."""
    results = _results(dataset)
    if len(results) > _MOST_ROWS:
        raise ValueError(f"risk_map has room for {_MOST_ROWS} points, not {len(results)}; choose some with `select`")
    shape = max(float((part["map_y"].notnull().sum() / part["map_x"].notnull().sum()).item()) for _, part in results)
    stacked, count = shape < 0.3 and len(results) <= 2, len(results)
    if stacked:
        grid = figure.subplots(len(_COLOURS), count, squeeze=False).T
        figure.set_size_inches(_WIDTH_INCHES, 3 * max(shape * 5.6 / count + 0.35, 1.5) + 0.7)
    else:
        grid = figure.subplots(count, len(_COLOURS), squeeze=False)
        figure.set_size_inches(_WIDTH_INCHES, count * (min(shape, 2) * 2.1 + 0.45) + 1.2)
    for column, name in enumerate(_COLOURS):
        highest = max(float(np.nan_to_num(part[name].values).max()) for _, part in results)
        scale = Normalize(0, highest or 1)
        for axes, (label, part) in zip(grid[:, column], results, strict=True):
            image = _draw(axes, part, name, scale)
            if column == (0 if stacked else 1):
                axes.set_title(", ".join(filter(None, (label, "flagged" * bool(flagged(part, "infection_risk"))))))
            axes.tick_params(labelleft=axes.get_subplotspec().is_first_col(), labelsize="small")
        bar = figure.colorbar(image, ax=grid[:, column], location="right" if stacked else "top", shrink=0.9, aspect=18)
        bar.set_label(axis_label(dataset[name]).replace(" that ", " that\n" if stacked else " that "), fontsize="small")
        bar.ax.tick_params(labelsize="small")
        bar.locator, bar.formatter = MaxNLocator(4), FuncFormatter(lambda value, position: value_text(float(value)))
    for axes in grid.flat:
        if axes.get_subplotspec().is_last_row():
            axes.set_xlabel(axis_label(dataset["map_x"]))
        if axes.get_subplotspec().is_first_col():
            axes.set_ylabel(axis_label(dataset["map_y"]))
    keys = [Line2D([], [], label="first case", **FIRST_CASE), Patch(color=_UNTOUCHED, label="never infected")]
    keys += [Patch(color=_WATER, label="no homes")]
    if any((part["control_zone"] > 0).any() for _, part in results):
        keys.append(Line2D([], [], label="control zone", **_ZONE))  # type: ignore[arg-type]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
