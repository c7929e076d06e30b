"""The figures that come with a sample or a threshold, beside those that a study names."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from epiroam.modelling import drawing, labels
from epiroam.report.answers.sensitivity import EXISTS, VAGUE
from epiroam.report.answers.threshold import traced
from epiroam.report.figures.distributions import draw_bands, draw_posterior, draw_uncertainty
from epiroam.report.figures.draws import Draws, panel_row
from epiroam.report.figures.remarks import Remarks

_MOST_PANELS = 3
_TOTAL, _FIRST = drawing.COLOURS[0], drawing.COLOURS[5]


def answer_figures(dataset: xr.Dataset, taken: set[str]) -> list[dict[str, Any]]:
    """Each has a `name` that is not `taken`, and a `draw(figure, remarks)` that returns its caption."""
    draws = Draws(dataset)
    kinds: list[tuple[str, Callable[[Figure, Draws, Remarks], str], object]] = [
        ("threshold", draw_threshold, "threshold" in draws.groups),
        ("uncertainty", draw_uncertainty, draws.predictions(0)),
        ("bands", draw_bands, draws.predictions(1)),
        ("posterior", draw_posterior, draws.observed),
        ("sensitivity", draw_sensitivity, _ranked(draws)),
    ]
    return [
        {"name": name + "_" * (name in taken), "draw": partial(_with_draws, draw, draws)}
        for name, draw, wanted in kinds
        if wanted
    ]


def _with_draws(draw: Callable[[Figure, Draws, Remarks], str], draws: Draws, figure: Figure, remarks: Remarks) -> str:
    return draw(figure, draws, remarks)


def _indices(draws: Draws, name: str) -> xr.Dataset:
    return draws.groups["sensitivity"].sel({"observable": name, "method": draws.best(_source(draws, name))})


def _source(draws: Draws, name: str) -> str:
    return name if name in draws.summary else name.removesuffix(EXISTS)


def _ranked(draws: Draws) -> list[str]:
    names = draws.groups["sensitivity"]["observable"].values.tolist() if "sensitivity" in draws.groups else []
    asked = [item["observable"] for item in draws.observed]
    names = sorted(names, key=lambda name: _source(draws, name) not in asked)
    # Observables that go missing tend to do so together.
    gates = [name for name in names if name not in draws.summary]
    names = [name for name in names if name not in gates[1:]]
    widths = {name: _indices(draws, name)["total_high"] - _indices(draws, name)["total_low"] for name in names}
    names = [name for name in names if widths[name].notnull().any()]
    return ([name for name in names if widths[name].max() < VAGUE] or names[:1])[:_MOST_PANELS]


def draw_sensitivity(figure: Figure, draws: Draws, remarks: Remarks) -> str:
    names, count = _ranked(draws), draws.groups["sensitivity"].sizes["input"]
    scenarios = draws.scenarios(remarks, most=2 if len(names) > 1 else 3)
    draws.note_methods([_source(draws, name) for name in names], remarks)
    parts = [(name, *scenario) for scenario in scenarios for name in names]
    columns = len(names) if len(names) > 1 else len(parts)
    rows = len(parts) // columns
    figure.set_size_inches(max(2.9 * columns, 4.2) + 1.2, rows * (1.1 + 0.36 * count))
    for number, (name, label, scenario) in enumerate(parts):
        axes, found = figure.add_subplot(rows, columns, number + 1), _indices(draws, name).isel(scenario)
        found = found.isel(input=np.argsort(-found["total"].values, kind="stable"))
        for key, shift, colour in (("total", -0.19, _TOTAL), ("first_order", 0.19, _FIRST)):
            value, low, high = (found[key + end].values.clip(0, 1) for end in ("", "_low", "_high"))
            errors: dict[str, Any] = {"xerr": [value - low, high - value], "error_kw": {"elinewidth": 0.8}}
            axes.barh(np.arange(count) + shift, value, 0.38, color=colour, **errors)
        axes.set_yticks(range(count), [drawing.plain(labels.readable(key)) for key in found["input"].values])
        meaning = draws.dataset[_source(draws, name)].attrs["long_name"]
        title = drawing.typeset(meaning if name in draws.summary else f"whether there is a\n{meaning}")
        axes.set(
            xlim=(0, 1), ylim=(count - 0.5, -0.5), xlabel="share of the variance", title=f"{title}\n{label}".strip()
        )
    drawing.add_legend(figure, [Patch(color=_TOTAL, label="total"), Patch(color=_FIRST, label="first order")])
    before = ", before the observations" if draws.observed else ""
    return (
        f"The inputs, ranked by their Sobol' indices{before}, with 95% intervals. The first-order index is the share "
        "of the variance that knowing an input would remove; the total adds what it does together with others."
    )


def draw_threshold(figure: Figure, draws: Draws, remarks: Remarks) -> str:
    found = draws.groups["threshold"]
    asked, name = found.attrs, found.attrs["observable"]
    found = found.sel({"method": asked["best_method"]})
    scenarios, x = draws.scenarios(remarks, without=asked["along"], group="threshold"), found[asked["along"]]
    axes, shown = panel_row(figure, 1, legend=2.1)[0], np.isfinite(x.values)
    for (_, scenario), colour in zip(scenarios, drawing.colours(len(scenarios)), strict=True):
        part = found.isel(scenario)
        curves = [part[key].values[shown] for key in ("mean", "mean_low", "mean_high")]
        (fine, mean), (_, low), (_, high) = (traced(x.values[shown], curve, asked["limit"]) for curve in curves)
        axes.fill_between(fine, low, high, color=colour, alpha=0.2, linewidth=0)
        axes.plot(fine, mean, color=colour, linewidth=1.3)
        axes.plot(x[shown], curves[0], "o", color=colour, markersize=3.5)
        axes.plot(part["crossing"].item(), asked["limit"], "D", color=colour, markeredgecolor="black", zorder=4)
    axes.axhline(asked["limit"], color=drawing.NEUTRAL, linestyle="--", linewidth=0.9)
    axes.set(xlabel=drawing.axis_label(x), ylabel=drawing.axis_label(draws.dataset[name]))
    if x[0] > 0 and x[shown][-1] > 30 * x[0]:
        axes.set_xscale("log")
    if draws.dataset[name].attrs.get("proportion"):
        axes.set_ylim(bottom=0)
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0 if axes.get_ylim()[1] > 0.08 else None))
    colour = drawing.NEUTRAL if len(scenarios) > 1 else drawing.COLOURS[0]
    keys = [
        drawing.key("mean over draws" if draws.inputs else "value", colour, {"marker": "o", "markersize": 3.5}),
        Patch(color=colour, alpha=0.2, linewidth=0, label="its 95% interval"),
        drawing.key("limit", drawing.NEUTRAL, {"linestyle": "--", "linewidth": 0.9}),
        drawing.key("crossing", colour, {"marker": "D", "linestyle": "none", "markeredgecolor": "black"}),
    ]
    drawing.add_legend(figure, [*drawing.colour_keys([label for label, _ in scenarios]), *keys])
    statuses = draws.dataset["status"].sel({"method": asked["best_method"]})
    remarks.flag(draws.dataset, asked["best_method"], statuses.values, name)
    remarks.note_gaps(draws.dataset)
    meaning, method = draws.dataset[name].attrs["long_name"], labels.method_name(draws.dataset, asked["best_method"])
    return f"Where the {meaning} passes its limit, by {method}."
