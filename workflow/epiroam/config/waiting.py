"""Studies whose draws are not known until tracks are fitted, or until another study has its posterior."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Protocol

from epiroam.common.values import match_name, shown
from epiroam.config import schema
from epiroam.config.factors import Known
from epiroam.config.places import at
from epiroam.config.sampling import POSTERIOR, TRACKS
from epiroam.config.study import Study
from epiroam.tracks.typical import Typical


class Sources(Protocol):
    """What a results folder can tell the studies that wait. Each gives None until it is there and up to date."""

    def typical(self, tracks: str) -> Typical | None: ...

    def weights(self, study: Study) -> list[float] | None: ...


@dataclass(frozen=True)
class Waiting:
    """`outline` is the study with stand-ins for its draws: right in its size, and never to be computed.

    `needs` is what it waits for, in words. With a `problem`, that has come and cannot be drawn from.
    """

    outline: Study
    tracks: str | None
    posterior: str | None
    needs: str = ""
    problem: str = ""

    @property
    def name(self) -> str:
        return self.outline.name

    @property
    def message(self) -> str:
        return f"{self.name} cannot be run: {self.problem}" if self.problem else f"{self.name} waits for {self.needs}"


def sources_of(settings: schema.Config, name: str) -> tuple[str | None, str | None]:
    """The tracks and the study that a study draws from."""
    sample = settings.studies[name].sample
    tracks = posterior = None
    if sample and sample.tracks:
        with at("studies", name, "sample", TRACKS):
            if not settings.tracks:
                raise ValueError(
                    f"the config has no tracks; add `tracks: {{{sample.tracks}: {{file: ...}}}}` at its top"
                )
            tracks = match_name(sample.tracks, settings.tracks, f"tracks {shown(sample.tracks)}")
    if sample and sample.posterior:
        with at("studies", name, "sample", POSTERIOR):
            posterior = match_name(sample.posterior, settings.studies, f"study {shown(sample.posterior)}")
            if not settings.studies[posterior].sample:
                raise ValueError(f"{posterior} has no sample, and so no draws to take")
    return tracks, posterior


def upstream_first(settings: schema.Config) -> list[str]:
    """The studies' names, each after the one that it draws from."""
    upstream = {name: sources_of(settings, name)[1] for name in settings.studies}
    try:
        return list(TopologicalSorter({name: [one] if one else [] for name, one in upstream.items()}).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        circle = f"{cycle[0]} draws from {', which draws from '.join(cycle[1:])}"
        raise schema.Misplaced(
            ("studies", cycle[0], "sample", POSTERIOR), f"this is a cycle, so none of it can start: {circle}"
        ) from None


def look_up(entry: Waiting, ready: dict[str, Study], sources: Sources | None) -> Known | str:
    """What the study draws from, or else what it still needs."""
    typical = weights = None
    needs = []
    if entry.tracks and not (typical := sources.typical(entry.tracks) if sources else None):
        needs.append(f"the fit of the tracks {entry.tracks}")
    upstream = ready.get(entry.posterior or "")
    if upstream and upstream.sampling and upstream.sampling.observed and sources:
        weights = sources.weights(upstream)
    if entry.posterior and (not upstream or (upstream.sampling and upstream.sampling.observed and weights is None)):
        needs.append(f"the posterior of {entry.posterior}")
    return " and ".join(needs) or Known(typical, upstream, weights)
