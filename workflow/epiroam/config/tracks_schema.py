"""The keys of an entry of `tracks`."""

from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from epiroam.config.sections import Number, PathText, Section, Word
from epiroam.tracks.options import CHECKS, DISTANCE


class Tracks(Section):
    """A tracking file, and how to read and fit it. The usual exports need only `file`."""

    file: PathText = Field(description="A CSV or TSV file, zipped or not, from the config's folder.")
    columns: dict[str, str | None] | None = Field(None, description="Headings by role, as `{animal: Fox}`.")
    crs: str | int | None = Field(None, description="The system of x and y, or the one to project degrees into.")
    timezone: str | float | None = Field(None, description="Of times that name none, as `Europe/Berlin` or `UTC+2`.")
    day_first: bool | None = Field(None, description="Whether 09.12.2015 is in December.")
    animals: Any = Field(None, description="The animals to keep. By default, all.")
    start: Any = Field(None, alias="from", description="The first day or moment to keep.")
    end: Any = Field(None, alias="to", description="The last. A day counts whole.")
    max_speed: Number | None = Field(None, description="Drop fixes that imply more than this, in m/s.")
    process: Annotated[Literal["auto", "iid", "ou", "ouf"], Word] = Field("auto", description="`auto` is by AICc.")
    estimator: Annotated[Literal["reml", "ml"], Word] = Field("reml", description="`reml` or `ml`.")
    location_error: Any = Field("auto", description="`auto`, or metres per axis; 0 for none.")
    distance: Number = Field(DISTANCE, description="How many metres apart a pair counts as close.")
    archive_positions: bool = Field(False, description="Put the fixes, their map and the true homes in archives.")

    @field_validator(*CHECKS)
    @classmethod
    def _checked(cls, given: Any, about: ValidationInfo) -> Any:
        return CHECKS[str(about.field_name)](given)
