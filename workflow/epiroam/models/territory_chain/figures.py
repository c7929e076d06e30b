"""Fig. 4 of Giuggioli, Pérez-Becker & Sanders (2013): the front, single runs, and the band that holds them."""

from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from epiroam.modelling import drawing

_MOST_FRONTS = 6
_SINGLE_RUNS = 3
_MARKERS = 10
_BAND_OPACITY = 0.15
_RUN_STYLE: dict[str, Any] = {"linewidth": 0.5, "drawstyle": "steps-post"}


def front(figure: Figure, dataset: xr.Dataset) -> None:
    parts = [(label, part) for label, part in drawing.slices(dataset) if part["link_time"].notnull().any()]
    if not 0 < len(parts) <= _MOST_FRONTS:
        raise ValueError(f"this figure shows 1 to {_MOST_FRONTS} fronts, not {len(parts)}; fix an input with select")
    figure.set_size_inches(7, 4)
    axes = figure.subplots()
    methods = dataset["method"].values.tolist()
    band = next(method for method in ("theory", "exact", "simulation") if method in methods)
    for (_, part), colour in zip(parts, drawing.colours(len(parts)), strict=True):
        _draw_front(axes, part.isel(walker=slice(int(part["walkers"]))), band, colour)
    axes.set(xlabel="time t (steps)", ylabel="front position ω (sites)", xlim=(0, None), ylim=(0, None))
    keys = [
        *drawing.method_keys(dataset, methods),
        drawing.key("single runs", drawing.NEUTRAL, _RUN_STYLE),
        Patch(color=drawing.NEUTRAL, alpha=_BAND_OPACITY, linewidth=0, label="iterated-\nlogarithm band"),
        *drawing.colour_keys([label for label, _ in parts]),
    ]
    drawing.add_legend(figure, keys)


def _draw_front(axes: Axes, part: xr.Dataset, band: str, colour: Any) -> None:
    position = part["walker"].values * int(part["range_size"] - part["overlap"])
    early, late = [part[name].sel({"method": band}) for name in ("band_lower", "band_upper")]
    axes.fill_betweenx(position, early, late, color=colour, alpha=_BAND_OPACITY, linewidth=0)
    runs = part["arrival_time_samples"].sel({"method": "simulation"}).isel(replicate=slice(_SINGLE_RUNS))
    axes.plot(runs.transpose("walker", "replicate"), position, color=colour, **_RUN_STYLE)
    for method in part["method"].values:
        one, style = part.sel({"method": method}), drawing.method_style(part, method)
        time, error = one["arrival_time"].values, one["arrival_time_stderr"].values
        shown = slice(None, 0, -max(1, len(position) // _MARKERS)) if "marker" in style else slice(None)
        drawing.mark_flagged(axes, time[shown], position[shown], drawing.flagged(one))
        if "marker" in style:
            axes.errorbar(time[shown], position[shown], xerr=error[shown], color=colour, elinewidth=0.8, **style)
        else:
            # Theory lies on the exact line, and would not show in its colour.
            on_exact = method == "theory" and "exact" in part["method"]
            axes.plot(time, position, color="black" if on_exact else colour, zorder=2 + on_exact, **style)
