"""Counts, durations and reasons in words."""

import re


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def duration(seconds: float) -> str:
    if seconds >= 5400:
        return f"{seconds / 3600:,.1f} h"
    if seconds >= 100:
        return f"{seconds / 60:.1f} min"
    return f"{seconds:.1f} s" if seconds >= 0.05 else "< 0.1 s"


def reason_kind(reason: str) -> str:
    """A reason with the numbers in brackets or after an equals sign left out, so that like reasons count together."""
    return re.sub(r"(?<=[(=] )[-+.\de]+|(?<=\()[-+.\de]+(?=\))", "…", reason)
