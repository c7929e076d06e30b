"""From the values that a user gives to a model's point: checks, groups and defaults."""

import math
import os
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError
from pydantic.fields import FieldInfo

from epiroam.common.errors import BadInput
from epiroam.common.values import Value, as_number, as_whole, folded, match_name, rounded, shown
from epiroam.modelling.file import NO_FILE, File
from epiroam.modelling.parameters import ParameterNotes, kind_of, notes_of
from epiroam.modelling.registry import Loaded, built_in_names, load_file, load_named, model_names
from epiroam.models import Model, Parameters

AUTOMATIC = "automatic"

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


class Conflict(ValueError):
    """Values that are each valid do not go together."""


class DefaultFile(str):
    """The default of a `File` parameter, which starts from the model's folder."""


class Input:
    """A parameter or a group, as something that a user gives a value for."""

    def __init__(self, name: str, field: FieldInfo) -> None:
        self.name = name
        self.description = field.description or name.replace("_", " ")
        self.notes = notes_of(field)
        self.type, self.choices = kind_of(name, field)
        self.is_file = self.type is File
        self._optional = self.is_file and (field.annotation is not File or field.default is None)
        self.bounds = {key: getattr(item, key) for item in field.metadata for key in _BOUNDS if hasattr(item, key)}
        try:
            self.default: Value | None = None if field.is_required() else self.read(field.get_default())
        except ValueError as error:
            raise ValueError(f"the default of {name}: {error}") from None
        if self.is_file and self.default not in (None, NO_FILE):
            self.default = DefaultFile(self.default)

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        if self.choices:
            return ", ".join(map(str, self.choices))
        if self.is_file:
            return "path of a file" + (f", or {NO_FILE}" if self._optional else "")
        kind = {int: "whole number", float: "number", bool: "true or false"}.get(self.type, "text")
        limits = " and ".join(f"{_BOUNDS[key]} {bound:.12g}" for key, bound in self.bounds.items())
        return f"{kind} {limits}".strip() + (", or inf" if self.notes.infinite else "")

    def read(self, value: Any) -> Value:
        """The canonical form of `value`, or a ValueError that says what is wrong with it."""
        value = value.item() if isinstance(value, np.generic) else value
        if self.is_file:
            return self._read_file(value)
        if self.notes.automatic and (
            value is None or (isinstance(value, str) and folded(value) in ("auto", AUTOMATIC))
        ):
            return AUTOMATIC
        if self.type is bool:
            if folded(value) not in ("true", "false"):
                raise ValueError(f"{shown(value)} is not true or false")
            return folded(value) == "true"
        if self.type not in (int, float):
            if not isinstance(value, str):
                raise ValueError(f"{shown(value)} is not allowed; it takes {self.allowed}")
            return match_name(value, map(str, self.choices), f"value {shown(value)}") if self.choices else value.strip()
        number = as_whole(value) if self.type is int else rounded(as_number(value))
        if not self._admits(number):
            raise ValueError(f"{shown(value)} is out of range; it takes: {self.allowed}")
        return self.choices[self.choices.index(number)] if self.choices else number

    def _read_file(self, value: Any) -> str:
        """The name as it is given. Where it leads is settled once the whole grid is known."""
        value = os.fspath(value) if isinstance(value, os.PathLike) else value
        if self._optional and (value is None or (isinstance(value, str) and folded(value) in ("", NO_FILE))):
            return NO_FILE
        if not isinstance(value, str) or value.strip() in ("", NO_FILE) or "\0" in value:
            raise ValueError(f"{shown(value)} is not allowed; it takes the {self.allowed}")
        return value

    def _admits(self, number: float) -> bool:
        if self.choices:
            return number in self.choices
        if (math.isinf(number) and not self.notes.infinite) or (self.type is int and abs(number) > 2**53):
            return False
        bounds = self.bounds
        return (
            bounds.get("ge", -math.inf) <= number <= bounds.get("le", math.inf)
            and ("gt" not in bounds or number > bounds["gt"])
            and ("lt" not in bounds or number < bounds["lt"])
        )


class Space:
    """All that a model takes as input."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.parameters = {name: Input(name, field) for name, field in model.parameters.model_fields.items()}
        self.inputs = dict(self.parameters)
        for group in model.groups:
            field = FieldInfo(annotation=float, description=group.description)
            target = self.parameters[group.sets]
            field.metadata.append(ParameterNotes(group.symbol, group.unit, infinite=target.notes.infinite))
            self.inputs[group.name] = Input(group.name, field)
            # A group is its parameter on another scale, so it shares a bound at zero.
            self.inputs[group.name].bounds = (
                {"ge": 0} if target.bounds.get("ge", target.bounds.get("gt", -1)) >= 0 else {}
            )
        self._defaults = {name: item.default for name, item in self.parameters.items() if item.default is not None}
        self._automatic = [(item, item.notes.automatic) for item in self.parameters.values() if item.notes.automatic]
        self._files = [name for name, item in self.parameters.items() if item.is_file]
        # On a product grid, the same few values come back again and again.
        self._read_computed = lru_cache(4096, typed=True)(lambda name, value: self.parameters[name].read(value))

    def name(self, given: Any) -> str:
        return match_name(given, self.inputs, f"parameter of {self.model.name}")

    def check_names(self, names: list[str], complete: bool = True) -> None:
        """Raise a ValueError unless `names` fix each parameter at most once and, if `complete`, leave none open."""
        sets = {group.name: group.sets for group in self.model.groups}
        fixed_by: dict[str, str] = {}
        for name in names:
            target = sets.get(name, name)
            if target in fixed_by:
                both = (
                    f"{name} is given twice"
                    if fixed_by[target] == name
                    else f"{fixed_by[target]} and {name} both set {target}"
                )
                raise ValueError(f"{both}; keep one" + (" (null removes a key)" if fixed_by[target] != name else ""))
            fixed_by[target] = name
        beside = {item.name: set(item.notes.only_beside) for item, _ in self._automatic}
        optional = {*self._defaults, *(name for name, others in beside.items() if not others or others & set(names))}
        missing = [name for name in self.parameters if name not in fixed_by and name not in optional]
        if complete and missing:
            raise ValueError(f"{self.model.name} needs a value for {', '.join(missing)}")

    def defaults_beside(self, names: list[str]) -> dict[str, Value]:
        """The plain defaults of the parameters that `names` leave open."""
        taken = {*names, *(group.sets for group in self.model.groups if group.name in names)}
        return {name: value for name, value in self._defaults.items() if name not in taken and value != AUTOMATIC}

    def point(self, given: Mapping[str, Value], times: tuple[float, ...]) -> Parameters:
        """The point for canonical values that pass `check_names`. Raises `Conflict` if they do not go together."""
        values: dict[str, Any] = {**self._defaults, **given}
        for name in self._files:
            if values[name] == NO_FILE:
                values[name] = None
        for group in self.model.groups:
            if group.name in given:
                values[group.sets] = self._computed(group.sets, group.name, group.solve, values.pop(group.name), values)
        for item, automatic in self._automatic:
            if values.get(item.name, AUTOMATIC) == AUTOMATIC:
                values[item.name] = self._computed(item.name, "its default", automatic, {**values, "times": times})
        try:
            point = self.model.parameters.model_validate(values)
        except ValidationError as error:
            raise Conflict(error.errors()[0]["msg"].removeprefix("Value error, ")) from None
        if reason := point.conflict():
            raise Conflict(reason)
        return point

    def _computed(self, name: str, source: str, function: Any, *arguments: Any) -> Value:
        try:
            return self._read_computed(name, function(*arguments))
        except BadInput as error:
            raise Conflict(str(error)) from None
        except (ValueError, ArithmeticError) as error:
            raise Conflict(f"{name} from {source}: {error}") from None


def is_model_file(given: str) -> bool:
    return given.strip().lower().endswith(".py")


def find_model(given: str) -> Loaded:
    """The model with this name, or in this Python file."""
    if is_model_file(given):
        return load_file(Path(given))
    known = built_in_names() if given in built_in_names() else model_names()
    return load_named(match_name(given, known, f"model {shown(given)}"))


@cache
def space_of(model: Model) -> Space:
    return Space(model)


def group_values(model: Model, point: Parameters) -> list[float]:
    """Each of the model's groups at a point; NaN where one is undefined."""
    values = []
    for group in model.groups:
        try:
            values.append(rounded(group.value(point)))
        except (ArithmeticError, ValueError):
            values.append(math.nan)
    return values
