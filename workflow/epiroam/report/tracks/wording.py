"""An analysis in sentences and short tables, for the report and for the terminal. None of it gives a position."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from epiroam.common.wording import counted
from epiroam.tracks.analysis import Analysis, percent

_ROWS = 200
_PAIRS = 20


class Unit(NamedTuple):
    name: str
    size: float


def unit_for(values: Sequence[float], units: Sequence[Unit], least: float = 1.0) -> Unit:
    """The largest unit in which the median value is at least `least`."""
    usable = [value for value in values if 0 < value < math.inf]
    middle = float(np.median(usable)) if usable else math.inf
    return next((unit for unit in reversed(units) if middle >= least * unit.size), units[0])


AREAS = Unit("m²", 1), Unit("ha", 1e4), Unit("km²", 1e6)
LENGTHS = Unit("m", 1), Unit("km", 1e3)
TIMES = Unit("min", 1 / 1440), Unit("h", 1 / 24), Unit("days", 1)


def number(value: float) -> str:
    """Three significant digits, written out."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else "∞"
    short = float(f"{value:.3g}")
    return f"{short:,.0f}" if short >= 1000 else f"{short:g}" if short >= 1e-4 or not short else "<0.0001"


def with_limits(triple: Sequence[float], size: float = 1.0) -> str:
    value, low, high = (number(one / size) for one in triple)
    return value if low == high else f"{value} ({low} to {high})"


def _units(analysis: Analysis) -> dict[str, Unit]:
    kinds = {"area": AREAS, "position_time": TIMES, "velocity_time": TIMES, "diffusion": AREAS[::2]}
    fits = analysis.fits.values()
    return {name: unit_for([fit[name] for fit in fits], units) for name, units in kinds.items()}


def synopsis(analysis: Analysis) -> str:
    found, units = analysis.variation.summaries(), _units(analysis)
    fitted = sum(bool(fit.process) for fit in analysis.fits.values())
    count = f"{fitted} of {counted(len(analysis.fits), 'animal')} could be fitted"
    if not analysis.residents:
        return f"{count}{', but none shows a home range' if fitted else ''}."

    def spoken(name: str) -> str:
        value, low, high = (number(one / units[name].size) for one in found[f"typical_{name}"])
        return f"{value} {units[name].name} (95% interval {low} to {high})"

    crossing = f" and crosses its range in {spoken('position_time')}" if analysis.variation.times else ""
    basis = f"This rests on {len(analysis.residents)} of {counted(len(analysis.fits), 'animal')}"
    return f"The typical animal ranges over {spoken('area')}{crossing}. {basis}."


def reading(analysis: Analysis) -> list[str]:
    account, fixes = analysis.fixes.account, len(analysis.fixes.columns["time"])
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in account.dropped.items())
    dropped = f"Rows dropped: {reasons}." if reasons else "No row was dropped."
    return [
        f"Read {counted(fixes, 'fix', 'fixes')} of {counted(len(analysis.fits), 'animal')}.",
        dropped,
        *account.notes,
    ]


def animals_table(analysis: Analysis, most: int | None = _ROWS) -> dict[str, Any]:
    units, fits = _units(analysis), list(analysis.fits.items())
    labels = {"area": "Area", "position_time": "Crossing time", "velocity_time": "Velocity time"}
    measured = [f"{label} ({units[name].name})" for name, label in labels.items()]
    measured += [f"Diffusion ({units['diffusion'].name}/day)", "Error (m)", "Effective samples"]
    rows = [
        [name, fit.process.upper(), f"{fit.fixes:,}", number(fit.days)]
        + [with_limits(fit.estimates[key], unit.size) for key, unit in units.items()]
        + [number(fit["location_error"]), number(fit.effective_samples), "; ".join(fit.flags)]
        for name, fit in fits[:most]
    ]
    caption = f"{analysis.fitting.estimator.upper()} estimates with 95% intervals. The area holds 95% of the positions."
    caption += f" These are the first {len(rows)} animals; fits.csv has all." if len(rows) < len(fits) else ""
    return {"headings": ["Animal", "Process", "Fixes", "Days", *measured, "Flags"], "rows": rows, "caption": caption}


def typical_table(analysis: Analysis) -> dict[str, Any]:
    found, units = analysis.variation.summaries(), _units(analysis)
    shown = {
        "typical_area": (f"Area ({units['area'].name})", units["area"].size),
        "typical_position_time": (f"Crossing time ({units['position_time'].name})", units["position_time"].size),
        "typical_diffusion": ("diffusion (m²/day)", 1),
        "typical_attraction": ("attraction (1/day)", 1),
        "range_variation": ("range_variation, of ln area", 1),
        "time_variation": ("time_variation, of ln crossing time", 1),
    }
    rows = [
        [label, *(number(value / size) for value in found[name])]
        for name, (label, size) in shown.items()
        if not math.isnan(found[name][0])
    ]
    caption = "The median animal, and the standard deviations between animals once each fit's own error is taken out."
    return {"headings": ["Quantity", "Estimate", "95% from", "to"], "rows": rows, "caption": caption}


def pairs_table(analysis: Analysis) -> dict[str, Any]:
    def share(value: float) -> str:
        return "" if math.isnan(value) else percent(value)

    def interest(pair: Any) -> tuple[bool, float]:
        return pair.together, np.nan_to_num(pair.observed_share if pair.together else pair.overlap)

    pairs = sorted(analysis.pairs, key=interest, reverse=True)
    rows = [
        [
            f"{pair.first} and {pair.second}",
            number(round(pair.overlap, 3)),
            share(pair.predicted_share),
            share(pair.observed_share),
            f"{pair.simultaneous_fixes:,}",
            "together" * pair.together,
        ]
        for pair in pairs[:_PAIRS]
    ]
    caption = (
        f"Overlap runs from 0 to 1. The shares are of time within {analysis.distance:,g} m: predicted if the two "
        "move independently, and observed at simultaneous fixes."
    )
    caption += f" These are {len(rows)} of {len(pairs):,} pairs; pairs.csv has all." if len(rows) < len(pairs) else ""
    headings = ["Pair", "Overlap", "Predicted share", "Observed share", "Simultaneous fixes", "Flags"]
    return {"headings": headings, "rows": rows, "caption": caption}
