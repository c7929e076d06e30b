"""The keys of a config. The JSON schema and the config reference in the manual are generated from these classes."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from epiroam.config.sample_schema import Observation, Sample, Threshold
from epiroam.config.sections import (
    Date,
    FileName,
    Interval,
    Listed,
    Misplaced,
    Names,
    Number,
    PathText,
    Replicates,
    Scale,
    Section,
    Whole,
    Word,
)
from epiroam.config.tracks_schema import Tracks


class Range(Interval):
    """Evenly spaced values, with both ends included."""

    step: Number | None = Field(None, description="The distance between values. The last is `to`, or just short of it.")
    count: Whole | None = Field(None, ge=1, description="The number of values, in place of `step`.")

    @model_validator(mode="after")
    def _step_or_count(self) -> "Range":
        if (self.step is None) == (self.count is None):
            raise ValueError("a range needs either step or count")
        if self.step is not None and self.spacing == "log":
            raise ValueError("with spacing: log, give count in place of step")
        if self.step is not None and (self.step == 0 or (self.to - self.start) / self.step < 0):
            raise ValueError(f"a step of {self.step:g} does not lead from {self.start:g} to {self.to:g}")
        if self.count == 1 and self.start != self.to:
            raise ValueError("one value cannot include both ends; raise count")
        return self


class Band(Section):
    """A range of values that is shaded behind a figure's lines, such as an observed one."""

    start: Number = Field(alias="from", description="One edge, in the observable's unit.")
    to: Number = Field(description="The other edge.")
    label: str = Field("observed", description="Its entry in the legend.")


class Figure(Section):
    """One figure. An axis of the study that is given no role takes a free one, or is held at one value."""

    kind: str = Field("line", description="`line`, `map`, or one of the model's own figures.")
    name: FileName | None = Field(None, description="The file name, without its ending.")
    caption: str | None = Field(None, description="The caption in the report.")
    y: Names | None = Field(None, description="The observable, or several, each in its panel. In a map, an input.")
    x: str | None = Field(None, description="A parameter, a group, `time` or one of the model's own axes.")
    value: str | None = Field(None, description="The observable that a map colours.")
    color: str | None = Field(None, description="The input that gets a colour for each value.")
    panel: str | None = Field(None, description="The input that gets a panel for each value.")
    xscale: Scale | None = Field(None, description="By default `log` where the values are spaced so.")
    yscale: Scale | None = Field(None, description="By default `linear`.")
    band: Band | None = Field(None, description="A range to shade, in a line figure of one observable.")
    methods: Names | None = Field(None, description="The methods to show. By default, all.")
    select: dict[str, Any] = Field({}, description="A value, or a list of them, to keep of an input or of `time`.")


class Units(Section):
    """Names for the units that the parameters are given in. They label the output and convert nothing."""

    length: str = Field("length", description="For example `m`.")
    time: str = Field("time", description="For example `day`.")


class Study(Section):
    """One model on one grid."""

    model: PathText = Field(description="A model's name, or the path of a Python file that defines one.")
    description: str = Field("", description="Shown in the report.")
    methods: Names | None = Field(None, description="By default, all of the model's but those marked *on request*.")
    parameters: dict[str, Any] = Field({}, description="A value is fixed. A list or a range is an axis. Axes multiply.")
    together: Annotated[list[dict[str, Any]], Listed] = Field(
        [], description="Lists or ranges of one length that move together, or several such sets."
    )
    cases: Any = Field(None, description="A list of mappings, or the path of a CSV or TSV file with a row per case.")
    sample: Sample | None = Field(None, description="Draws of the inputs that are uncertain.")
    observed: dict[str, Annotated[list[Observation], Field(min_length=1), Listed]] = Field(
        {}, description="Measurements by observable, which weight the sample. An edit here computes nothing."
    )
    threshold: Threshold | None = Field(None, description="Asks where along an axis an observable passes a limit.")
    times: Any = Field(None, description="A value, list or range: where curves are reported.")
    replicates: Replicates = Field(1000, description="Runs of each simulation at each point.")
    precision: Number | None = Field(
        None, gt=0, lt=1, description="In place of `replicates`: add runs until the relative standard error is this."
    )
    precision_of: str | None = Field(
        None, description="The observable that `precision` judges (a curve at its end). By default, the first."
    )
    max_replicates: Replicates = Field(100_000, description="Where `precision` gives up, and flags the point.")
    timeout: Number | None = Field(
        None, gt=0, description="The seconds that one evaluation may take: a point of a formula, or a replicate."
    )
    keep_samples: bool = Field(False, description="Put each replicate's values in the dataset too.")
    seed: Whole | None = Field(None, description="Replaces the config's seed for this study.")
    units: Units = Field(default_factory=lambda: Units.model_validate({}), description="Names for the units.")
    figures: Annotated[list[Figure], Listed] | None = Field(
        None, description="By default, figures are chosen to suit the grid. `[]` draws none."
    )

    @model_validator(mode="after")
    def _one_way_to_stop(self) -> "Study":
        if self.precision is not None and "replicates" in self.model_fields_set:
            raise Misplaced(("precision",), "give precision or replicates, not both; max_replicates caps precision")
        for key in ("precision_of", "max_replicates"):
            if self.precision is None and key in self.model_fields_set:
                raise Misplaced((key,), "this has no effect without precision")
        return self

    @model_validator(mode="after")
    def _has_draws_to_weight(self) -> "Study":
        if self.observed and not self.sample:
            raise Misplaced(("observed",), "observations weight the draws of a sample, and this study has none")
        return self


class Style(Section):
    """How figures look. An edit here only redraws."""

    dpi: Whole = Field(150, ge=30, le=1200, description="Dots per inch.")
    formats: Annotated[list[Annotated[Literal["png", "pdf", "svg"], Word]], Listed] = Field(
        ["png", "pdf"], min_length=1, description="File formats."
    )
    font_size: Number = Field(9, ge=5, le=20, description="In points.")


class Cluster(Section):
    """How work is packed into jobs, and where SLURM runs them."""

    job_minutes: Number = Field(
        15,
        ge=0.001,
        le=1e5,
        description="The length that jobs are packed to. Local jobs are shorter, to fill the cores.",
    )
    partition: str | None = Field(None, pattern=r"^[\w.,-]+$", description="The SLURM partition.")
    account: str | None = Field(None, pattern=r"^[\w.,@-]+$", description="The SLURM account.")
    qos: str | None = Field(None, pattern=r"^[\w.@-]+$", description="The SLURM quality of service.")
    max_minutes: Number | None = Field(
        None, ge=1, le=1e6, description="The longest time that a job may ask for. By default, the partition's limit."
    )


class Author(Section):
    """An author of the deposit. A plain name will do."""

    name: str = Field(description="The full name.")
    orcid: str | None = Field(
        None, pattern=r"^(https://orcid\.org/)?(\d{4}-){3}\d{3}[\dX]$", description="The ORCID identifier."
    )
    affiliation: str | None = Field(None, description="The institution.")


class Archive(Section):
    """What `epiroam archive` says about the deposit."""

    title: str = Field("epiroam results", description="Also heads the report.")
    description: str = Field("", description="An abstract.")
    authors: Annotated[
        list[Annotated[Author, BeforeValidator(lambda given: {"name": given} if isinstance(given, str) else given)]],
        Listed,
    ] = Field([], description="The authors, in order.")
    license: str | None = Field(None, description="An SPDX identifier such as `CC-BY-4.0`, or a URL.")
    date: Date | None = Field(None, description="The date of publication, as 2026-12-31.")


class Config(Section):
    """The top level."""

    extends: str | None = Field(None, description="The path of a config that this one edits. `null` removes a key.")
    seed: Whole = Field(0, description="Fixes every simulation's random numbers.")
    results: str = Field("results", min_length=1, description="The results folder, from the working directory.")
    style: Style = Field(default_factory=lambda: Style.model_validate({}), description="How figures look.")
    cluster: Cluster = Field(default_factory=lambda: Cluster.model_validate({}), description="Jobs and SLURM.")
    archive: Archive = Field(default_factory=lambda: Archive.model_validate({}), description="The deposit's metadata.")
    tracks: dict[FileName, Tracks] = Field({}, description="Tracking files to fit, by name.")
    studies: dict[FileName, Study] = Field(
        {},
        description="Studies by name: a letter, then letters, digits, `-` and `_`. Required unless there are tracks.",
    )

    @model_validator(mode="after")
    def _has_work(self) -> "Config":
        if not self.studies and not self.tracks:
            given = "studies" in self.model_fields_set
            raise Misplaced(("studies",), "this must not be empty" if given else "this key is required")
        return self
