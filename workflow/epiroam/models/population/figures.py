"""The map of one outbreak."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epiroam.modelling.drawing import COLOURS, axis_label, flagged, slices, typeset
from epiroam.modelling.file import NO_FILE
from epiroam.modelling.labels import with_unit
from epiroam.numerics.arrays import FloatArray

_STATES = {"susceptible": "#C4C4C4", "recovered": COLOURS[0], "infected": COLOURS[1]}
_PROTECTED = COLOURS[2]
FIRST_CASE: dict[str, Any] = {"linestyle": "none", "marker": "*", "markersize": 9, "markerfacecolor": "black"}
FIRST_CASE |= {"markeredgecolor": "white", "markeredgewidth": 0.5}
_SNAPSHOTS = 4
_MOST_POINTS = 6
_WIDTH_INCHES = 7.0


def _snapshot_times(run: xr.Dataset) -> FloatArray:
    """Even times up to that by which four in five of the run's cases have occurred, rounded to two digits."""
    last = float(np.nanquantile(run["infection_time"], 0.8)) or float(np.nan_to_num(run["recovery_time"]).max())
    interval = float(f"{last / _SNAPSHOTS:.2g}")
    return np.minimum(interval * np.arange(1, _SNAPSHOTS + 1), run["duration"].item())


def _extent(run: xr.Dataset) -> tuple[float, float, float, float]:
    """West, south, width and height: of the periodic rectangle, or of the homes on a landscape."""
    if all(name not in run or run[name].item() == NO_FILE for name in ("habitat", "homes_file")):
        width, height = run["width"].item(), run["height"].item()
        return -width / 2, -height / 2, width, height
    (west, east), (south, north) = ((run[name].min().item(), run[name].max().item()) for name in ("home_x", "home_y"))
    margin = 0.02 * max(east - west, north - south) or 1.0
    return west - margin, south - margin, east - west + 2 * margin, north - south + 2 * margin


def _draw_snapshot(axes: Axes, run: xr.Dataset, time: float, inches: float) -> None:
    west, south, width, height = _extent(run)
    x, y, began = run["home_x"].values, run["home_y"].values, run["infection_time"].values
    ever, over = began <= time, run["recovery_time"].values <= time
    spacing_in_points = 72 * inches * math.sqrt(height / (width * np.isfinite(x).sum()))
    style: dict[str, Any] = {"s": min(max(0.8 * spacing_in_points, 0.4), 5.0) ** 2, "linewidths": 0, "rasterized": True}
    protected = (run["protected"].values > 0) & ~ever if "protected" in run else np.zeros_like(ever)
    if protected.any():
        axes.scatter(x[protected], y[protected], color=_PROTECTED, **style)
    for shown, colour in zip((~ever & ~protected, over, ever & ~over), _STATES.values(), strict=True):
        axes.scatter(x[shown], y[shown], color=colour, **style)
    axes.plot(x[np.nanargmin(began)], y[np.nanargmin(began)], **FIRST_CASE)
    axes.set(xlim=(west, west + width), ylim=(south, south + height), aspect="equal")
    if max(abs(west), abs(south)) >= 1e4:
        axes.locator_params(nbins=2)


def outbreak_map(figure: Figure, dataset: xr.Dataset) -> None:
    """Snapshots of each point's run, side by side, or one above the other if the landscape is a strip."""
    parts = slices(dataset.sel({"method": "outbreak"}))
    runs = [(label, run) for label, run in parts if "home_x" in run and run["home_x"].notnull().any()]
    if not 1 <= len(runs) <= _MOST_POINTS:
        raise ValueError(f"outbreak_map needs 1 to {_MOST_POINTS} computed points; choose some with `select`")
    shape = max(_extent(run)[3] / _extent(run)[2] for _, run in runs)
    columns = 1 if shape < 0.2 else 2 if shape < 0.6 else _SNAPSHOTS
    rows, inches = len(runs) * _SNAPSHOTS // columns, (_WIDTH_INCHES - 0.9) / columns
    figure.set_size_inches(_WIDTH_INCHES, rows * (min(shape, 3) * inches + 0.55) + 0.5)
    grid = figure.subplots(rows, columns, squeeze=False)
    for panels, (label, run) in zip(grid.reshape(len(runs), _SNAPSHOTS), runs, strict=True):
        warning = "flagged" if flagged(run, "infection_time") else ""
        for axes, time in zip(panels, _snapshot_times(run), strict=True):
            _draw_snapshot(axes, run, time, inches)
            moment = typeset(with_unit(f"t = {time:.4g}", run["infection_time"].attrs))
            axes.set_title(", ".join(filter(None, (label, moment, warning))), fontsize="medium")
    for axes in grid[:, 1:].flat:
        axes.tick_params(labelleft=False)
    figure.supxlabel(axis_label(dataset["home_x"]), fontsize="medium")
    figure.supylabel(axis_label(dataset["home_y"]), fontsize="medium")
    dies = any(name in dataset and (dataset[name] > 0).any() for name in ("fatality", "death_rate"))
    names = {"susceptible": _STATES["susceptible"], "infected": _STATES["infected"]}
    names["recovered or dead" if dies else "recovered"] = _STATES["recovered"]
    if "protected" in dataset and (dataset["protected"] > 0).any():
        names["vaccinated or culled"] = _PROTECTED
    keys = [Line2D([], [], linestyle="none", marker="o", color=colour, label=name) for name, colour in names.items()]
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys), frameon=False)
