"""One spelling for each value and each name."""

import difflib
import math
import numbers
import re
from collections.abc import Iterable
from typing import Any

Value = bool | int | float | str

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?")
_INFINITY = re.compile(r"[+-]?(\.?inf|infinity|infinite|∞)")


def rounded(value: float) -> float:
    """Twelve significant digits, and no negative zero."""
    return float(f"{value:.12g}") + 0.0


def as_number(value: Any) -> int | float:
    """A number from a number or from text. Leading zeros are decimal, and whole numbers keep every digit."""
    if isinstance(value, str):
        text = value.strip().lower().replace("−", "-")
        if _INFINITY.fullmatch(text):
            return -math.inf if text.startswith("-") else math.inf
        if _NUMBER.fullmatch(text) and len(text) < 100:
            value = int(text) if text.lstrip("+-").isdigit() else float(text)
        elif re.fullmatch(r"[+-]?[0-9.]+(,[0-9]+)+", text):
            raise ValueError(f"{shown(value)} is not a number; write a decimal point, and no thousands separator")
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise ValueError(f"{shown(value)} is not a number")
    if isinstance(value, numbers.Integral):
        if abs(int(value)) >= 2**1000:
            raise ValueError("the number is too large")
        return int(value)
    return rounded(float(value))


def as_whole(value: Any) -> int:
    """Every digit is kept, however the number is written. Only the rounding error of a float is forgiven."""
    number = as_number(value)
    if isinstance(number, int):
        return number
    exact = float(value.replace("−", "-") if isinstance(value, str) else value) if math.isfinite(number) else number
    if not math.isfinite(number) or number != int(number) or abs(exact - round(exact)) > 0.01:
        raise ValueError(f"{shown(value)} is not a whole number")
    return round(exact)


def as_time(value: Any) -> float:
    time = rounded(as_number(value))
    if not 0 <= time < math.inf:
        raise ValueError(f"{shown(value)} is out of range; a time is finite and at least 0")
    return time


def shown(value: Any) -> str:
    """A value as a message quotes it."""
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = "an empty value" if value is None else repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def folded(name: Any) -> str:
    """A name without regard to letter case, stray spaces, or a space or hyphen in place of an underscore."""
    return re.sub(r"[\s_-]+", "_", str(name).strip().lower())


def match_name(name: Any, known: Iterable[str], what: str) -> str:
    """The known name that `name` spells, or an error that suggests one. An exact match comes first."""
    known = list(known)
    for spelling in (str, lambda text: str(text).strip(), folded):
        alike = list(dict.fromkeys(candidate for candidate in known if spelling(candidate) == spelling(name)))
        if len(alike) > 1:
            raise ValueError(f"ambiguous {what}; write {' or '.join(alike)} exactly")
        if alike:
            return alike[0]
    names = {folded(candidate): candidate for candidate in known}
    close = difflib.get_close_matches(folded(name)[:100], names, n=1)
    hint = f"did you mean {names[close[0]]}?" if close else f"choose from {', '.join(names.values()) or 'none'}"
    raise ValueError(f"unknown {what}; {hint}")
