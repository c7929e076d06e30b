"""The options of reading and of fitting, checked alike whether they come from Python, a command or a config."""

import datetime
import math
import re
import zoneinfo
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from epiroam.common.dates import DayOrMonth, as_date
from epiroam.common.errors import BadInput
from epiroam.common.values import as_number, folded, match_name, shown

ROLES = ("animal", "time", "date", "longitude", "latitude", "x", "y", "zone", "error", "dop")
# The `crs` of coordinates that are metres on a plane, tied to no place.
METRES = "metres"
# How close two animals must be to count as close, unless the option `distance` says otherwise.
DISTANCE = 100.0

_ROLE_WORDS = {"id": "animal", "individual": "animal", "timestamp": "time", "datetime": "time", "lat": "latitude"}
_ROLE_WORDS |= {"lon": "longitude", "long": "longitude", "easting": "x", "northing": "y", "hdop": "dop"}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+−-])([0-9]{1,2})(?::?([0-5][0-9]))?", re.IGNORECASE)
_MOMENT = re.compile(r"(.+?)(?:[ T]+([0-9]{1,2})(:[0-9]{2}.*))?")


class BadOption(BadInput):
    def __init__(self, option: str, cause: str) -> None:
        super().__init__(f"{option}: {cause}")
        self.option, self.cause = option, cause


def time_zone(text: str) -> datetime.tzinfo:
    """From a name such as `Europe/Berlin`, or an offset such as `+02:00` or `UTC-7`."""
    if text.strip().upper() in ("UTC", "GMT", "Z"):
        return datetime.UTC
    if (match := _OFFSET.fullmatch(text.strip())) and int(match[2]) <= 14:
        offset = datetime.timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return datetime.timezone(offset if match[1] == "+" else -offset)
    names = {folded(name): name for name in zoneinfo.available_timezones()}
    if folded(text) not in names:
        raise ValueError(f"{shown(text)} is no time zone; give a name such as Europe/Berlin, or an offset as UTC+2")
    return zoneinfo.ZoneInfo(names[folded(text)])


def _zone_name(given: Any) -> str:
    if isinstance(given, int | float):
        given = f"{'-' if given < 0 else '+'}{int(abs(given)):02}:{round(abs(given) % 1 * 60):02}"
    time_zone(str(given))
    return str(given)


def _moment(given: Any) -> str:
    """In ISO form, as a day or as a day and a time."""
    match = _MOMENT.fullmatch(str(given).strip())
    try:
        day = as_date(match[1] if match else "").isoformat()
    except DayOrMonth as error:
        raise ValueError(f"{error}; write it as 2026-12-31") from None
    return datetime.datetime.fromisoformat(f"{day} {match[2]:0>2}{match[3]}").isoformat() if match and match[2] else day


def _columns(given: Any) -> dict[str, str]:
    if not isinstance(given, Mapping):
        raise ValueError("give a mapping of roles to the file's headings, such as {animal: Name}")
    columns = {}
    for key, heading in given.items():
        if (role := _ROLE_WORDS.get(folded(key), folded(key))) not in ROLES:
            raise ValueError(f"{shown(key)} is no role; the keys are any of {', '.join(ROLES)}")
        columns[role] = "none" if heading is None else str(heading)
    return columns


def _crs(given: Any) -> str:
    text = str(given).strip()
    return METRES if text.lower() in ("m", "metres", "meters") else f"EPSG:{text}" if text.isdigit() else text


def _names(given: Any) -> tuple[str, ...]:
    names = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not (unique := tuple(sorted({str(name).strip() for name in names}))):
        raise ValueError("the list is empty")
    return unique


def _truth(given: Any) -> bool:
    if given not in (True, False):
        raise ValueError(f"{shown(given)} is neither true nor false")
    return bool(given)


def _positive(given: Any) -> float:
    if not 0 < (number := float(as_number(given))) < math.inf:
        raise ValueError(f"{shown(given)} is out of range; it must be finite and above 0")
    return number


def _error(given: Any) -> float | None:
    if folded(given) == "auto":
        return None
    if not 0 <= (metres := float(as_number(given))) < 1e7:
        raise ValueError(f"{shown(given)} is out of range; give auto, or metres from 0 up")
    return metres


CHECKS: dict[str, Callable[[Any], Any]] = {
    "columns": _columns,
    "crs": _crs,
    "timezone": _zone_name,
    "day_first": _truth,
    "animals": _names,
    "start": _moment,
    "end": _moment,
    "max_speed": _positive,
    "process": lambda given: match_name(given, ("auto", "iid", "ou", "ouf"), "process"),
    "estimator": lambda given: match_name(given, ("reml", "ml"), "estimator"),
    "location_error": _error,
    "distance": _positive,
}


def checked(name: str, given: Any) -> Any:
    try:
        return None if given is None else CHECKS[name](given)
    except ValueError as error:
        raise BadOption(name, str(error)) from None


class _Checked:
    def __post_init__(self: Any) -> None:
        for one in fields(self):
            value = checked(one.name, getattr(self, one.name))
            object.__setattr__(self, one.name, one.default if value is None else value)


@dataclass(frozen=True)
class Reading(_Checked):
    columns: Mapping[str, Any] | None = None
    crs: Any = None
    timezone: Any = None
    day_first: bool | None = None
    animals: Any = None
    start: Any = None
    end: Any = None
    max_speed: float | None = None


@dataclass(frozen=True)
class Fitting(_Checked):
    """A `location_error` of None is `auto`."""

    process: str = "auto"
    estimator: str = "reml"
    location_error: Any = None
