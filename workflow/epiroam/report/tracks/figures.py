"""The figures of a set of tracks. Each drawing returns its caption."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from epiroam.modelling import drawing
from epiroam.report.tracks.maps import draw_map
from epiroam.report.tracks.wording import AREAS, TIMES, unit_for
from epiroam.tracks.analysis import Analysis
from epiroam.tracks.variogram import fitted_variogram, observed_variogram

_PANELS = 20
_PAGES = 10
_LABELLED = 40
_BLUE, _RED = drawing.COLOURS[:2]


class Picture(NamedTuple):
    """`part` is where in the report's section it stands."""

    name: str
    part: str
    draw: Callable[[Figure, Analysis], str]


def pictures(analysis: Analysis) -> Iterator[Picture]:
    yield Picture("map", "map", draw_map)
    fitted = [name for name, fit in analysis.fits.items() if fit.process]
    for page, start in enumerate(range(0, len(fitted), _PANELS)[:_PAGES]):
        left = max(0, len(fitted) - _PAGES * _PANELS) * (page == _PAGES - 1)
        draw = partial(_draw_variograms, names=fitted[start : start + _PANELS], left=left)
        yield Picture(f"variograms-{page + 1}" if page else "variograms", "animals", draw)
    if len(analysis.residents) > 1:
        yield Picture("ranges", "typical", _draw_ranges)
    if any(pair.simultaneous_fixes and pair.predicted_share >= 0 for pair in analysis.pairs):
        yield Picture("pairs", "pairs", _draw_pairs)


def _draw_variograms(figure: Figure, analysis: Analysis, names: list[str], left: int) -> str:
    across = len(names) if len(names) <= 4 else 3 if len(names) in (5, 6, 9) else 4
    down = math.ceil(len(names) / across)
    width, height = max(4.5, 2.2 * across + 0.5), max(3, 1.75 * down + 0.5)
    figure.set_size_inches(width, height)
    # Laying out twenty panels automatically would take longer than drawing them.
    figure.set_layout_engine(None)
    figure.subplots_adjust(0.95 / width, 0.6 / height, 1 - 0.2 / width, 1 - 0.3 / height, wspace=0.32, hspace=0.5)
    seen = {name: observed_variogram(analysis.animals[name].track) for name in names}
    time = unit_for([analysis.fits[name].days for name in names], TIMES, 2)
    area = unit_for([values.max(initial=0) for _, values in seen.values()], AREAS[::2], 0.1)
    for index, (name, (lags, semivariances)) in enumerate(seen.items()):
        fit, axes = analysis.fits[name], figure.add_subplot(down, across, index + 1)
        shortest = min(analysis.animals[name].track.usual_lag, lags.min(initial=math.inf))
        smooth = np.geomspace(shortest, max(fit.days / 2, 2 * shortest), 60)
        axes.loglog(lags / time.size, semivariances / area.size, "o", color=_BLUE, markersize=3)
        axes.loglog(smooth / time.size, fitted_variogram(fit, smooth) / area.size, color=_RED)
        axes.set_title(f"{drawing.plain(name[:18])}, {fit.process.upper()}{', flagged' if fit.flags else ''}", y=1)
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, high / 40), max(high, min(2 * high, 40 * low)))
        axes.xaxis.set_major_locator(LogLocator(numticks=4))
        axes.minorticks_off()
    figure.supxlabel(f"Lag ({time.name})", fontsize="medium")
    figure.supylabel(f"Semivariance per axis ({area.name})", fontsize="medium")
    return (
        "Each animal's variogram (points) against its fit (line). It levels off if the animal keeps to a range. "
        "The points at long lags rest on few independent stretches, and scatter widely."
    ) + (f" Another {left:,} animals are not drawn; the option animals selects them." if left else "")


def _draw_ranges(figure: Figure, analysis: Analysis) -> str:
    counted = {id(fit) for fit in analysis.residents}
    fits = sorted(
        ((name, fit) for name, fit in analysis.fits.items() if id(fit) in counted), key=lambda one: one[1]["area"]
    )
    figure.set_size_inches(7, min(7, 1.2 + 0.2 * len(fits)))
    found, named = analysis.variation.summaries(), len(fits) <= _LABELLED
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (key, label, units) in zip(
        panels, (("area", "Area", AREAS), ("position_time", "Crossing time τ_{p}", TIMES)), strict=True
    ):
        triples = np.array([fit.estimates[key] for _, fit in fits])
        unit = unit_for(triples[:, 0].tolist(), units)
        values, lows, highs = triples.T / unit.size
        typical, least, most = np.array(found[f"typical_{key}"]) / unit.size
        if math.isnan(typical):
            axes.set_axis_off()
            continue
        ends = np.nanmin([*values, least]) / 3, np.nanmax([*values, most]) * 4
        axes.axvspan(least, most, color=_RED, alpha=0.15, linewidth=0)
        axes.axvline(typical, color=_RED)
        axes.hlines(range(len(fits)), lows.clip(*ends), highs.clip(*ends), color=_BLUE, linewidth=1 if named else 0.5)
        axes.plot(values, range(len(fits)), "o", color=_BLUE, markersize=4 if named else 2)
        axes.set(xscale="log", xlim=ends, xlabel=drawing.typeset(f"{label} ({unit.name})"))
    panels[0].set_yticks(range(len(fits) * named), [drawing.plain(name[:30]) for name, _ in fits] * named)
    panels[0].set(ylim=(-0.7, len(fits) - 0.3), ylabel="" if named else "Animals, by area")
    return "Each animal's estimate and 95% interval, and the typical animal's (line and band)."


def _draw_pairs(figure: Figure, analysis: Analysis) -> str:
    pairs = [pair for pair in analysis.pairs if pair.simultaneous_fixes and pair.predicted_share >= 0]
    predicted, observed = 100 * np.array([(pair.predicted_share, pair.observed_share) for pair in pairs]).T
    together = np.array([pair.together for pair in pairs])
    floor = 10 ** math.floor(math.log10(max(1e-4, min(predicted.min(), observed[observed > 0].min(initial=1))))) / 3
    figure.set_size_inches(5.6, 3.8)
    axes = figure.add_subplot(xscale="log", yscale="log", xlim=(floor / 1.5, 150), ylim=(floor / 1.5, 150))
    axes.plot([floor, 100], [floor, 100], color=drawing.NEUTRAL, linewidth=1, label="independent")
    kinds = (
        (together, "o", _RED, "together"),
        (~together & (observed > 0), "o", _BLUE, "other pairs"),
        (observed == 0, "v", "#999999", "never seen close"),
    )
    for chosen, marker, colour, label in kinds:
        if chosen.any():
            places = predicted[chosen].clip(floor), observed[chosen].clip(floor)
            axes.plot(*places, marker, color=colour, markersize=4.5, alpha=0.8, label=label)
    within = f"within {analysis.distance:,g} m (%)"
    axes.set(xlabel=f"Predicted time {within}", ylabel=f"Observed time {within}")
    drawing.add_legend(figure, axes.get_legend_handles_labels()[0])
    return "How often pairs were close, against what their ranges predict. Tiny shares lie on the edge."
