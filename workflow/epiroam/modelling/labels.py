"""Readable names, symbols and units, for figures, tables and pages alike.

A label is plain text in which `_{…}` and `^{…}` mark what is set low or high. Each medium sets those in its own way.
"""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from epiroam.modelling.cases import Labelled

_GREEK = "Α-Ωα-ω"
_SET = rf"[A-Za-z0-9{_GREEK}∞+\-−*,./ ]+"
_MARKED = re.compile(rf"(?<=[^\s\\$])([_^])\{{({_SET})\}}")
_LOW = rf"_([A-Za-z]+|[0-9]+|[{_GREEK}∞])(?![A-Za-z0-9_])"
# An underscore that follows a word, as in per_day, joins words.
_LOW_IN_SYMBOL = re.compile(rf"(?<=[A-Za-z{_GREEK}ℓ⟩)])(?<![a-z]{{2}}){_LOW}")
_LOW_IN_PROSE = re.compile(rf"(?<=[{_GREEK}]){_LOW}")
_HIGH = re.compile(r"(?<=[\w⟩)}])\^(-?[0-9]+(?:\.[0-9]+)?|[A-Za-z*+])")


def symbol_text(text: str) -> str:
    """A symbol or a unit as people type it, such as R_0 or km^2."""
    return _HIGH.sub(r"^{\1}", _LOW_IN_SYMBOL.sub(r"_{\1}", text))


def runs(label: str) -> Iterator[tuple[str, str]]:
    """The stretches of a label, each with "sub", "sup" or "". In prose, τ_H counts but a name like n_sites does not."""
    parts = _MARKED.split(_LOW_IN_PROSE.sub(r"_{\1}", label))
    yield parts[0], ""
    for mark, inside, after in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        yield inside.replace("-", "−"), "sub" if mark == "_" else "sup"
        yield after, ""


def readable(name: object) -> str:
    return str(name).replace("_", " ")


def capitalised(text: str) -> str:
    """Only a word gets a capital: a symbol would change its meaning."""
    return text[0].upper() + text[1:] if re.match(r"[a-z]{2}|a ", text) else text


def unit_text(attrs: Mapping[Any, Any]) -> str:
    """Empty where the unit says nothing: for a pure number, or while `length` and `time` have been given no units."""
    unit = str(attrs.get("units", "1"))
    # A unit that depends on another parameter is too long for a label, and stays in the dataset.
    if ";" in unit or re.fullmatch(r"(length|time|[\d\s/·*^()²³⁻¹-])*", unit):
        return ""
    return symbol_text(unit)


def with_unit(number: str, attrs: Mapping[Any, Any]) -> str:
    """As in "20 sites" and "0.1/day"."""
    unit = unit_text(attrs)
    return number + unit[1:] if unit.startswith("1/") else f"{number} {unit}".rstrip()


def quantity(name: object, attrs: Mapping[Any, Any]) -> str:
    """Name, symbol and unit, as in "mean infection time ⟨τ⟩ (steps)"."""
    meaning, unit = str(attrs.get("long_name") or readable(name)), unit_text(attrs)
    words = meaning, symbol_text(attrs.get("symbol", "")), f"({unit})" if unit not in ("", meaning) else ""
    return " ".join(dict.fromkeys(filter(None, words)))


def value_text(value: object, digits: int = 4) -> str:
    if not isinstance(value, float):
        return str(value)
    return numbers_set(f"{value:.0f}" if 10**digits <= abs(value) < 1e6 else f"{value:.{digits}g}")


def numbers_set(text: str) -> str:
    """Numbers as Python writes them, with true minus signs and powers of ten."""
    text = re.sub(r"(?:(?<![\d.])1|(\d))e([-+]\d+)", lambda e: f"{e[1] + '×' if e[1] else ''}10^{{{int(e[2])}}}", text)
    return text.replace("-", "−").replace("inf", "∞").replace("nan", "–")


def setting(name: object, attrs: Mapping[Any, Any], value: object) -> str:
    """One value of a coordinate, as in "ℓ = 20 sites"."""
    if name == "label":
        return str(value)
    shown = value if isinstance(value, str) else with_unit(value_text(value), attrs)
    return f"{symbol_text(attrs.get('symbol', '')) or readable(name)} = {shown}"


def method_name(dataset: Labelled, method: object) -> str:
    """The method's `label`, or else its name with spaces."""
    return str(json.loads(dataset["method"].attrs.get("labels", "{}")).get(method) or readable(method))
