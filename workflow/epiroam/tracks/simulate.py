"""Simulated tracks with known parameters, for examples and checks. Each step is drawn from its exact law."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import Proj
from scipy.linalg import solve_continuous_lyapunov
from scipy.special import exprel

from epiroam.numerics.arrays import FloatArray
from epiroam.tracks.record import SIMULATED

LABEL = "Simulated; no real animals"

_START = pd.Timestamp("2026-01-01", tz="UTC")


def simulate_tracks(
    rng: np.random.Generator,
    *,
    diffusion: float,
    attraction: float,
    range_variation: float = 0.0,
    velocity_time: float = 0.0,
    location_error: float = 0.0,
    aspect: float = 1.0,
    animals: int = 1,
    fixes: int = 500,
    days: float = 60.0,
    spacing: float = 3.0,
) -> pd.DataFrame:
    """Independent animals, in metres and days, as a frame of `animal`, `time`, `x` and `y`.

    A lognormal factor of mean 1 multiplies each animal's `diffusion`. `aspect` is the ratio of an ellipse's axes.
    Homes lie on a grid, `spacing` standard deviations apart. A fifth of the scheduled fixes fail, and the others are
    up to a quarter of the interval late.
    """
    deviation, side, frames = math.sqrt(diffusion / attraction), math.ceil(math.sqrt(animals)), []
    for animal in range(animals):
        slots = round(fixes * 1.25)
        taken = np.sort(rng.choice(slots, fixes, replace=False)) + rng.uniform(0, 0.25, fixes)
        seconds = np.unique(np.round(taken * days * 86400 / slots))
        size = deviation * math.exp((range_variation * rng.normal() - range_variation**2 / 2) / 2)
        path = unit_path(rng, seconds / 86400, 1 / attraction, velocity_time) * size * np.sqrt([aspect, 1 / aspect])
        position = (path @ [1, 1j]) * np.exp(1j * rng.uniform(0, math.pi))
        position += spacing * deviation * complex(*divmod(animal, side))
        position += rng.normal(0, location_error, (len(seconds), 2)) @ [1, 1j]
        name, time = f"{SIMULATED}{animal + 1:0{len(str(animals))}}", _START + pd.to_timedelta(seconds, unit="s")
        frames.append(pd.DataFrame({"animal": name, "time": time, "x": position.real, "y": position.imag}))
    return pd.concat(frames, ignore_index=True)


def write_tracks(tracks: pd.DataFrame, path: Path, longitude: float = 10.0, latitude: float = 50.0) -> None:
    """Save simulated tracks with Movebank's columns, around the given place. Every row says that it is simulated."""
    east, north = Proj(proj="laea", lon_0=longitude, lat_0=latitude, datum="WGS84")(tracks.x, tracks.y, inverse=True)
    columns = {"timestamp": tracks.time.dt.strftime("%Y-%m-%d %H:%M:%S"), "location-long": east, "location-lat": north}
    table = pd.DataFrame({"individual-local-identifier": tracks.animal} | columns | {"study-name": LABEL})
    table.to_csv(path, index=False, float_format="%.6f", lineterminator="\n")


def unit_path(rng: np.random.Generator, times: FloatArray, position_time: float, velocity_time: float) -> FloatArray:
    """Two independent axes of unit variance. The position relaxes towards a pull, which is itself an OU process."""
    rates = [1 / position_time, 1 / (velocity_time or position_time)]
    drift = np.array([[-rates[0], rates[0] if velocity_time else 0], [0, -rates[1]]])
    stationary = solve_continuous_lyapunov(drift, -np.diag([0.0 if velocity_time else 1.0, 1.0]))
    stationary /= stationary[0, 0]
    steps, which = np.unique(np.diff(times), return_inverse=True)
    moves = np.zeros((len(steps) + 1, 2, 2))
    moves[1:, 0, 0], moves[1:, 1, 1] = np.exp(-np.outer(rates, steps))
    moves[1:, 0, 1] = drift[0, 1] * steps * np.exp(-min(rates) * steps) * exprel(-abs(rates[1] - rates[0]) * steps)
    variances, axes = np.linalg.eigh(stationary - moves @ stationary @ moves.transpose(0, 2, 1))
    which = np.concatenate([[0], which + 1])
    normals = rng.normal(size=(len(times), 2, 2)) @ [1, 1j]
    kicks = np.einsum("nij,nj->ni", axes[which], np.sqrt(variances.clip(0))[which] * normals)
    position, pull, path, rows = 0j, 0j, [], moves.reshape(-1, 4).tolist()
    for index, first, second in zip(which.tolist(), kicks[:, 0].tolist(), kicks[:, 1].tolist(), strict=True):
        stays, pulled, _, lasts = rows[index]
        position, pull = stays * position + pulled * pull + first, lasts * pull + second
        path.append(position)
    return np.array(path).view(float).reshape(-1, 2)
