"""Numbers and names as a sentence has them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from epiroam.config.sampling import POSTERIOR, TRACKS
from epiroam.modelling.labels import method_name, with_unit
from epiroam.report.answers.cases import Cases

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, digits: int = 3) -> str:
    """As in 12,300, 0.0456 and 1.2×10⁻⁶."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    short = float(f"{value:.{digits}g}")
    if short and not 1e-3 <= abs(short) < 1e7:
        factor, exponent = f"{short:.{digits - 1}e}".split("e")
        text = f"{float(factor):.12g}×10{str(int(exponent)).translate(_RAISED)}"
    else:
        text = f"{short + 0.0:,.12g}"
    return text.replace("-", "−")


def percent(share: float) -> str:
    """Only all and nothing read as 100% and 0%."""
    share = min(max(share, 0), 1)
    if 0.995 <= share < 1 - 1e-9:
        return "over 99%"
    return "under 0.1%" if 1e-9 < share < 0.001 else f"{number(round(100 * share, 6), 2)}%"


def amounts(attributes: Mapping[str, Any], *values: float) -> list[str]:
    """With enough digits to tell the values apart. The last has the unit."""
    if attributes.get("proportion"):
        return [percent(value) for value in values]
    finite = [value for value in values if math.isfinite(value)]
    width, size = max(finite, default=0) - min(finite, default=0), max(map(abs, finite), default=0)
    digits = min(max(3, 2 + math.floor(math.log10(size / width))), 9) if width else 3
    texts = [number(value, digits) for value in values]
    return [*texts[:-1], with_unit(texts[-1], attributes)]


def amount(attributes: Mapping[str, Any], value: float) -> str:
    return amounts(attributes, value)[0]


def method_text(cases: Cases, column: int) -> str:
    return method_name(cases.dataset, cases.methods[column])


def estimate(attributes: Mapping[str, Any], middle: float, low: float, high: float) -> str:
    """As in "120 m/day (95% interval 85 to 160)"."""
    first, second, centre = amounts(attributes, low, high, middle)
    return f"{centre} (95% interval {first} to {second})"


def meaning(cases: Cases, name: str) -> str:
    """Of an observable, an input or a factor, to follow "the"."""
    if name in cases.dataset:
        return str(cases.dataset[name].attrs["long_name"])
    return {TRACKS: "movement fitted to the tracks", POSTERIOR: "posterior drawn from"}.get(name, name)


def named(cases: Cases, name: str) -> str:
    """Its meaning, and what a config calls it if that is not plain."""
    words = meaning(cases, name)
    return words if name.replace("_", " ") in words else f"{words} ({name})"


def listing(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
