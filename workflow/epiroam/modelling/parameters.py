"""How a model declares its parameters and its dimensionless groups."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field
from pydantic.fields import FieldInfo

from epiroam.common.values import rounded
from epiroam.modelling.file import File


class Parameters(BaseModel):
    """One point of a model. Subclass it, with a `parameter(...)` field for each.

    A field's type is float, int, bool, str, a Literal of words or of numbers, `File`, or `File | None`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def conflict(self) -> str | None:
        """Why these values, each valid by itself, do not go together. A sweep skips such a point."""
        return None

    def unused(self) -> Collection[str]:
        """The parameters that have no effect at this point. Changing them recomputes nothing."""
        return ()

    def _keyed(self) -> Mapping[str, Any]:
        """The values as keys and streams hold them. Where an automatic default of a built-in model has changed, and
        what was stored under the former one still holds, the former one stands here."""
        return self.__dict__


@dataclass(frozen=True)
class ParameterNotes:
    """What `parameter` records beyond pydantic's own field."""

    symbol: str = ""
    unit: str = "1"
    infinite: bool = False
    automatic: Callable[[Mapping[str, Any]], Any] | None = None
    automatic_text: str = "automatic"
    added: bool = False
    only_beside: tuple[str, ...] = ()


def parameter(
    description: str,
    *,
    default: Any = ...,
    symbol: str = "",
    unit: str = "1",
    gt: float | None = None,
    ge: float | None = None,
    lt: float | None = None,
    le: float | None = None,
    infinite: bool = False,
    automatic: Callable[[Mapping[str, Any]], Any] | None = None,
    automatic_text: str = "automatic",
    added: bool = False,
    only_beside: tuple[str, ...] = (),
) -> Any:
    """Declare a parameter.

    `description` is a short noun phrase and `symbol` plain Unicode; both label plots. In `unit`, the words `length`
    and `time` stand for the user's own units. `infinite` admits infinity. `automatic` computes a default from the
    other values (and from `"times"`, a tuple); `automatic_text` describes it in the manual. With `only_beside`,
    the parameter is automatic only where one of those is given, and required elsewhere.

    `added` marks a later addition, whose default gives what the model gave without it. At that default it stays out
    of keys and streams, so stored results are still found and simulations draw the same numbers.
    """
    if added and (default is ... or automatic):
        raise ValueError("a parameter with added=True needs a plain default, at which the model is as it was before")
    field = Field(default, description=description, gt=gt, ge=ge, lt=lt, le=le)
    field.metadata.append(ParameterNotes(symbol, unit, infinite, automatic, automatic_text, added, only_beside))
    return field


def notes_of(field: FieldInfo) -> ParameterNotes:
    return next((item for item in field.metadata if isinstance(item, ParameterNotes)), ParameterNotes())


def kind_of(name: str, field: FieldInfo) -> tuple[type, tuple[Any, ...]]:
    """A parameter's type, and its choices if it has any. Raises TypeError for what a grid cannot hold."""
    declared: Any = field.annotation
    if declared in (File, File | None):
        if notes_of(field).added and field.default is not None:
            raise TypeError(f"the file {name} is a later addition, so its default must be None")
        return File, ()
    if declared in (float, int, bool, str):
        return declared, ()
    choices = get_args(declared) if get_origin(declared) is Literal else ()
    if isinstance(declared, type) and issubclass(declared, Enum) and issubclass(declared, str):
        choices = tuple(member.value for member in declared)
    kinds = {type(choice) for choice in choices}
    if kinds in ({str}, {bool}, {int}, {float}, {int, float}):
        return (float if len(kinds) > 1 else kinds.pop()), choices
    written = declared.__name__ if isinstance(declared, type) else str(declared).replace("typing.", "")
    raise TypeError(
        f"the parameter {name} has the type {written}, which is not supported. Use float, int, bool, str, File, or a "
        "Literal of words or of numbers; for no limit, infinite=True; for a list, a parameter for each item, or a File"
    )


def file_parameters(parameters: type[Parameters]) -> list[str]:
    return [name for name, field in parameters.model_fields.items() if kind_of(name, field)[0] is File]


def added_defaults(parameters: type[Parameters]) -> dict[str, Any]:
    """The default of each later addition, as a point holds it."""
    return {
        name: rounded(field.default) if field.annotation is float else field.default
        for name, field in parameters.model_fields.items()
        if notes_of(field).added
    }


@dataclass(frozen=True, kw_only=True)
class Group:
    """A group, dimensionless as a rule. It is a coordinate of every dataset, and may be given in place of `sets`.

    `value` computes it from a point. `solve` computes the parameter `sets` from the group's value and the other
    values. Groups are solved in the order of their declaration, before automatic defaults.
    """

    name: str
    description: str
    symbol: str
    value: Callable[[Any], float]
    sets: str
    solve: Callable[[float, Mapping[str, Any]], float]
    unit: str = "1"
