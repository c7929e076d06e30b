"""Between longitude and latitude and metres on a plane."""

import re
from collections.abc import Sequence

import numpy as np
from pyproj import CRS, Proj, Transformer
from pyproj.exceptions import CRSError, ProjError

from epiroam.common.values import shown
from epiroam.numerics.arrays import FloatArray
from epiroam.tracks.options import BadOption

Points = tuple[FloatArray, FloatArray]

_ZONE = re.compile(r"(?:utm)? ?(?:zone)? ?([0-9]{1,2}) ?(north|south|[c-hj-np-x])?")
# Band S spans 32° to 40° north. A zone's edge adds a little.
_BAND_S = 3.5e6, 4.5e6


def named_crs(text: str) -> CRS:
    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        hint = "an EPSG code: EPSG:326NN for UTM zone NN north, EPSG:327NN for south, EPSG:4326 for degrees"
        raise BadOption("crs", f"{shown(text)} is no known coordinate system; give {hint}") from None
    if not crs.is_projected and not crs.is_geographic:
        raise BadOption("crs", f"{shown(text)} is neither a map projection nor longitude and latitude")
    return crs


def local_crs(longitude: FloatArray, latitude: FloatArray, digits: int) -> str:
    """An equal-area plane about the points' middle, found on the globe so that the date line does not matter."""
    east, north = np.radians(longitude), np.radians(latitude)
    x, y, z = (np.median(part) for part in (np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)))
    middle = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(digits) + 0.0
    return f"+proj=laea +lon_0={middle[0]:g} +lat_0={middle[1]:g} +datum=WGS84 +units=m"


def _transformer(crs: str) -> Transformer:
    try:
        if crs.startswith("+proj=laea") and crs.endswith("+datum=WGS84 +units=m"):
            # This saves a search of PROJ's database for each animal.
            return Transformer.from_pipeline(crs)
        return Transformer.from_crs("EPSG:4326", named_crs(crs), always_xy=True)
    except ProjError:
        raise BadOption("crs", f"{shown(crs)} cannot be turned into longitude and latitude") from None


def to_plane(crs: str, longitude: FloatArray, latitude: FloatArray) -> Points:
    return _transformer(crs).transform(longitude, latitude)


def to_degrees(crs: str, x: FloatArray, y: FloatArray) -> Points:
    return _transformer(crs).transform(x, y, direction="INVERSE")


def true_to_scale(crs: str, longitude: FloatArray, latitude: FloatArray) -> bool:
    """Whether a unit of this system is a metre on the ground to 1%, which it is not in feet or on a web map."""
    system, some = named_crs(crs), slice(None, None, max(1, len(longitude) // 200))
    if not system.is_projected or system.axis_info[0].unit_conversion_factor != 1:
        return False
    factors = Proj(system).get_factors(longitude[some], latitude[some])
    return bool(np.median(np.abs(np.array([factors.meridional_scale, factors.parallel_scale]) - 1).max(axis=0)) < 0.01)


def utm_crs(zone: str, northings: Sequence[float] | FloatArray, given: str | None) -> str:
    """The system that a cell such as `36S` names. The option `crs`, if it is a UTM zone, settles the hemisphere."""
    if not (match := _ZONE.fullmatch(zone.lower())) or not 1 <= int(match[1]) <= 60:
        raise ValueError(f"{shown(zone)} is no UTM zone; name the coordinate system with the option crs")
    number, letter = int(match[1]), match[2] or ""
    north, south = f"EPSG:{32600 + number}", f"EPSG:{32700 + number}"
    if given and (own := named_crs(given).utm_zone):
        return given if int(own[:-1]) == number else north if own[-1] == "N" else south
    if not letter or (letter == "s" and _BAND_S[0] < np.median(northings) < _BAND_S[1]):
        doubt = "the southern hemisphere or the northern band S" if letter else "either hemisphere"
        raise ValueError(f"{shown(zone)} could be {doubt}; say with the option crs: {south} is south, {north} north")
    return south if letter in ("south", "s") or letter < "n" else north
