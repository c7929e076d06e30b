"""What the sections of a config are built from."""

import datetime
import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WrapValidator, model_validator

from epiroam.common import limits
from epiroam.common.dates import DayOrMonth, as_date
from epiroam.common.values import as_number, as_whole, folded, match_name


class Misplaced(ValueError):
    """An error in the entry at `path`, counted from whatever is being checked."""

    def __init__(self, path: tuple[str | int, ...], message: object) -> None:
        super().__init__(str(message))
        self.path = path


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _file_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,99}", name):
        raise ValueError("a name is a letter, then up to 99 letters, digits, - and _")
    return name


def _replicates(value: Any) -> int:
    count = as_whole(value)
    limits.check(count, limits.REPLICATES, "replicates")
    return count


def _date(value: Any) -> Any:
    try:
        return value if ":" in str(value) else as_date(str(value))
    except DayOrMonth as error:
        raise ValueError(f"{error}; write it as 2026-12-31") from None


Word = BeforeValidator(folded)
Listed = BeforeValidator(_listed)
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(as_number)]
Whole = Annotated[int, BeforeValidator(as_whole)]
Replicates = Annotated[int, Field(ge=1), BeforeValidator(_replicates)]
FileName = Annotated[str, AfterValidator(_file_name)]
Date = Annotated[datetime.date, BeforeValidator(_date)]
Scale = Annotated[Literal["linear", "log"], Word]
# The path of a file, for `document.beside`. Pydantic's own copy would forget which config gave it.
PathText = Annotated[str, WrapValidator(lambda given, check: given if isinstance(given, str) else check(given))]
Names = Annotated[list[str], Field(min_length=1), Listed]


class Section(BaseModel):
    """A mapping whose keys may differ in letter case and spacing. A key with no value is left out."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = [field.alias or name for name, field in cls.model_fields.items()]
        matched = {}
        for key, value in given.items():
            try:
                name = match_name(folded(key).replace("colour", "color").replace("licence", "license"), known, "key")
            except ValueError as error:
                raise Misplaced((key,), error) from None
            if name in matched:
                raise Misplaced((key,), f"duplicate key; {name} is already given")
            matched[name] = value
        return {name: value for name, value in matched.items() if value is not None}


class Interval(Section):
    """The span of one sampled input."""

    start: Number = Field(alias="from", description="One end.")
    to: Number = Field(description="The other end.")
    spacing: Scale = Field("linear", description="Even in the value or in its logarithm.")

    @model_validator(mode="after")
    def _positive_if_log(self) -> "Interval":
        if self.spacing == "log" and min(self.start, self.to) <= 0:
            raise ValueError("with spacing: log, both ends must be above 0")
        return self
