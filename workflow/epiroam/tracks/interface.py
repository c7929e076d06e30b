"""`epiroam.read_tracks` and `epiroam.fit_tracks`."""

import datetime
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from epiroam.tracks.options import DISTANCE, Fitting, Reading, checked
from epiroam.tracks.reading import Source, read_fixes

if TYPE_CHECKING:
    import xarray as xr


def read_tracks(
    file: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    crs: str | int | None = None,
    timezone: str | None = None,
    day_first: bool | None = None,
    animals: str | Iterable[str] | None = None,
    start: str | datetime.date | None = None,
    end: str | datetime.date | None = None,
    max_speed: float | None = None,
) -> pd.DataFrame:
    """The fixes in a tracking file, as a frame of `animal`, `time` (UTC), and `x` and `y` in metres.

    It also has `suspect`, which marks fixes that imply an impossible speed, and, where the file has them, `longitude`,
    `latitude` and `error` or `dop`. Its `attrs` hold `dropped` (rows by reason), `notes` and the `crs` of x and y.

    The usual exports need no option. `columns` maps roles to headings, as {"animal": "Fox"}. `crs` is the system of
    the file's x and y, or the one to project its degrees into. `timezone` is for times that name none, and `day_first`
    for dates such as 09.12.2015. `animals`, `start` and `end` select, and `max_speed`, in m/s, drops faster fixes.
    Raises ValueError, with the line and the option that mends it, if the file is faulty or ambiguous.
    """
    return read_fixes(file, Reading(columns, crs, timezone, day_first, animals, start, end, max_speed)).to_frame()


def fit_tracks(
    tracks: Source,
    *,
    process: str = "auto",
    estimator: str = "reml",
    location_error: float | str = "auto",
    pairs: bool = False,
    distance: float = DISTANCE,
    columns: Mapping[str, str | None] | None = None,
    crs: str | int | None = None,
    timezone: str | None = None,
    day_first: bool | None = None,
    animals: str | Iterable[str] | None = None,
    start: str | datetime.date | None = None,
    end: str | datetime.date | None = None,
    max_speed: float | None = None,
) -> "xr.Dataset":
    """Each animal's home range and movement, in metres and days, from a file or from a frame of `read_tracks`.

    `process` is `iid`, `ou`, `ouf`, or `auto` to choose by AICc. `estimator` is `reml` or `ml`. `location_error` is
    `auto`, or metres per axis. The other options are those of `read_tracks`.

    The Dataset runs along `animal`. Each estimate has `_low` and `_high`, its 95% interval, and `status` says what is
    flagged. Scalars describe the typical animal, and `attrs["warnings"]` what to beware of. `pairs=True` adds the
    dimension `pair`, with the overlap of ranges and the shares of time within `distance` metres.
    """
    from epiroam.tracks.analysis import Analysis
    from epiroam.tracks.dataset import to_dataset

    fitting, within = Fitting(process, estimator, location_error), checked("distance", distance) or DISTANCE
    fixes = read_fixes(tracks, Reading(columns, crs, timezone, day_first, animals, start, end, max_speed))
    return to_dataset(Analysis.of(fixes, fitting, within), pairs)
