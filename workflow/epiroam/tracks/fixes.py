"""Fixes from any source, chosen, put in order and projected, with an account of what was dropped."""

import difflib
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from epiroam.common.errors import BadInput
from epiroam.common.values import folded, shown
from epiroam.common.wording import counted
from epiroam.numerics.arrays import Array
from epiroam.tracks.clock import moment
from epiroam.tracks.options import Reading
from epiroam.tracks.projection import local_crs, to_plane, true_to_scale
from epiroam.tracks.speeds import too_fast

_SHOWN = 5


@dataclass
class Account:
    """How many rows were dropped for each reason, and notes on the reading. No note gives a position."""

    source: str
    dropped: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def keep(self, unwanted: Array, reason: str) -> Array:
        if count := int(unwanted.sum()):
            self.dropped[reason] = self.dropped.get(reason, 0) + count
        return ~unwanted

    def require(self, count: int) -> None:
        if not count:
            why = ", ".join(f"{count:,} {reason}" for reason, count in self.dropped.items())
            raise BadInput(f"{self.source}: " + (f"no fix is left: {why}" if why else "there are no fixes"))


@dataclass(frozen=True)
class Fixes:
    """Columns of one length, sorted by animal and time. `animal` counts into `names`, and `time` is in milliseconds.

    They always have `x`, `y` and `suspect`, and may have `longitude`, `latitude`, and `error` or `dop`. `crs` is the
    system of `x` and `y`, and is empty if they are tied to no place.
    """

    names: list[str]
    columns: dict[str, Array]
    crs: str
    account: Account

    def animals(self) -> Iterator[tuple[str, dict[str, Array]]]:
        ends = np.searchsorted(self.columns["animal"], np.arange(len(self.names) + 1))
        for name, start, end in zip(self.names, ends[:-1], ends[1:], strict=True):
            yield name, {key: values[start:end] for key, values in self.columns.items()}

    def to_frame(self) -> pd.DataFrame:
        columns = {"animal": np.array(self.names, object)[self.columns["animal"]]}
        columns["time"] = pd.to_datetime(self.columns["time"].astype("datetime64[ms]"), utc=True).as_unit("us")
        order = ("x", "y", "longitude", "latitude", "error", "dop", "suspect")
        frame = pd.DataFrame(columns | {key: self.columns[key] for key in order if key in self.columns})
        frame.attrs = {"crs": self.crs, "dropped": dict(self.account.dropped), "notes": list(self.account.notes)}
        return frame


def tidy(columns: dict[str, Array], crs: str | None, reading: Reading, account: Account) -> Fixes:
    """`columns` has `animal` as text, `time`, and `x` and `y` or `longitude` and `latitude` or both."""
    codes, names = pd.factorize(columns["animal"], sort=True)
    columns = _chosen(columns | {"animal": codes}, list(names), reading, account)
    account.require(len(columns["time"]))
    columns = _without_repeats(columns, account)
    if "x" not in columns:
        degrees = columns["longitude"], columns["latitude"]
        if crs and not true_to_scale(crs, *degrees):
            account.notes.append(f"{crs} is not in true metres here, so x and y are in an equal-area projection.")
            crs = None
        crs = crs or local_crs(*degrees, digits=0)
        columns["x"], columns["y"] = to_plane(crs, *degrees)
        columns = _only(columns, account.keep(~np.isfinite(columns["x"]), "outside the projection"))
    present, columns["animal"] = np.unique(columns["animal"], return_inverse=True)
    fixes = Fixes([str(names[code]) for code in present], columns, crs or "", account)
    _note_lookalikes(fixes)
    if reading.max_speed is not None:
        while (blamed := _blamed(fixes, reading.max_speed)).any():
            columns.update(_only(columns, account.keep(blamed, "faster than max_speed")))
    columns["suspect"] = _blamed(fixes, reading.max_speed)
    _point_out(fixes)
    return fixes


def _only(columns: dict[str, Array], kept: Array) -> dict[str, Array]:
    return {key: values[kept] for key, values in columns.items()}


def _chosen(columns: dict[str, Array], names: list[str], reading: Reading, account: Account) -> dict[str, Array]:
    if reading.animals:
        if unknown := [name for name in reading.animals if name not in names]:
            close = difflib.get_close_matches(unknown[0], names, n=1)
            hint = f"did you mean {shown(close[0])}?" if close else f"it has {', '.join(map(shown, names[:20]))}"
            raise BadInput(f"{account.source}: the option animals names {shown(unknown[0])}, which has no fix; {hint}")
        wanted = np.isin(columns["animal"], [names.index(name) for name in reading.animals])
        columns = _only(columns, account.keep(~wanted, "of other animals"))
    for text, closing in ((reading.start, False), (reading.end, True)):
        if text:
            edge = moment(text, reading.timezone, closing)
            outside = columns["time"] > edge if closing else columns["time"] < edge
            columns = _only(columns, account.keep(outside, "outside the period"))
    return columns


def _without_repeats(columns: dict[str, Array], account: Account) -> dict[str, Array]:
    """Of the rows for one moment the most accurate stays, and among equals the most westerly, whatever their order."""
    place = ("longitude", "latitude") if "longitude" in columns else ("x", "y")
    if not (
        (np.diff(columns["animal"]) > 0) | ((np.diff(columns["animal"]) == 0) & (np.diff(columns["time"]) > 0))
    ).all():
        keys = [key for key in ("animal", "time", "error", "dop", *place) if key in columns]
        columns = _only(columns, np.lexsort([columns[key] for key in reversed(keys)]))
    same = {key: np.append(False, np.diff(columns[key]) == 0) for key in ("animal", "time", *place)}
    again, alike = same["animal"] & same["time"], same[place[0]] & same[place[1]]
    if (clashes := int((again & ~alike).sum())) > max(5, 0.3 * len(again)):
        raise BadInput(
            f"{account.source}: {clashes:,} of {len(again):,} fixes put an animal in a second place at the same time. "
            "Name the columns of the animal and of the time of day with the option columns, as in {animal: Fox}"
        )
    kept = account.keep(again & alike, "repeated") & account.keep(again & ~alike, "at the same time in another place")
    return _only(columns, kept)


def _note_lookalikes(fixes: Fixes) -> None:
    first: dict[str, str] = {}
    for name in fixes.names:
        if (other := first.setdefault(folded(name), name)) != name:
            fixes.account.notes.append(f"{shown(other)} and {shown(name)} are taken as two animals.")


def _blamed(fixes: Fixes, limit: float | None) -> Array:
    return np.concatenate([too_fast(own["time"] / 1000, own["x"], own["y"], limit) for _, own in fixes.animals()])


def _point_out(fixes: Fixes) -> None:
    columns, examples = fixes.columns, []
    rows = np.flatnonzero(columns["suspect"])
    for row in rows[:_SHOWN]:
        near = [other for other in (row - 1, row + 1) if 0 <= other < len(columns["x"])]
        near = [other for other in near if columns["animal"][other] == columns["animal"][row]]
        gaps = [columns[key][near] - columns[key][row] for key in ("x", "y", "time")]
        speed = (1000 * np.hypot(gaps[0], gaps[1]) / np.abs(gaps[2])).max()
        when = str(np.datetime64(int(columns["time"][row] // 1000), "s")).replace("T", " ")
        examples.append(f"{fixes.names[columns['animal'][row]]} at {when} ({speed:,.1f} m/s)")
    if examples:
        fixes.account.notes.append(
            f"An impossible speed is implied by {counted(len(rows), 'fix', 'fixes')}: {', '.join(examples)}"
            f"{', and more' if len(rows) > _SHOWN else ''}. Such fixes are kept unless the option max_speed drops them."
        )
