"""Figures of how sure a prediction is, and of what observations teach."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from epiroam.modelling import drawing
from epiroam.numerics.arrays import FloatArray
from epiroam.report.answers.cases import LISTED
from epiroam.report.answers.phrases import number
from epiroam.report.answers.uncertainty import quantiles
from epiroam.report.figures.draws import Draws, Scenario, panel_row, wrapped_label
from epiroam.report.figures.remarks import Remarks
from epiroam.report.variables import inner_dims, is_numeric

_MOST_PANELS = 6
_BLUE, _GREY = drawing.COLOURS[0], "#BBBBBB"
_OBSERVED: dict[str, Any] = {"color": "black", "marker": "o", "markersize": 3.5, "linestyle": "none"}


def draw_uncertainty(figure: Figure, draws: Draws, remarks: Remarks) -> str:
    names = draws.predictions(0)[:_MOST_PANELS]
    draws.note_methods(names, remarks)
    given = ", given the observations" if draws.observed else ""
    swept = [dim for dim in draws.swept() if draws.summary.sizes[dim] > 1]
    if not swept:
        scenario = draws.scenarios(remarks)[0][1]
        for axes, name in zip(panel_row(figure, len(names)), names, strict=True):
            _distribution(axes, draws, name, scenario)
        keys = [drawing.key("median", "black", {}), drawing.key("95% interval", "black", {"linestyle": ":"})]
        drawing.add_legend(figure, keys)
        return f"The distribution of each prediction over the draws{given}."
    numeric = [dim for dim in swept if dim != LISTED and is_numeric(draws.summary[dim])]
    numeric = [dim for dim in numeric if np.isfinite(draws.summary[dim]).all()]
    if along := max(numeric, key=lambda dim: draws.summary.sizes[dim], default=""):
        _bands(figure, draws, dict.fromkeys(names, along), draws.scenarios(remarks, without=along))
    else:
        _intervals(figure, draws, names, draws.scenarios(remarks, most=12))
    return f"The median of each prediction over the draws{given}, and its 95% interval."


def draw_bands(figure: Figure, draws: Draws, remarks: Remarks) -> str:
    names = draws.predictions(1)[:_MOST_PANELS]
    draws.note_methods(names, remarks)
    _bands(
        figure, draws, {name: inner_dims(draws.dataset, name)[0] for name in names}, draws.scenarios(remarks, most=4)
    )
    given = ", given the observations" if draws.observed else ""
    return f"The median of each curve over the draws{given}, in a band that holds 95% of them at each point."


def draw_posterior(figure: Figure, draws: Draws, remarks: Remarks) -> str:
    label, scenario = draws.scenarios(Remarks(), most=1)[0]
    seen = [item for item in draws.observed if item["time"] is None and item["observable"] in draws.summary]
    names = [*draws.inputs[: 3 * _MOST_PANELS], *dict.fromkeys(item["observable"] for item in seen)]
    prior, posterior = draws.weights(scenario, "prior_weight"), draws.weights(scenario)
    draws.note_methods(names, remarks)
    for axes, name in zip(panel_row(figure, len(names), height=2.2), names, strict=True):
        own = [item for item in seen if item["observable"] == name]
        place = {LISTED if dim == "case" else dim: index for item in own[:1] for dim, index in item["place"].items()}
        values = draws.values(name, scenario | place)
        edges = _edges(axes, values, prior, min(_effective(prior), 4 * _effective(posterior)) or len(values))
        _histogram(axes, values, prior, edges, color=_GREY)
        _histogram(axes, draws.updated(name, scenario | place), posterior, edges, color=_BLUE, alpha=0.65)
        top = axes.get_ylim()[1]
        for item in own:
            axes.errorbar(item["value"], top, xerr=item["stderr"], elinewidth=0.8, **_OBSERVED)
        axes.set_xlabel(wrapped_label(draws.dataset[name]))
    keys = [Patch(color=_GREY, label="prior"), Patch(color=_BLUE, alpha=0.65, label="posterior")]
    drawing.add_legend(figure, [*keys, *([drawing.key("observed", "black", _marker())] if seen else [])])
    if label and any(not item["place"] for item in draws.observed):
        figure.suptitle(label, fontsize="medium")
    if not posterior.any():
        remarks.note("There is no posterior, since no case explains the observations.")
    return "Each drawn input before and after the observations" + (", which have one standard error." if seen else ".")


def _marker() -> dict[str, Any]:
    return {key: value for key, value in _OBSERVED.items() if key != "color"}


def _effective(weights: FloatArray) -> float:
    return float(1 / (weights**2).sum()) if weights.any() else 0.0


def _edges(axes: Axes, values: FloatArray, weights: FloatArray, count: float) -> FloatArray:
    """Bins over nearly all of the weight, on a log scale if the values are more symmetric on that."""
    held = np.where(np.isfinite(values), weights, 0)
    if not held.any():
        return np.array([0.0, 1.0])
    least, low, middle, high, most = (float(end) for end in quantiles(values, held, [1e-3, 0.025, 0.5, 0.975, 0.999]))
    bins = int(np.clip(2 * count ** (1 / 3), 6, 30))
    distinct = np.unique(values[held > 0])
    if 1 < len(distinct) <= 30:
        # Whole numbers and shares of a few runs lie on a lattice, and bins must not beat against it.
        steps = (distinct - distinct[0]) / np.diff(distinct).min()
        if steps[-1] <= 40 and np.allclose(steps, steps.round()):
            return distinct[0] + np.diff(distinct).min() * (np.arange(round(steps[-1]) + 2) - 0.5)
    if (
        least > 0
        and high > 5 * low
        and abs(np.log(middle**2 / low / high) / np.log(high / low)) < abs((2 * middle - low - high) / (high - low))
    ):
        axes.set_xscale("log")
        return np.geomspace(least, most, bins + 1)
    if not 1e-3 < max(abs(least), abs(most)) < 1e4:
        # A common factor would be written over the label.
        axes.xaxis.set(major_locator=MaxNLocator(3), major_formatter=FuncFormatter(lambda value, _: number(value, 6)))
    return np.histogram_bin_edges([least, most], bins)


def _histogram(axes: Axes, values: FloatArray, weights: FloatArray, edges: FloatArray, **style: Any) -> None:
    finite = np.isfinite(values)
    if total := weights[finite].sum():
        axes.stairs(np.histogram(values[finite], edges, weights=weights[finite])[0] / total, edges, fill=True, **style)
    if axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
        axes.set_ylabel("share of draws")


def _distribution(axes: Axes, draws: Draws, name: str, scenario: Scenario) -> None:
    values, weights = draws.updated(name, scenario), draws.weights(scenario)
    _histogram(axes, values, weights, _edges(axes, values, weights, _effective(weights)), color=_BLUE, alpha=0.65)
    for key, line in (("median", "-"), ("low", ":"), ("high", ":")):
        if np.isfinite(place := draws.statistic(name, key).isel(scenario).item()):
            axes.axvline(place, color="black", linestyle=line, linewidth=1.1)
    if (missing := draws.statistic(name, "share_missing").isel(scenario).item()) >= 0.005:
        axes.set_title(f"{missing:.0%} have no value", fontsize="small", loc="right")
    axes.set_xlabel(wrapped_label(draws.dataset[name]))


def _bands(figure: Figure, draws: Draws, along: dict[str, str], scenarios: list[tuple[str, Scenario]]) -> None:
    labels, marked = [label for label, _ in scenarios], False
    for axes, name in zip(panel_row(figure, len(along), 2.1 if any(labels) else 1.4), along, strict=True):
        x = draws.summary[along[name]]
        for (_, scenario), colour in zip(scenarios, drawing.colours(len(scenarios)), strict=True):
            median, low, high = (draws.statistic(name, key).isel(scenario) for key in ("median", "low", "high"))
            axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
            axes.plot(x, median, color=colour, linewidth=1.3, marker="o" if len(x) <= 12 else "", markersize=3)
        for item in draws.observed:
            if item["observable"] == name and item["time"] is not None:
                marked = True
                axes.errorbar(item["time"], item["value"], item["stderr"], elinewidth=0.8, zorder=4, **_OBSERVED)
        wide = along[name] != "time" and x[0] > 0 and x[-1] > 30 * x[0]
        axes.set(xlabel=wrapped_label(x), ylabel=wrapped_label(draws.dataset[name]), xscale="log" if wide else "linear")
    colour = drawing.NEUTRAL if any(labels) else _BLUE
    keys = [drawing.key("median", colour, {}), Patch(color=colour, alpha=0.2, linewidth=0, label="95% of draws")]
    keys += [drawing.key("observed", "black", _marker())] if marked else []
    drawing.add_legend(figure, [*drawing.colour_keys(labels), *keys])


def _intervals(figure: Figure, draws: Draws, names: list[str], scenarios: list[tuple[str, Scenario]]) -> None:
    for axes, name in zip(panel_row(figure, len(names), height=1.2 + 0.25 * len(scenarios)), names, strict=True):
        for row, (_, scenario) in enumerate(scenarios):
            median, *ends = (draws.statistic(name, key).isel(scenario).item() for key in ("median", "low", "high"))
            axes.plot(ends, [row, row], color=_BLUE)
            axes.plot(median, row, "o", color=_BLUE, markersize=4)
        first = axes.get_subplotspec().is_first_col()  # type: ignore[union-attr]
        axes.set_yticks(range(len(scenarios)), [label if first else "" for label, _ in scenarios])
        axes.set(ylim=(len(scenarios) - 0.5, -0.5), xlabel=wrapped_label(draws.dataset[name]))
