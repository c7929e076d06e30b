"""Tie an error to the entry of the config that caused it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from epiroam.common.values import shown
from epiroam.config.schema import Misplaced

_WORDING = {
    "missing": "this key is required",
    "model_type": "expected a mapping of keys to values, not {given}",
    "dict_type": "expected a mapping of keys to values, not {given}",
    "string_type": "expected text, not {given}",
    "too_short": "this must not be empty",
    "string_pattern_mismatch": "{given} does not have the form of such a name or identifier",
}


@contextmanager
def at(*path: str | int) -> Iterator[None]:
    """Put `path` in front of the place of any ValueError raised inside."""
    try:
        yield
    except ValueError as error:
        first = problems(error)[0]
        raise Misplaced((*path, *first.path), first) from None


def problems(error: ValueError) -> list[Misplaced]:
    if isinstance(error, ValidationError):
        return [_problem(detail) for detail in error.errors()]
    return [error if isinstance(error, Misplaced) else Misplaced((), error)]


def _problem(detail: Any) -> Misplaced:
    path = tuple(step for step in detail["loc"] if step != "[key]")
    if detail["type"] == "value_error":
        cause = detail["ctx"]["error"]
        return Misplaced((*path, *getattr(cause, "path", ())), cause)
    given = shown(detail["input"])
    if detail["type"] in _WORDING:
        return Misplaced(path, _WORDING[detail["type"]].format(given=given))
    return Misplaced(path, f"{given} is not allowed: {detail['msg'].replace('Input should', 'it must')}")
