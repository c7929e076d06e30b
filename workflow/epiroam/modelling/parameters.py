"""How a model declares its parameters and its dimensionless groups."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict, Field


class Parameters(BaseModel):
    """One point of a model. Subclass it, with a `parameter(...)` field of type int, float, bool or Literal for each."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def conflict(self) -> str | None:
        """Why these values, each valid by itself, do not go together. A sweep skips such a point."""
        return None

    def unused(self) -> Collection[str]:
        """The parameters that have no effect at this point. Changing them recomputes nothing."""
        return ()


@dataclass(frozen=True)
class ParameterNotes:
    """What `parameter` records beyond pydantic's own field."""

    symbol: str = ""
    unit: str = "1"
    infinite: bool = False
    automatic: Callable[[Mapping[str, Any]], Any] | None = None
    automatic_text: str = "automatic"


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
) -> Any:
    """Declare a parameter.

    `description` is a short noun phrase and `symbol` plain Unicode; both label plots. In `unit`, the words `length`
    and `time` stand for the user's own units. `infinite` admits infinity. `automatic` computes a default from the
    other values (and from `"times"`, a tuple); `automatic_text` describes it in the manual.
    """
    field = Field(default, description=description, gt=gt, ge=ge, lt=lt, le=le)
    field.metadata.append(ParameterNotes(symbol, unit, infinite, automatic, automatic_text))
    return field


@dataclass(frozen=True, kw_only=True)
class Group:
    """A dimensionless group. It is a coordinate of every dataset, and a config may give it in place of `sets`.

    `value` computes it from a point. `solve` computes the parameter `sets` from the group's value and the other
    values. Groups are solved in the order of their declaration, before automatic defaults.
    """

    name: str
    description: str
    symbol: str
    value: Callable[[Any], float]
    sets: str
    solve: Callable[[float, Mapping[str, Any]], float]
