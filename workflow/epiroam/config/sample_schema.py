"""The keys of a study that draw its inputs, weight them by observations, and ask where a limit is met."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from epiroam.common.values import folded
from epiroam.config.sections import Interval, Listed, Misplaced, Number, Section, Whole, Word

Numbers = Annotated[list[Number], Field(min_length=1), Listed]
Distribution = Annotated[
    Literal["uniform", "normal", "lognormal"], BeforeValidator(lambda given: folded(given).replace("log_n", "logn"))
]


class Prior(Interval):
    """What is known of one sampled input."""

    distribution: Distribution = Field(
        "uniform", description="For `normal` and `lognormal`, `from` and `to` enclose the central 95%."
    )

    @model_validator(mode="after")
    def _suits_its_ends(self) -> "Prior":
        if self.distribution == "lognormal" and min(self.start, self.to) <= 0:
            raise ValueError("with distribution: lognormal, both ends must be above 0")
        if self.distribution == "normal" and self.spacing == "log":
            raise Misplaced(("spacing",), "for a normal logarithm, write distribution: lognormal")
        return self


class Sample(Section):
    """Draws of the inputs that are uncertain."""

    design: Annotated[Literal["sobol", "latin_hypercube", "saltelli"], Word] = Field(
        "sobol",
        description="`sobol`, `latin_hypercube`, or `saltelli`, which also ranks the inputs. "
        "Raising the count keeps the earlier points, except in a Latin hypercube.",
    )
    count: Whole | None = Field(
        None,
        ge=1,
        description="The number of draws; `saltelli` makes (inputs + 2) times as many. Powers of 2 are best.",
    )
    ranges: dict[str, Prior] = Field({}, description="An interval for each parameter or group.")
    tracks: str | None = Field(None, description="The `tracks` whose typical animal gives the movement.")
    posterior: str | None = Field(None, description="The study whose draws are taken, weighted by its `observed`.")
    draws: dict[str, Any] = Field(
        {}, description="In place of `count` and the three sources: a list for each input, as an archive has them."
    )
    seed: Whole = Field(0, ge=0, description="Picks the points. It is apart from the simulations' seed.")

    @model_validator(mode="after")
    def _has_sources(self) -> "Sample":
        given = [key for key in ("count", "ranges", "tracks", "posterior") if getattr(self, key)]
        if self.draws and given:
            raise Misplaced((given[0],), "this has no effect beside draws, which list every value")
        if not self.draws and not self.count:
            raise Misplaced(("count",), "this key is required")
        if given == ["count"]:
            raise ValueError("a sample needs ranges, tracks or posterior")
        return self


class Observation(Section):
    """What was measured of one observable. A list of these gives several measurements."""

    value: Numbers = Field(description="The measured value, or for a curve one for each `time`.")
    stderr: Numbers = Field(description="Its standard error, or one for each value.")
    time: Numbers | None = Field(None, description="For a curve: one or more of the study's `times`.")
    at: dict[str, Any] = Field(
        {}, description="The value of a swept input under which it was seen. The weights then hold for all its values."
    )
    method: str | None = Field(None, description="By default the best: exact, else simulation, else approximation.")
    one_run: bool = Field(
        False, description="It is a single outbreak's, so the simulation's scatter from run to run is added."
    )

    @model_validator(mode="before")
    @classmethod
    def _singular(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            raise ValueError("an observation has a value and its error, as in {value: 120, stderr: 20}")
        plurals = {"values": "value", "times": "time", "stderrs": "stderr"}
        renamed = {plurals.get(folded(key), key): value for key, value in given.items()}
        return renamed if len(renamed) == len(given) else given

    @model_validator(mode="after")
    def _lengths_agree(self) -> "Observation":
        count = len(self.value)
        if min(self.stderr) <= 0:
            raise Misplaced(("stderr",), "a standard error must be above 0")
        if len(self.stderr) not in (1, count):
            raise Misplaced(("stderr",), f"give one standard error, or one for each of the {count} values")
        if self.time and len(self.time) != count:
            raise Misplaced(("time",), f"give a value for each time; there are {count} and {len(self.time)}")
        return self


class Threshold(Section):
    """Where along an axis an observable passes a limit. In a sampled study it is the mean over the draws that must."""

    observable: str = Field(description="A scalar observable.")
    below: Number | None = Field(None, description="The limit that it must stay under.")
    above: Number | None = Field(None, description="Or the limit that it must exceed.")
    along: str | None = Field(None, description="A numeric axis. By default, the only one.")
    question: str = Field("", description="The question in your own words, for the report.")

    @model_validator(mode="after")
    def _one_limit(self) -> "Threshold":
        if (self.below is None) == (self.above is None):
            raise ValueError("a threshold needs either below or above")
        return self
