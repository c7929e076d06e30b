"""The general figure: observables against one coordinate, with a colour and a panel for two more."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiroam.modelling import drawing, labels
from epiroam.numerics.arrays import Array
from epiroam.report.figures import frames
from epiroam.report.figures.frames import distinct, flat, free_dims, label_of, meaning, suits_log
from epiroam.report.figures.panels import MOST_PANELS, make_panels, starts_row
from epiroam.report.figures.remarks import Remarks
from epiroam.report.variables import inner_dims, is_numeric, spread_evenly, varying_inputs

# How many values get a colour or a panel when the figure's settings leave the choice open, and at most.
_CHOSEN = {"color": 6, "panel": 3}
_MOST_IN_A_LABEL = 3
_MOST = {"color": 12, "panel": MOST_PANELS}
_MOST_SCATTERED = 4000
_MOST_NAMES = 20


def draw_lines(figure: Figure, dataset: xr.Dataset, settings: dict[str, Any], remarks: Remarks) -> str:
    """Returns a caption."""
    names = [name for name in settings["y"] if name in dataset and frames.glimpse(dataset, name).notnull().any()]
    if not names:
        raise ValueError(f"no method has a value of {', '.join(settings['y'])} at the points shown")
    lead = max(names, key=lambda name: dataset[name].ndim)
    roles = _roles(dataset, lead, settings, several=len(names) > 1)
    dataset = frames.narrowed(dataset, names)
    dataset = frames.held(dataset, lead, free_dims(dataset, lead, list(roles.values())), remarks)
    shown: dict[str, list[Any]] = {"color": [None], "panel": [None]}
    for role in (role for role in shown if role in roles):
        values = distinct(dataset[roles[role]].values.ravel())
        most = _MOST[role] if role in settings or len(values) <= len(drawing.COLOURS) else _CHOSEN[role]
        shown[role] = [values[index] for index in spread_evenly(len(values), most)]
        if len(shown[role]) < len(values):
            count, what = len(shown[role]), meaning(dataset, roles[role])
            remarks.note(f"{count} of the {len(values):,} values of {what} are shown.")
            dataset = frames.restricted(dataset, roles[role], shown[role])
    dataset = frames.loaded(dataset, lead, remarks)

    panels = [(name, value) for name in names for value in shown["panel"]]
    plot, shaded = _Plot(dataset, roles, shown["color"], remarks), []
    for axes, (name, value) in zip(make_panels(figure, len(panels), len(names) == 1), panels, strict=True):
        plot.fill(axes, name, value, settings)
        if band := settings.get("band"):
            label = drawing.plain(band["label"])
            shaded = [axes.axhspan(band["start"], band["to"], color="0.9", linewidth=0, zorder=0, label=label)]
        if len(names) > 1 or starts_row(axes):
            axes.set_ylabel(drawing.axis_label(dataset[name]))
    drawing.add_legend(figure, (plot.legend() if "x" in roles else []) + shaded)
    return _caption(dataset, names, roles)


def _roles(dataset: xr.Dataset, lead: str, settings: dict[str, Any], several: bool) -> dict[str, str]:
    roles: dict[str, str] = {role: settings[role] for role in ("x", "color", "panel") if role in settings}
    for role in ("x", "color", *(() if several else ("panel",))):
        free = free_dims(dataset, lead, list(roles.values()))
        if role in roles or not free:
            continue
        if role == "x":
            free.sort(key=lambda dim: (dim not in inner_dims(dataset, lead), not is_numeric(dataset[dim])))
        roles[role] = _name_for_cases(dataset, role) if free[0] == "case" else free[0]
    if "x" not in roles and (own := inner_dims(dataset, lead)):
        roles["x"] = own[0]
    return roles


def _name_for_cases(dataset: xr.Dataset, role: str) -> str:
    """A column that tells all cases apart, or failing that their number."""
    columns = [name for name in varying_inputs(dataset) if dataset[name].dims == ("case",)]
    unique = [name for name in columns if len(distinct(dataset[name].values)) == dataset.sizes["case"]]
    if role == "x" and dataset.sizes["case"] > _MOST_NAMES:
        numeric = [name for name in columns if is_numeric(dataset[name])]
        return max(numeric, key=lambda name: len(distinct(dataset[name].values)), default="case")
    return unique[0] if unique else "case"


def _caption(dataset: xr.Dataset, names: list[str], roles: dict[str, str]) -> str:
    words = {role: meaning(dataset, name) for role, name in roles.items()}
    text = ", ".join(meaning(dataset, name) for name in names)
    text += f" against {words['x']}" if "x" in words else " by method"
    nouns = {"color": "colour", "panel": "panel"}
    each = " and ".join(f"a {noun} for each {words[role]}" for role, noun in nouns.items() if role in words)
    text += f", with {each}" if each else ""
    return f"{labels.capitalised(text)}."


class _Plot:
    def __init__(self, dataset: xr.Dataset, roles: dict[str, str], colour_values: list[Any], remarks: Remarks) -> None:
        self._dataset, self._roles, self._colour_values = dataset, roles, colour_values
        self._methods = dataset["method"].values.tolist()
        self._styles: dict[str, dict[str, Any]] = {}
        self._remarks = remarks

    def fill(self, axes: Axes, name: str, panel: Any, settings: dict[str, Any]) -> None:
        dataset, roles = self._dataset, self._roles
        like = dataset[name].isel(method=0)
        columns = {role: flat(dataset[coordinate], like) for role, coordinate in roles.items()}
        inside = np.ones(like.size, bool) if panel is None else columns["panel"] == panel
        logarithmic = settings.get("yscale") == "log" and bool((dataset[name] > 0).any())
        positions = self._x_axis(axes, columns["x"], settings.get("xscale")) if "x" in roles else None
        for rank, method in enumerate(self._methods):
            part = dataset.sel({"method": method})
            y = flat(part[name], like)
            statuses, flags = flat(part["status"], like), flat(drawing.flagged(part, name), like)
            error = flat(part[f"{name}_stderr"], like) if f"{name}_stderr" in part else np.zeros_like(y)
            x = np.full(len(y), float(rank)) if positions is None else positions
            for value, colour in zip(self._colour_values, drawing.colours(len(self._colour_values)), strict=True):
                rows = inside if value is None else inside & (columns["color"] == value)
                self._remarks.flag(dataset, method, statuses[rows & flags & ~np.isnan(y)], name)
                values, errors = self._drawable(y[rows], error[rows], flags[rows], logarithmic)
                if np.isfinite(values).any():
                    series = x[rows], values, errors, flags[rows]
                    self._series(axes, method, series, self._colour(method, value, colour), self._joined(like, rows, x))
        if positions is None:
            names = [drawing.method_name(dataset, method) for method in self._methods]
            axes.set_xticks(range(len(names)), names, rotation=20, ha="right")
            axes.set_xlim(-0.5, len(self._methods) - 0.5)
        if logarithmic:
            axes.set_yscale("log")
        if panel is not None:
            axes.set_title(self._label("panel", panel))

    def _drawable(self, y: Array, error: Array, flags: Array, logarithmic: bool) -> tuple[Array, Array]:
        if np.isinf(y).any():
            self._remarks.note("Infinite values are not shown.")
        if not logarithmic:
            return y, error
        if (lost := y <= 0).any():
            kind = "Flagged values" if flags[lost].all() else "Values"
            self._remarks.note(f"{kind} of 0 or less do not show on the logarithmic axis.")
        # A bar that ends within rounding of zero would stretch a logarithmic axis over a dozen decades.
        return np.where(lost, np.nan, y), np.where(error > 0.99 * y, np.maximum(error, 1.01 * np.abs(y)), error)

    def _x_axis(self, axes: Axes, x: Array, scale: str | None) -> Array:
        axes.set_xlabel(drawing.axis_label(self._dataset[self._roles["x"]]))
        if self._is_named(x):
            names = distinct(x)
            ticks = spread_evenly(len(names), _MOST_NAMES)
            if x.dtype.kind == "f":
                axes.set_xticks(ticks, [drawing.value_text(names[tick]) for tick in ticks])
            else:
                axes.set_xticks(ticks, [drawing.plain(names[tick])[:30] for tick in ticks], rotation=30, ha="right")
            axes.set_xlim(-0.5, len(names) - 0.5)
            places = {name: float(place) for place, name in enumerate(names)}
            return np.array([places.get(name, np.nan) for name in x.tolist()])
        if x.dtype.kind in "iu":
            axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        if (scale == "log" and (x > 0).any()) or (scale is None and suits_log(x)):
            axes.set_xscale("log")
            return np.where(x > 0, x, np.nan)
        return x.astype(float)

    @staticmethod
    def _is_named(x: Array) -> bool:
        """Text has no place on a number line, and nor has infinity."""
        return x.dtype.kind not in "iuf" or (bool(np.isinf(x).any()) and len(distinct(x)) <= _MOST_NAMES)

    def _joined(self, like: xr.DataArray, rows: Array, x: Array) -> bool:
        """Whether a line may join these points: each has its own x, and no other input of the cases jumps about."""
        dataset = self._dataset
        if self._roles.get("x") in (None, "case") or self._is_named(dataset[self._roles["x"]].values.ravel()):
            return False
        places = x[rows & np.isfinite(x)]
        if len(np.unique(places)) < len(places):
            return False
        for name in varying_inputs(dataset):
            if dataset[name].dims == ("case",) and is_numeric(dataset[name]):
                other = flat(dataset[name], like)[rows][np.argsort(x[rows])]
                if (other[1:] > other[:-1]).any() and (other[1:] < other[:-1]).any():
                    return False
        return True

    def _colour(self, method: str, value: Any, colour: Any) -> Any:
        """With no colour role, each method takes a colour of its own."""
        if value is not None:
            return colour
        # Only approximations, which also differ in their dashes, ever share a colour.
        roles = dict(zip(self._methods, self._dataset["role"].values, strict=True))
        rank = sorted(self._methods, key=lambda name: roles[name] == "approximation").index(method)
        return drawing.COLOURS[rank if rank < len(drawing.COLOURS) else 2 + rank % (len(drawing.COLOURS) - 2)]

    def _series(self, axes: Axes, method: str, series: tuple[Array, ...], colour: Any, joined: bool) -> None:
        x, y, error, flags = series
        if np.nan_to_num(error).any():
            self._remarks.note("Bars and bands are one standard error.")
        style = drawing.method_style(self._dataset, method)
        if joined:
            drawing.plot_series(axes, x, y, error, style=style, colour=colour, flagged=flags)
            if "marker" in style and np.isfinite(y).sum() > drawing.MOST_MARKERS:
                self._remarks.note("Of a simulation's many points, an even selection is shown.")
        else:
            if "marker" not in style:
                marker = "s^vDP<>X"[self._methods.index(method) % 8]
                style = {"linestyle": "none", "marker": marker, "markersize": 5.5, "markerfacecolor": "none"}
            rows = np.flatnonzero(np.isfinite(y))
            if len(rows) > _MOST_SCATTERED:
                self._remarks.note(f"At most {_MOST_SCATTERED:,} points of each method are shown.")
            rows = rows[spread_evenly(len(rows), _MOST_SCATTERED)]
            small: dict[str, Any] = {"markersize": 2, "rasterized": True} if len(rows) > 300 else {}
            axes.errorbar(x[rows], y[rows], np.nan_to_num(error[rows]), color=colour, elinewidth=0.8, **(style | small))
            drawing.mark_flagged(axes, x[rows], y[rows], flags[rows])
        self._styles[method] = style

    def _label(self, role: str, value: Any) -> str:
        if self._roles[role] != "case":
            return label_of(self._dataset[self._roles[role]], value)
        case = self._dataset.sel(case=value)
        names = [name for name in varying_inputs(self._dataset) if self._dataset[name].dims == ("case",)]
        names = [name for name in names if len(distinct(self._dataset[name].values)) > 1]
        if len(names) > _MOST_IN_A_LABEL:
            names = ["label" if "label" in names else "case"]
        return ", ".join(drawing.value_label(case[name]) for name in names)

    def legend(self) -> list[Any]:
        methods = [method for method in self._methods if method in self._styles]
        coloured = "color" in self._roles
        keys = [
            drawing.key(
                drawing.method_name(self._dataset, method),
                drawing.NEUTRAL if coloured else self._colour(method, None, None),
                self._styles[method],
            )
            for method in methods
        ]
        return keys + (
            drawing.colour_keys([self._label("color", value) for value in self._colour_values]) if coloured else []
        )
