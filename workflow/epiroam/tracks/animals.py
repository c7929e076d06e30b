"""Each animal is fitted in a projection centred on its own fixes, so that no other animal bears on its fit."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epiroam.numerics.arrays import Array
from epiroam.tracks.clock import DAY
from epiroam.tracks.projection import local_crs, to_degrees, to_plane
from epiroam.tracks.record import Fit
from epiroam.tracks.track import Track


@dataclass(frozen=True)
class Animal:
    """`columns` are its rows of `Fixes`."""

    columns: dict[str, Array]

    @cached_property
    def crs(self) -> str:
        located = "longitude" in self.columns
        return local_crs(self.columns["longitude"], self.columns["latitude"], digits=2) if located else ""

    @cached_property
    def track(self) -> Track:
        """A fix that lacks the error that others have is taken to be among the worse."""
        columns = self.columns
        x, y = (
            to_plane(self.crs, columns["longitude"], columns["latitude"]) if self.crs else (columns["x"], columns["y"])
        )
        errors = columns.get("error", columns.get("dop"))
        if errors is not None and (unknown := np.isnan(errors)).any():
            errors = None if unknown.all() else np.where(unknown, np.quantile(errors[~unknown], 0.9), errors)
        days = (columns["time"] - columns["time"][0]) / DAY
        return Track(days, x, y, errors, stated=errors is not None and "error" in columns)

    def placed(self, fit: Fit, crs: str) -> Fit:
        """The fit with its home and direction in the system that all animals share, and a flag for wild fixes."""
        if wild := int(self.columns["suspect"].sum()):
            fixes = "1 fix implies" if wild == 1 else f"{wild:,} fixes imply"
            fit = replace(fit, flags=[*fit.flags, f"{fixes} an impossible speed"])
        if not self.crs or not fit.process:
            return fit
        angle = math.radians(fit["orientation"])
        own = fit["home_x"] + np.array([0, math.cos(angle)]), fit["home_y"] + np.array([0, math.sin(angle)])
        x, y = to_plane(crs, *to_degrees(self.crs, *own))
        moved = {"home_x": x[0], "home_y": y[0], "orientation": np.degrees(np.arctan2(y[1] - y[0], x[1] - x[0])) % 180}
        estimates = dict(fit.estimates)
        for name, value in moved.items():
            old, low, high = estimates[name]
            estimates[name] = float(value), float(value + low - old), float(value + high - old)
        return replace(fit, estimates=estimates)
