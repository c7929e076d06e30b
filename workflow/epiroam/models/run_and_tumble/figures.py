"""Figs. 2 to 4 of de Castro et al. (2023): the space-time picture, and the three fractions against time."""

import xarray as xr
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from epiroam.modelling import drawing

# In the order of the lattice's codes. They differ in lightness too, which keeps them apart in grey.
_STATES = {"susceptible": "#F0B860", "infected": "#A8141E", "recovered": drawing.COLOURS[0]}


def _state_keys() -> list[Patch]:
    return [Patch(color=colour, label=state) for state, colour in _STATES.items()]


def space_time(figure: Figure, dataset: xr.Dataset) -> None:
    if "lattice" not in dataset:
        raise ValueError("this figure needs the parameter picture_sites")
    shades = ListedColormap(["white", *_STATES.values()])
    for axes, part in drawing.panels(figure, dataset.sel({"method": "space_time"})):
        lattice = part["lattice"].dropna("site", how="all").transpose("time", "site")
        if lattice.size:
            sites = lattice["site"] - lattice.sizes["site"] // 2
            axes.pcolormesh(sites, lattice["time"], lattice, cmap=shades, vmin=-0.5, vmax=3.5, rasterized=True)
        axes.set(xlabel="site, from the first infection", ylabel=drawing.axis_label(dataset["time"]))
        axes.invert_yaxis()
    drawing.add_legend(figure, _state_keys())


def fractions(figure: Figure, dataset: xr.Dataset) -> None:
    """A single run is drawn as a line, since its jumps are what it shows."""
    methods = [method for method in ("simulation", "fit") if method in dataset["method"]]
    styles = {method: drawing.method_style(dataset, method) for method in methods}
    if dataset["replicates"].max() == 1:
        styles["simulation"] = {"linewidth": 1.3}
    for axes, part in drawing.panels(figure, dataset):
        for method, style in styles.items():
            one = part.sel({"method": method})
            for state, colour in _STATES.items():
                values = one["time"], one[state], one.get(f"{state}_stderr")
                shade = colour if method == "simulation" else "black"
                drawing.plot_series(axes, *values, style=style, colour=shade, flagged=drawing.flagged(one))
        axes.set(xlabel=drawing.axis_label(dataset["time"]), ylabel="fraction of the particles", ylim=(-0.02, 1.02))
    fit = [drawing.key(drawing.method_name(dataset, "fit"), "black", styles["fit"])] if "fit" in styles else []
    drawing.add_legend(figure, [*_state_keys(), *fit])
