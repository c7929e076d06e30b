"""What a study leaves: data.zarr and summary.csv."""

import csv
import json

import numpy as np
import pytest
import xarray as xr

import epiroam
from epiroam.common.errors import Failure
from epiroam.report.products import write_products
from epiroam.store.index import stored_batches
from epiroam.store.reader import Reader
from tests.bench import study


def rows_of(bench):
    with (bench.results / "a" / "summary.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def test_layout_opens_with_plain_xarray(bench):
    entry = study(parameters={"rate": [2, 1], "size": [2, 3]}, times=[0, 1], keep_samples=True, units={"time": "day"})
    bench.write(a=entry).run()
    data = xr.open_zarr(bench.results / "a" / "data.zarr")
    assert data["mean_time"].dims == ("rate", "size", "method")
    assert data["share_stderr"].dims == ("rate", "size", "method", "time")
    assert data["mean_time_samples"].sizes["replicate"] == 20
    assert data["kind"].item() == "fair"
    assert data["load"].values.tolist() == [[2, 3], [4, 6]]
    assert data["rate"].attrs["units"] == "1/day"
    assert all({"long_name", "units"} <= set(variable.attrs) for variable in data.variables.values())
    assert data["share"].sel({"method": "theory"}).isnull().all()
    np.testing.assert_array_equal(data["stage_time"].sel({"method": "exact", "rate": 1, "size": 2}), [1, 2, np.nan])
    short, full = data["status"].sel({"method": "exact", "rate": 1}).values
    assert (short, full) == ("done", "done")
    assert (data.attrs["format_version"], data.attrs["seed"]) == (1, 1)
    assert json.loads(data.attrs["config"])["parameters"]["rate"] == [1, 2]


def test_a_point_that_breaks_a_rule_is_skipped_and_explained(bench):
    bench.write(a=study(parameters={"rate": 1, "part": [1, 9]}, methods=["exact"])).run()
    assert bench.dataset()["status"].values.ravel().tolist() == ["done", "skipped: part (9) is larger than size (4)"]
    assert "1 result skipped: part (…) is larger" in bench.call("plan")[1]


def test_a_failure_is_marked_and_not_kept(bench):
    (bench.folder / "fail").touch()
    bench.write(a=study(parameters={"rate": [1, 13]})).run()
    data = bench.dataset()
    assert set(data["status"].sel(rate=1).values) == {"done"}
    reasons = {text.replace("replicate 0: ", "") for text in data["status"].sel(rate=13).values}
    assert reasons == {"failed: ArithmeticError: an unlucky rate"}
    assert data["mean_time"].sel(rate=13).isnull().all()
    (bench.folder / "fail").unlink()
    bench.calls()
    bench.run()
    assert bench.calls() == {"theory": 1, "exact": 1, "simulation": 20}
    assert bench.dataset()["mean_time"].notnull().all()


def test_work_that_is_not_stored_is_an_error_unless_it_may_be_pending(bench):
    bench.write(a=study(parameters={"rate": 1})).run()
    wider = bench.write(a=study()).load().studies[0]
    reader, folder = Reader(bench.results, "toy", stored_batches(bench.results, "toy")), bench.folder / "peek"
    with pytest.raises(Failure, match="has gone from the store"):
        write_products(wider, reader, {}, folder)
    counts = write_products(wider, reader, {}, folder, pending=True).digest["counts"]
    assert (counts["done"], counts["pending"], counts["failed"]) == (4, 4, 0)
    data = epiroam.open_study(folder)
    assert data["status"].values.tolist() == [["done"] * 4, ["pending"] * 4]
    assert data["mean_time"].isnull().values.tolist() == [[False] * 4, [True] * 4]


def test_a_flagged_value_is_kept(bench):
    bench.write(a=study(parameters={"rate": 2000}, methods=["theory"])).run()
    data = bench.dataset()
    assert (data["status"].item(), data["mean_time"].item()) == ("done, flagged: too fast", 1.2 / 2000)


def test_summary_compares_with_the_best_reference(bench):
    bench.write(a=study(parameters={"rate": 2})).run()
    rows = {row["method"]: row for row in rows_of(bench)}
    assert [row["reference"] for row in rows.values()] == ["exact", "", "exact", "exact"]
    assert float(rows["theory"]["relative_difference"]) == pytest.approx(0.2)
    value, stderr, z = (float(rows["simulation"][key]) for key in ("value", "stderr", "z_score"))
    assert z == pytest.approx((value - 0.5) / stderr)


@pytest.mark.parametrize("label", ["=1+1", "+1", "-x", "@SUM(A1)", "a;=1", 'a,"=b'])
def test_text_in_the_summary_is_never_a_formula(bench, label):
    bench.write(a=study(parameters={}, cases=[{"label": label, "rate": 1}], methods=["theory"])).run()
    assert rows_of(bench)[0]["label"].replace("'", "") == label
    assert not any(part.startswith(tuple("=+-@")) for part in rows_of(bench)[0]["label"].split(";"))
    assert bench.dataset()["label"].item() == label


def test_a_lost_chunk_is_noticed_and_not_read_as_nan(bench):
    bench.write(a=study()).run()
    (bench.results / "a" / "data.zarr" / "mean_time" / "0.0").unlink()
    with pytest.raises(ValueError, match="mean_time does not match its checksum"):
        bench.dataset()
    bench.run()
    assert bench.dataset()["mean_time"].notnull().all()


def test_open_study_names_the_choices(bench):
    bench.write(a=study(), b=study()).run()
    assert epiroam.open_study(bench.results, study="b").attrs["study"] == "b"
    with pytest.raises(ValueError, match="one of a, b"):
        epiroam.open_study(bench.results)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate": -1}, "rate: -1 is out of range"),
        ({"rat": 1}, "did you mean rate"),
        ({}, "needs a value for rate"),
        ({"rate": 1, "part": 9}, "larger than size"),
        ({"rate": 1, "load": 1}, "both set rate"),
        ({"rate": float("nan")}, "not a number"),
        ({"rate": 1, "replicates": 1e12}, "past the limit"),
        ({"rate": 1, "times": [-1]}, "at least 0"),
        ({"rate": 1e-10}, "never end"),
    ],
)
def test_evaluate_refuses_bad_input(bench, options, message):
    with pytest.raises(ValueError, match=message):
        epiroam.evaluate("toy.py", "simulation", **options)
