"""The map of one outbreak."""

import math

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epiroam.modelling.drawing import COLOURS, axis_label, flagged, slices, typeset
from epiroam.modelling.labels import with_unit
from epiroam.numerics.arrays import FloatArray

_STATES = {"susceptible": "#C4C4C4", "recovered": COLOURS[0], "infected": COLOURS[1]}
_SNAPSHOTS = 4
_MOST_POINTS = 6
_WIDTH_INCHES = 7.0


def _snapshot_times(run: xr.Dataset) -> FloatArray:
    """Even times up to that by which four in five of the run's cases have occurred, rounded to two digits."""
    last = float(np.nanquantile(run["infection_time"], 0.8)) or float(np.nan_to_num(run["recovery_time"]).max())
    interval = float(f"{last / _SNAPSHOTS:.2g}")
    return np.minimum(interval * np.arange(1, _SNAPSHOTS + 1), run["duration"].item())


def _draw_snapshot(axes: Axes, run: xr.Dataset, time: float, inches: float) -> None:
    width, height = run["width"].item(), run["height"].item()
    x, y = run["home_x"].values, run["home_y"].values
    ever, over = run["infection_time"].values <= time, run["recovery_time"].values <= time
    spacing_in_points = 72 * inches / (width * math.sqrt(run["density"].item()))
    size = min(max(0.8 * spacing_in_points, 0.4), 5.0) ** 2
    for shown, colour in zip((~ever, over, ever & ~over), _STATES.values(), strict=True):
        axes.scatter(x[shown], y[shown], s=size, color=colour, linewidths=0, rasterized=True)
    axes.plot(0, 0, marker="*", markersize=8, markerfacecolor="black", markeredgecolor="white", markeredgewidth=0.5)
    axes.set(xlim=(-width / 2, width / 2), ylim=(-height / 2, height / 2), aspect="equal")


def outbreak_map(figure: Figure, dataset: xr.Dataset) -> None:
    """Snapshots of each point's run, side by side, or one above the other if the landscape is a strip."""
    parts = slices(dataset.sel({"method": "outbreak"}))
    runs = [(label, run) for label, run in parts if "home_x" in run and run["home_x"].notnull().any()]
    if not 1 <= len(runs) <= _MOST_POINTS:
        raise ValueError(f"outbreak_map needs 1 to {_MOST_POINTS} computed points; choose some with `select`")
    shape = max(run["height"].item() / run["width"].item() for _, run in runs)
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
    keys = [Line2D([], [], linestyle="none", marker="o", color=colour, label=name) for name, colour in _STATES.items()]
    figure.legend(handles=[keys[0], keys[2], keys[1]], loc="outside upper center", ncols=3, frameon=False)
