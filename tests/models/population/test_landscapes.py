import csv
import re
import runpy
import sys

import numpy as np
import pytest
import rasterio
from rasterio.warp import transform

import epiroam
from epiroam.config.points import space_of
from epiroam.models import File
from epiroam.models.population import MODEL
from tests.bench import ROOT
from tests.support import SEED

WEST, NORTH = 600_000, 5_400_000
ANIMALS = {"density": 3e-4, "diffusion": 4000, "attraction": 1, "contact_rate": 20, "contact_radius": 20}
ANIMALS |= {"recovery_rate": 0.3, "first_x": WEST + 150, "first_y": NORTH - 150}


def raster(path, values, *, cell=100, west=WEST, north=NORTH, crs="EPSG:32632", driver="GTiff", upward=False):
    values = np.asarray(values, np.float32)
    values = values.reshape(-1, *values.shape[-2:])
    bands, rows, columns = values.shape
    placing = rasterio.Affine(cell, 0, west, 0, *((cell, north - rows * cell) if upward else (-cell, north)))
    profile = {"driver": driver, "width": columns, "height": rows, "count": bands, "dtype": "float32", "nodata": -1}
    with rasterio.open(path, "w", crs=crs, transform=placing, **profile) as file:
        file.write(values[:, ::-1] if upward else values)
    return path


def coast():
    """A stretch of land with a richer northern half, then a sea that no animal crosses, then an island."""
    values = np.ones((6, 24))
    values[:3], values[:, 12:21] = 3, -1
    return values


def evaluate(method="simulation", **options):
    return epiroam.evaluate("population", method, seed=SEED, **{"replicates": 30} | ANIMALS | options)


@pytest.mark.parametrize("homes", ["random", "grid"])
@pytest.mark.parametrize("form", [{}, {"upward": True}, {"driver": "AAIGrid"}], ids=["tiff", "south-up", "ascii"])
def test_homes_follow_the_habitat(tmp_path, homes, form):
    run = evaluate("outbreak", habitat=raster(tmp_path / "map", coast(), **form), homes=homes, density=3e-3, duration=0)
    x, y = run["home_x"].values - WEST, NORTH - run["home_y"].values
    assert len(x) == 30 * 15 * 12
    assert not ((x > 1200) & (x < 2100)).any()
    assert (y < 300).mean() == pytest.approx(0.75, abs=0.025)
    assert run["infection_time"].argmin("animal") == np.hypot(x - 150, y - 150).argmin()


@pytest.mark.parametrize("method", ["simulation", "network"])
def test_edges_are_open_and_maps_are_in_place(tmp_path, method):
    result = evaluate(method, habitat=raster(tmp_path / "map.tif", coast()))
    risk, arrival = result["infection_risk"], result["arrival_time"]
    assert risk.dims == ("y", "x")
    assert risk.sel(x=WEST + 650, y=NORTH - 150) > 0.7
    assert risk.sel(x=slice(WEST + 1200, WEST + 2100)).isnull().all()
    assert (risk.sel(x=slice(WEST + 2100, None)) == 0).all()
    assert (arrival.sel(x=WEST + 150, y=NORTH - 150) == arrival.min()).item()
    weighted = (risk * result["home_density"]).sum() / result["home_density"].sum()
    assert weighted.item() == pytest.approx(result["final_fraction"].item(), rel=0.03)
    assert "NaN" in result["status"].item()


def test_a_mapped_zone_from_coast_to_coast_has_a_far_side(tmp_path):
    land, zone = np.ones((8, 12)), np.zeros((8, 12))
    land[[0, -1]], zone[1:-1, 4:10] = -1, 1
    options = {"habitat": raster(tmp_path / "land.tif", 2 * land.clip(-0.5))}
    (west,), (north,) = transform("EPSG:32632", "EPSG:25832", [WEST], [NORTH])
    maps = raster(tmp_path / "a.tif", zone), raster(tmp_path / "b.tif", zone, west=west, north=north, crs="EPSG:25832")
    for control in maps:
        results = [evaluate(**options, vaccinated_fraction=share, control_map=control) for share in (0, 1)]
        assert results[0]["breach_probability"] > 0.7
        assert results[1]["breach_probability"] == 0
        assert (results[1]["control_zone"] == zone).all()
        assert results[1]["infection_risk"].where(zone > 0).max() == 0
    zone[3] = 0
    leaky = evaluate(**options, vaccinated_fraction=1, control_map=raster(tmp_path / "c.tif", zone))
    assert "no home lies beyond the control zone" in leaky["status"].item()


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({"cell": 0.01, "west": 9, "north": 49, "crs": "EPSG:4326"}, "in degrees .* EPSG:32632"),
        ({"cell": 0.01, "west": 9, "north": 49, "crs": None, "driver": "AAIGrid"}, "look like degrees"),
        ({"cell": 0.25, "west": 9, "north": 49, "crs": None}, "seems to be in degrees"),
        ({"crs": "EPSG:3857", "north": 6_400_000}, "1.55 times their true size"),
        ({"values": [[1, -9999]]}, "the value -9999"),
        ({"values": [[0, -1]]}, "every cell is 0"),
        ({"values": np.ones((3, 2, 2))}, "3 bands"),
    ],
)
def test_a_raster_that_cannot_be_used_is_refused_with_the_cause(tmp_path, form, message):
    with pytest.raises(ValueError, match=message):
        evaluate(habitat=raster(tmp_path / "map", **{"values": coast()} | form), first_x="auto", first_y="auto")


def test_other_mistakes_are_named(tmp_path):
    habitat, table = raster(tmp_path / "map.tif", coast()), tmp_path / "homes.csv"
    table.write_text("animal,home_x,home_y,diffusion\na,0,0,\nb,1,1,-2\n")
    for options, message in (
        ({"habitat": table}, "homes.csv: it cannot be read as a GeoTIFF"),
        ({"homes_file": table}, "homes.csv:3: diffusion: -2 must be finite and above 0"),
        ({"habitat": habitat, "homes_file": table}, "keep one"),
        ({"habitat": habitat, "first_x": 9.1, "first_y": 48.7}, "far outside the landscape"),
        ({"habitat": habitat, "control_map": raster(tmp_path / "far.tif", [[1]], west=400_000)}, "same coordinates"),
        ({"width": 1000, "height": 1000}, "need a habitat or a homes_file"),
        ({}, "needs a value for width, height"),
    ):
        with pytest.raises(ValueError, match=re.escape(message)):
            evaluate(**options)


def test_a_table_of_homes_needs_no_density_or_movement(tmp_path):
    table = tmp_path / "homes.csv"
    table.write_text("animal,home_x,home_y,diffusion,attraction\na,500,10,2,1\nb,501,10,,\nc,900,10,4,3\n")
    given = {"homes_file": table, "contact_rate": 5, "contact_radius": 0.5, "first_x": 500, "duration": 200}
    result = epiroam.evaluate("population", "simulation", replicates=5, **given)
    assert (result["diffusion"], result["attraction"]) == (3, 2)
    assert result["final_fraction"] == pytest.approx(2 / 3)
    table = table.rename(tmp_path / "placed.csv")
    table.with_suffix(".prj").write_text(rasterio.CRS.from_epsg(32632).to_wkt())
    point = space_of(MODEL).point(given | {"homes_file": File(table)}, ())
    (path,) = MODEL.exports[0].write(point, {"infection_risk": result["infection_risk"].values}, tmp_path / "map")
    with rasterio.open(path) as file:
        assert file.crs == "EPSG:32632"
        assert [value.item() for value in file.sample([(500.5, 10), (900, 10)])] == [1, 0]
    given["homes_file"] = table
    with pytest.raises(ValueError, match="all have the same range"):
        epiroam.evaluate("population", "network", **given)


def test_a_run_leaves_geotiffs_in_place_and_draws_them(bench):
    raster(bench.folder / "map.tif", coast())
    parameters = ANIMALS | {"habitat": "map.tif", "recovery_rate": [0.3, 0.5]}
    bench.write(a={"model": "population", "methods": ["simulation"], "parameters": parameters, "replicates": 5})
    bench.shell(sys.executable, "-m", "epiroam", "run", "--cores", "1")
    data, folder = bench.dataset().sel({"method": "simulation"}), bench.results / "a"
    rows = list(csv.DictReader((folder / "maps" / "index.csv").read_text().splitlines()))
    assert len(rows) == 4
    for row in rows:
        with rasterio.open(folder / "maps" / row["file"]) as file:
            assert (file.crs, file.bounds) == ("EPSG:32632", (WEST, NORTH - 600, WEST + 2400, NORTH))
            expected = data[file.descriptions[0]].sel(recovery_rate=float(row["recovery_rate"]))
            np.testing.assert_array_equal(file.read(1), expected.astype(np.float32))
            assert file.xy(1, 2) == (data["x"][2], data["y"][1])
    assert (folder / "figures" / "risk_map.png").exists()


def test_the_fox_maps_are_those_of_their_script(tmp_path):
    runpy.run_path(str(ROOT / "scripts/fox_maps.py"))["write_maps"](tmp_path)
    for name in ("foxes-habitat.tif", "foxes-band.tif"):
        with rasterio.open(tmp_path / name) as made, rasterio.open(ROOT / "config/examples" / name) as shipped:
            assert (made.transform, made.scales) == (shipped.transform, shipped.scales)
            np.testing.assert_array_equal(made.read(), shipped.read())
