"""Where a method does not apply, and what cannot be computed at all."""

from epiroam.models.population.budget import horizon, images, simulation_seconds
from epiroam.models.population.maps import map_frame
from epiroam.models.population.parameters import Population
from epiroam.models.population.rasters import could_be_degrees, how_to_project
from epiroam.models.population.zone import zone_of
from epiroam.numerics.arrays import FloatArray

_MOST_ANIMALS = 50_000_000
_MOST_SECONDS = 86_400
_MOST_IMAGES = 1_000_000
_MOST_MAP_CELLS = 4_000_000
_MOST_STEPS = 1e14


def _in_degrees(point: Population) -> str | None:
    """Coordinates with no system that fit longitudes and latitudes, on which no epidemic would have room as lengths."""
    land, frame = point.land, point.frame
    if land is None or frame.crs or land.span[0] == land.span[1]:
        return None
    cramped = max(frame.width, frame.height) < point.spread / 2 or point.animals < 1
    if cramped and could_be_degrees(frame.west, frame.west + frame.width, frame.north - frame.height, frame.north):
        mend = how_to_project(frame) if land.habitat else "give home_x and home_y in the unit of the other lengths"
        return f"the {'habitat' if land.habitat else 'homes_file'} seems to be in degrees, which are no lengths; {mend}"
    return None


def skip(point: Population, times: FloatArray) -> str | None:
    if point.animals < 1 and not _in_degrees(point):
        return "the landscape holds no animal at this density"
    if point.land is None and 2 * point.contact_radius > min(point.width, point.height):
        return "the contact disk must fit in the landscape"
    return None


def skip_network(point: Population, times: FloatArray) -> str | None:
    if point.changes_movement:
        return "the network's pair rates are for animals that move alike when infectious; use the simulation"
    if point.varies:
        return "the network's pair rates are for animals that all have the same range; use the simulation"
    if point.replenishes:
        return "the network infects a home once, so it has no waning or refilling; use the simulation"
    return skip(point, times)


def refuse_theory(point: Population, times: FloatArray) -> str | None:
    return _in_degrees(point)


def _refuse_landscape(point: Population) -> str | None:
    if reason := _in_degrees(point):
        return reason
    habitat = point.land.habitat if point.land else None
    if point.animals > _MOST_ANIMALS:
        unit = f" (the habitat's unit is the {habitat.unit})" if habitat and habitat.unit else ""
        mend = f"shrink the landscape or lower the density{unit}"
        return f"more than {_MOST_ANIMALS:,} animals would exhaust memory; {mend}"
    frame = point.frame
    if habitat and point.homes == "grid":
        lattice = point.density * float(habitat.values.max()) * frame.width * frame.height
        if lattice > _MOST_ANIMALS:
            return "a grid at the density of the best habitat would exhaust memory; use random homes"
    if (cells := map_frame(point)) and cells.columns * cells.rows > _MOST_MAP_CELLS:
        return f"the maps would have more than {_MOST_MAP_CELLS:,} cells; raise map_cell"
    try:
        zone_of(point)
    except ValueError as error:
        return str(error)
    return None


def refuse_simulation(point: Population, times: FloatArray) -> str | None:
    if reason := _refuse_landscape(point):
        return reason
    if not simulation_seconds(point, times) < _MOST_SECONDS:
        return "one run would take more than a day; set a shorter duration, or use the method network"
    if min(10 * point.latent_period, horizon(point, times)) / point.time_step > _MOST_STEPS:
        return "the latent period is too long to be counted in time steps; set a shorter duration"
    return None


def refuse_network(point: Population, times: FloatArray) -> str | None:
    if images(point) > _MOST_IMAGES:
        return "a home range goes round the landscape hundreds of times; enlarge the landscape"
    return _refuse_landscape(point)
