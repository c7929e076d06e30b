"""Make the fox example's two maps: an invented landscape, and a band of vaccination across it.

    python scripts/fox_maps.py [FOLDER]

They are placed in UTM zone 32 north so that a GIS has somewhere to show them. They depict no real place.
"""

import sys
from pathlib import Path

import numpy as np
import rasterio

from epiroam.numerics.arrays import FloatArray

CELL, COLUMNS, ROWS = 1000.0, 90, 60
WEST, NORTH = 500_000.0, 5_560_000.0
NO_DATA = 255


def maps() -> dict[str, tuple[FloatArray, float]]:
    """Each map's stored whole numbers, and the scale that turns them into its values. Lengths are in kilometres."""
    x, y = np.meshgrid(np.arange(COLUMNS) + 0.5, ROWS - np.arange(ROWS) - 0.5)
    woods = np.sin(x / 7 + 2 * np.sin(y / 11)) + np.cos(y / 6 + 1.5 * np.sin(x / 13)) + 0.6 * np.sin((x + y) / 3.5)
    habitat = 1.25 + 0.17 * woods
    moor = np.exp(-(((x - 34) / 13) ** 2) - ((y - 52) / 11) ** 2)
    habitat = np.rint(100 * habitat * (1 - 0.85 * moor))
    lake = ((x - 33 + 0.3 * (y - 17)) / 5) ** 2 + ((y - 17) / 10) ** 2 < 1
    sea = y < 7 + 3 * np.sin(x / 9) - 0.1 * x
    band = np.abs(x - 62 - 4 * np.sin(y / 14)) < 4
    return {"foxes-habitat.tif": (np.where(lake | sea, NO_DATA, habitat), 0.01), "foxes-band.tif": (1.0 * band, 1.0)}


def write_maps(folder: Path) -> None:
    profile = {"driver": "GTiff", "width": COLUMNS, "height": ROWS, "count": 1, "dtype": "uint8", "nodata": NO_DATA}
    profile |= {"crs": "EPSG:32632", "transform": rasterio.Affine(CELL, 0, WEST, 0, -CELL, NORTH)}
    for name, (values, scale) in maps().items():
        with rasterio.open(folder / name, "w", compress="deflate", **profile) as file:
            file.write(values.astype(np.uint8), 1)
            file.scales = (scale,)


if __name__ == "__main__":
    write_maps(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "config" / "examples")
