"""The config's `tracks`. Only the options and the file's presence are checked here: a job reads the file."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from epiroam.config.document import beside
from epiroam.config.files import open_file
from epiroam.config.places import at
from epiroam.config.sections import Misplaced
from epiroam.config.tracks_schema import Tracks
from epiroam.tracks.options import Fitting, Reading

# The config's key, and the folder of the results that holds a folder for each of its entries.
TRACKS = "tracks"


@dataclass(frozen=True)
class TrackSet:
    """The options are those of `Reading` and `Fitting`, as JSON holds them."""

    name: str
    path: str
    reading: dict[str, Any]
    fitting: dict[str, Any]
    distance: float
    archive_positions: bool


def resolve_tracks(tracks: Mapping[str, Tracks], studies: Iterable[str], folder: Path) -> list[TrackSet]:
    if tracks and (taken := [name for name in studies if name.lower() == TRACKS]):
        raise Misplaced(("studies", taken[0]), "the fitted tracks go in a folder of this name; rename the study")
    sets: list[TrackSet] = []
    for name, entry in tracks.items():
        with at(TRACKS, name):
            if any(other.name.lower() == name.lower() for other in sets):
                raise ValueError("another name differs only in letter case, and some systems would merge their folders")
            with at("file"):
                path = str(open_file(beside(folder, entry.file)))
        reading, fitting = (
            asdict(kind(**{one.name: getattr(entry, one.name) for one in fields(kind)})) for kind in (Reading, Fitting)
        )
        sets.append(TrackSet(name, path, reading, fitting, entry.distance, entry.archive_positions))
    return sets
