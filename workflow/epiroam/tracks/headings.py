"""Which column of a tracking file holds what. Headings are compared by their letters and digits alone."""

import difflib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from epiroam.common.values import shown

_UNIVERSAL = r"(utc|gmt|z|zulu)([0-9]{0,4})"
_LOCAL = "(local|lmt|lt|localtime|studylocal|[ecmp][sd]t|ces?t|bst|sast|eat|aest|nzst)"
_DEGREES = "(wgs84|wgs1984)?(deg|degrees?|dd|decimaldegrees|[ne]|location)?"
_UNIT = "(m|metres|meters)?"
_STAMP = "timestamp|dateandtime|datetime|fixdatetime|timedate|datetimestamp|acquisitiontime|datumzeit|dateheure"


def _zoned(stem: str) -> list[str]:
    stem = f"({stem})(iso|iso8601|y+m+d+|d+m+y+|m+d+y+)?(hhmm|hhmmss)?"
    return [f"{_UNIVERSAL}{stem}|{stem}{_UNIVERSAL}", stem, f"{_LOCAL}{stem}|{stem}{_LOCAL}"]


def _degrees(stem: str) -> list[str]:
    return [f"(location|gps|decimal)({stem}){_DEGREES}", f"({stem}){_DEGREES}"]


# For each role, the patterns of its heading from the best to the worst.
_PATTERNS = {
    "animal": [
        "individuallocalidentifier|individuallocalid",
        "(animal|individual|indiv|ind)(s?id|name|identifier|no|number|code)?|tier|tiername",
        "name|(device|collar|tag)name",
        "id|identifier|trackid|deploymentid|deploymentlocalidentifier",
        "taglocalidentifier|(tag|collar|device|unit|transmitter)(id|no|number|serial|serialnumber)?|ctn|serial(number)?",
    ],
    "stamp": ["gpsfixtime", *_zoned(_STAMP)],
    "date": _zoned("date|fixdate|gpsdate|acquisitiondate|datum|fecha"),
    "time": _zoned("time|fixtime|gpstime|timeofday|zeit|uhrzeit|heure|hora|t"),
    "longitude": _degrees("longitude|long|lon|lng"),
    "latitude": _degrees("latitude|lat"),
    "x": [
        f"(gps)?(utm)?(easting|east){_UNIT}|utm[xe]{_UNIT}|xutm",
        f"(location|pos|coord|point)?x(coord|proj)?{_UNIT}",
    ],
    "y": [
        f"(gps)?(utm)?(northing|north){_UNIT}|utm[yn]{_UNIT}|yutm",
        f"(location|pos|coord|point)?y(coord|proj)?{_UNIT}",
    ],
    "zone": ["(gps)?utmzone", "zone"],
    "error": [
        f"(eobs|gps)?(horizontal(accuracy|error)(estimate)?|(location|position)error(numerical)?|ehpe|hacc){_UNIT}",
        "argoserrorradius|(error|accuracy)(m|metres|meters)|error",
    ],
    "dop": ["(gps)?hdop", "(gps)?p?dop"],
    "visible": ["visible"],
    "valid": ["manuallymarkedvalid"],
    "predeployment": ["predeploymentdata"],
    **{part: [part] for part in ("year", "month", "day", "hour")},
    "minute": ["minutes?|min"],
    "second": ["seconds?|sec"],
}
_COMPILED = {role: [re.compile(pattern) for pattern in patterns] for role, patterns in _PATTERNS.items()}
_OUTLIER = re.compile("((manually|algorithm|import)marked|is)?outlier")
CALENDAR = ("year", "month", "day", "hour", "minute", "second")


def plain(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.lower().replace("&", "and"))


def recogniser(chosen: Mapping[str, str]) -> Callable[[str], bool]:
    """Tells the cells of the header from those of a title."""
    named = {plain(heading) for heading in chosen.values()}
    anything = re.compile("|".join(f"(?:{pattern})" for patterns in _PATTERNS.values() for pattern in patterns))
    return lambda cell: 0 < len(cell) < 200 and (plain(cell) in named or bool(anything.fullmatch(plain(cell))))


def is_local(heading: str) -> bool:
    return bool(re.fullmatch(f"{_LOCAL}(date|time|fix|gps).*|.*(date|time|stamp){_LOCAL}", plain(heading)))


def stated_zone(heading: str) -> str | None:
    """`UTC`, with the offset that may follow it."""
    match = re.search(r"(?:utc|gmt)( ?[+−-] ?[0-9]{1,2}(?::?[0-9]{2})?)?", heading.lower())
    return "UTC" + (match[1] or "").replace(" ", "") if match else None


@dataclass(frozen=True)
class Layout:
    """Column numbers. `animals` has the candidates from the best, since a file may leave one blank."""

    roles: dict[str, int]
    animals: list[int]
    outliers: list[int]

    @property
    def columns(self) -> list[int]:
        return sorted({*self.roles.values(), *self.animals, *self.outliers})


def find_layout(header: Sequence[str], chosen: Mapping[str, str]) -> Layout:
    """`chosen` is the option `columns`. Raises ValueError."""
    names = [plain(heading) for heading in header]
    given = {role: _numbered(heading, header, names) for role, heading in chosen.items()}
    found: dict[str, list[tuple[int, int]]] = {}
    for role, patterns in _COMPILED.items():
        ranks = ((rank, column) for rank, pattern in enumerate(patterns) for column in range(len(names)))
        found[role] = [
            (rank, column)
            for rank, column in ranks
            if patterns[rank].fullmatch(names[column]) and column not in given.values()
        ]
    for role, column in given.items():
        found[role] = [] if column is None else [(-1, column)]
    if found["error"] and "dop" in given and "error" not in given:
        found["error"] = []
    needed = [*_clock_roles(found, given), *_place_roles(found, given)]
    for role in needed:
        (rank, first), *others = found[role]
        if rivals := [header[column] for other, column in others if other == rank]:
            key = "time" if role == "stamp" else role
            raise ValueError(
                f"both {shown(header[first])} and {shown(rivals[0])} could be the {key}; "
                f"choose with the option columns, as in {{{key}: {header[first]}}}"
            )
    optional = ["error", "dop", "visible", "valid", "predeployment", *(["zone"] if "x" in needed else [])]
    roles = {role: found[role][0][1] for role in (*needed, *optional) if found[role]}
    outliers = [column for column, name in enumerate(names) if _OUTLIER.fullmatch(name)]
    return Layout(roles, [column for _, column in found["animal"]], outliers)


def _numbered(heading: str, header: Sequence[str], names: list[str]) -> int | None:
    if heading in header:
        return header.index(heading)
    if plain(heading) in names:
        return names.index(plain(heading))
    if heading == "none":
        return None
    close = difflib.get_close_matches(heading, header, n=1)
    hint = f"did you mean {shown(close[0])}?" if close else f"it has {', '.join(map(shown, header[:30]))}"
    raise ValueError(f"the option columns names {shown(heading)}, which is not in the header; {hint}")


def _clock_roles(found: dict[str, list[tuple[int, int]]], given: Mapping[str, int | None]) -> list[str]:
    """A column of both is taken before a pair, unless the pair is in UTC and it is not."""
    stamp, date, time = (found[role][0][0] if found[role] else None for role in ("stamp", "date", "time"))
    if date is not None and time is not None and (stamp is None or max(date, time) < stamp - 1 or min(date, time) < 0):
        return ["date", "time"]
    for role in ("time", "date"):
        if given.get(role) is not None:
            return [role]
    if stamp is not None:
        return ["stamp"]
    parts = [part for part in CALENDAR if found[part]]
    if date is None and parts[:3] == list(CALENDAR[:3]):
        return [*parts[:3], "time"] if time is not None else parts
    if date is not None and "hour" in parts:
        return ["date", *(part for part in parts if part in CALENDAR[3:])]
    if date is None and time is None:
        raise ValueError("found no column of times; name it with the option columns, as in {time: Recorded}")
    return ["time" if date is None else "date"]


def _place_roles(found: dict[str, list[tuple[int, int]]], given: Mapping[str, int | None]) -> list[str]:
    pairs = [["longitude", "latitude"], ["x", "y"]]
    for pair in pairs[::-1] if given.get("x") is not None or given.get("y") is not None else pairs:
        if all(found[role] for role in pair):
            return pair
    raise ValueError(
        "found no pair of columns for the position; name them with the option columns, "
        "as in {longitude: Lo, latitude: La} or {x: East, y: North}"
    )
