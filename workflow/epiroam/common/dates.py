"""Dates as people write them. One that could be two days is never guessed."""

import datetime
import re
from collections.abc import Iterable

from epiroam.common.values import shown

_MONTHS = "january february march april may june july august september october november december"
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/. ]?)([0-9]{2})\2([0-9]{2})|([0-9]{4})([-/.])([0-9]{1,2})\6([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_PARTS = re.compile(r"([0-9]+)(?:st|nd|rd|th)?|([a-z]+)")


class DayOrMonth(ValueError):
    """Nothing says whether the day or the month comes first."""


def as_date(text: str, day_first: bool | None = None) -> datetime.date:
    """Read `2026-03-04`, `2026/03/04`, `4 Mar 2026`, `March 4, 2026` and, if it can be only one day, `4.3.2026`."""
    plain = _WEEKDAY.sub("", text.strip().lower())
    if match := _YEAR_FIRST.fullmatch(plain):
        year, month, day = (int(part) for part in match.groups() if part and part.isdigit())
    elif match := _YEAR_LAST.fullmatch(plain):
        first, second, year = int(match[1]), int(match[3]), _year(match[4])
        if day_first is None and first != second and max(first, second) <= 12:
            raise DayOrMonth(f"{shown(text)} could have the day or the month first")
        day, month = (first, second) if (first > 12 if day_first is None else day_first) else (second, first)
    else:
        year, month, day = _with_named_month(plain, text)
    try:
        return datetime.date(year, month, day)
    except (ValueError, OverflowError):
        raise ValueError(f"{shown(text)} is not a date: there is no day {day} of month {month} in {year}") from None


def shows_day_first(texts: Iterable[str]) -> bool | None:
    """Whether a column's dates have the day first, or None if none of them shows it."""
    proofs: dict[bool, str] = {}
    for text in texts:
        if (match := _YEAR_LAST.fullmatch(text)) and (int(match[1]) > 12) != (int(match[3]) > 12):
            proofs.setdefault(int(match[1]) > 12, text)
    if len(proofs) == 2:
        raise ValueError(f"{shown(proofs[True])} has the day first, and {shown(proofs[False])} the month")
    return next(iter(proofs), None)


def _year(digits: str) -> int:
    """Two digits stand for 1969 to 2068, as in POSIX."""
    return int(digits) + (0 if len(digits) > 2 else 1900 if int(digits) >= 69 else 2000)


def _with_named_month(plain: str, text: str) -> tuple[int, int, int]:
    parts = _PARTS.findall(plain[:100])
    numbers, words = [digits for digits, _ in parts if digits], [word for _, word in parts if word]
    if len(numbers) == 2 and len(words) == 1 and len(words[0]) >= 3:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        for month, name in enumerate(_MONTHS.split(), 1):
            if name.startswith(words[0]) and len(year) in (2, 4):
                return _year(year), month, int(day)
    raise ValueError(f"{shown(text)} is not a date; write it as 2026-12-31")
