"""The maps as GeoTIFFs, in the landscape's own coordinate system."""

import math
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import rasterio

from epiroam.models.population.maps import map_frame
from epiroam.models.population.parameters import Population
from epiroam.numerics.arrays import Array


def write(point: Population, values: Mapping[str, Array], stem: Path) -> list[Path]:
    if (frame := map_frame(point)) is None:
        return []
    profile = {"driver": "GTiff", "width": frame.columns, "height": frame.rows, "count": 1, "dtype": "float32"}
    profile |= {"crs": frame.crs or None, "nodata": math.nan, "compress": "deflate"}
    placing = rasterio.Affine(frame.cell_width, 0, frame.west, 0, -frame.cell_height, frame.north)
    paths = {name: stem.with_name(f"{stem.name}-{name}.tif") for name in values}
    for name, path in paths.items():
        with warnings.catch_warnings(action="ignore"), rasterio.open(path, "w", transform=placing, **profile) as file:
            # In a dataset, a map is padded to the size of the study's largest.
            file.write(values[name][: frame.rows, : frame.columns].astype(np.float32), 1)
            file.set_band_description(1, name)
    return list(paths.values())
