"""The times of a tracking file, as whole milliseconds since 1970 in UTC."""

import contextlib
import datetime
import math
import re

import numpy as np
import pandas as pd

from epiroam.common.dates import DayOrMonth, as_date, shows_day_first
from epiroam.common.errors import BadInput
from epiroam.common.values import shown
from epiroam.numerics.arrays import FloatArray
from epiroam.tracks.cells import Cells
from epiroam.tracks.headings import CALENDAR, is_local, stated_zone
from epiroam.tracks.options import Reading, time_zone

DAY = 86_400_000

_EPOCH = datetime.date(1970, 1, 1)
_SPREADSHEET_EPOCH = 25569
_PLAIN = re.compile(r"[12][0-9]{3}-[0-9]{2}-[0-9]{2}[ T][0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?")
_STAMP = re.compile(r"(.*?)(?:(?:,? +(?:at +)?|[T_])([0-9]{1,2}[:h][0-9]{2}.*|(?<=[0-9]{8}T)[0-9]{4}.*))?")
_CLOCK = re.compile(
    r"([0-9]{1,2})[:h.]?([0-9]{2})(?:[:.]?([0-9]{2}(?:[.,][0-9]+)?))? ?(?:([ap])\.? ?m\.?)? ?(.*)", re.IGNORECASE
)
_NUMBER = re.compile(r"[0-9]+([.,][0-9]*)?([eE][+-]?[0-9]+)?")


def read_times(cells: Cells, roles: dict[str, int], reading: Reading, notes: list[str]) -> FloatArray:
    """NaN where a change of the clocks repeats or skips the local time."""
    column = next(roles[role] for role in ("stamp", "date", "year", "time") if role in roles)
    if "year" in roles:
        dates = zip(*(cells.texts[roles[part]] for part in CALENDAR[:3]), strict=True)
        wall = np.array(cells.each(column, lambda text: _day(text, None), map("-".join, dates)), float)
        offsets = np.full(len(wall), math.nan)
    else:
        wall, offsets = _stamps(cells, column, reading.day_first)
    if roles.get("time", column) != column:
        clock, offsets = _clocks(cells, roles["time"])
        wall = wall // DAY * DAY + clock
    for part, length in zip(CALENDAR[3:], (3_600_000, 60_000, 1000), strict=True):
        if part in roles:
            wall += np.nan_to_num(cells.numbers(roles[part])) * length
    if (unzoned := np.isnan(offsets)).any():
        headings = [cells.table.header[number] for number in (roles.get("time", column), column)]
        zone = _zone(headings, reading, f"{cells.table.path}:{cells.table.header_line}", notes)
        offsets[unzoned] = wall[unzoned] - universal(wall[unzoned], zone)
    return np.round(wall - offsets)


def universal(wall: FloatArray, zone: datetime.tzinfo) -> FloatArray:
    local = pd.DatetimeIndex(wall.round().astype("datetime64[ms]")).tz_localize(zone, "NaT", "NaT")
    return np.where(local.isna(), math.nan, local.as_unit("ms").asi8)


def moment(text: str, timezone: str | None, closing: bool) -> float:
    """The option `start` or `end`. A day that closes the period counts whole."""
    stamp = pd.Timestamp(text) + pd.Timedelta(milliseconds=DAY - 1 if closing and "T" not in text else 0)
    if stamp.tzinfo is None:
        stamp = stamp.tz_localize(time_zone(timezone or "UTC"), ambiguous=not closing, nonexistent="shift_forward")
    return round(stamp.timestamp() * 1000)


def _zone(headings: list[str], reading: Reading, place: str, notes: list[str]) -> datetime.tzinfo:
    for heading in headings:
        if stated := stated_zone(heading):
            if reading.timezone and time_zone(reading.timezone) != time_zone(stated):
                notes.append(
                    f"The column {shown(heading)} is in {stated}, so the option timezone does not apply to it."
                )
            return time_zone(stated)
    if not reading.timezone and (local := [heading for heading in headings if is_local(heading)]):
        raise BadInput(
            f"{place}: {shown(local[0])} is in local time; say which with the option timezone, as Asia/Tokyo or UTC-7"
        )
    if not reading.timezone and headings[0].lower() != "timestamp":
        notes.append("The times name no zone, so they are taken as UTC. The option timezone gives another.")
    return time_zone(reading.timezone or "UTC")


def _stamps(cells: Cells, column: int, day_first: bool | None) -> tuple[FloatArray, FloatArray]:
    """The time on the wall, and its offset from UTC or NaN."""
    texts = cells.texts[column].tolist()
    if all(map(_PLAIN.fullmatch, texts)):
        with contextlib.suppress(ValueError):
            return np.array(texts, "datetime64[ms]").astype(float), np.full(len(texts), math.nan)
    dates, clocks = [], []
    for text in texts:
        match = _STAMP.fullmatch(" ".join(text.split()))
        assert match
        dates.append(match[1])
        clocks.append(match[2] or "0:00")
    if day_first is None:
        try:
            day_first = shows_day_first(dict.fromkeys(dates))
        except ValueError as error:
            raise BadInput(f"{cells.table.path}: {cells.table.header[column]}: {error}") from None
    days = np.array(cells.each(column, lambda text: _day(text, day_first), dates), float)
    clock, offsets = np.array(cells.each(column, _clock, clocks)).reshape(-1, 2).T
    # Seconds since 1970 are counted in UTC.
    offsets[cells.each(column, lambda text: bool(re.match(r"[0-9]{9}", text)), dates)] = 0
    return days + clock, offsets


def _clocks(cells: Cells, column: int) -> tuple[FloatArray, FloatArray]:
    texts = set(cells.texts[column].tolist())
    fractions = all(_NUMBER.fullmatch(text) and float(text.replace(",", ".")) < 1 for text in texts)

    def read(text: str) -> tuple[float, float]:
        if fractions:
            return round(float(text.replace(",", ".")) * 86400) * 1000, math.nan
        # A spreadsheet may put a day of its own before the time, and drops the zeros before 0030.
        match = (
            None if _CLOCK.fullmatch(text) and not re.match(r"[0-9]+[-/]|[0-9]{4}\.", text) else _STAMP.fullmatch(text)
        )
        return _clock((match and match[2]) or text.zfill(digits if text.isdigit() else 0))

    digits = 6 if max(map(len, texts), default=0) > 4 else 4
    if all(text.isdigit() and len(text) <= 2 for text in texts):
        digits = 0
    clock, offsets = np.array(cells.each(column, read)).reshape(-1, 2).T
    return clock, offsets


def _day(text: str, day_first: bool | None) -> float:
    if _NUMBER.fullmatch(text) and not re.fullmatch(r"(19|20)[0-9]{6}", text):
        number = float(text.replace(",", "."))
        if 20_000 <= number < 80_000:
            return round((number - _SPREADSHEET_EPOCH) * 86400) * 1000
        if text.isdigit() and 1e8 <= number < 4e12 and not 4e9 <= number < 1e11:
            return number * (1000 if number < 4e9 else 1)
        if re.fullmatch(r"[0-9]{9,10}\.[0-9]*", text):
            return number * 1000
        raise ValueError(f"{shown(text)} is no date, no spreadsheet's day number, and no count of seconds since 1970")
    try:
        return (as_date(text, day_first) - _EPOCH).days * DAY
    except DayOrMonth as error:
        raise ValueError(f"{error}, and no other date shows which; say with the option day_first") from None


def _clock(text: str) -> tuple[float, float]:
    if match := _CLOCK.fullmatch(text):
        hour, minute, second = int(match[1]), int(match[2]), float((match[3] or "0").replace(",", "."))
        valid = minute < 60 and second < 61 and (hour <= 12 if match[4] else hour < 24 or (hour, minute) == (24, 0))
        if match[4]:
            hour = hour % 12 + 12 * (match[4].lower() == "p")
        if valid:
            return ((hour * 60 + minute) * 60 + second) * 1000, _offset(match[5])
    raise ValueError(f"{shown(text)} is not a time of day; write it as 17:30:00")


def _offset(text: str) -> float:
    if not text:
        return math.nan
    if re.fullmatch(r"(utc|gmt|z)?( ?[+−-][0-9:]{1,5})?( utc)?", text.lower()):
        offset = time_zone(text.lower().removesuffix(" utc")).utcoffset(None)
        assert offset is not None
        return offset.total_seconds() * 1000
    raise ValueError(
        f"{shown(text)} after the time is no offset from UTC; write +02:00, or remove it and use the option timezone"
    )
