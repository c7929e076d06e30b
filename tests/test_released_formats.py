"""What a released version stored must open, whole, in every later one. A new format gets a folder beside the old."""

import shutil

import pytest
import xarray as xr

import epiroam
from epiroam.datasets.reading import ARCHIVE_FORMAT_VERSION
from tests.support import DATA


@pytest.fixture(params=range(1, ARCHIVE_FORMAT_VERSION + 1))
def old(request, bench):
    shutil.copytree(DATA / f"format-{request.param}", bench.folder, dirs_exist_ok=True)
    shutil.copytree("store", bench.results / "_store")
    shutil.unpack_archive("dataset.zip")
    return bench


def test_every_file_of_the_store_is_accepted(old):
    assert len(old.store_files()) == 5
    assert not old.plan().damaged


def test_an_old_model_file_finds_its_stored_results_and_they_give_the_old_dataset(old):
    assert old.plan().tallies["own"].missing == 0
    old.run()
    xr.testing.assert_allclose(old.dataset("own"), epiroam.open_study("archive.zip", study="own"), rtol=1e-12)


def test_a_built_in_model_is_recomputed_only_if_its_version_has_risen(old):
    then, missing = epiroam.open_study("data.zarr"), old.plan().tallies["chain"].missing
    old.run()
    now = old.dataset("chain")
    assert (missing == 0) == (now.attrs["model_versions"] == then.attrs["model_versions"])
    if not missing:
        now["status"] = now["status"].str.replace(", with gaps: .*", "")
        # The exact front is worked out from the point, so an old store gives it too.
        assert now["front"].loc[2, "exact"].values == pytest.approx(now["front"].loc[2, "theory"].values, abs=1.5)
        now["front"].loc[:, "exact"] = float("nan")
        now = now.drop_vars(set(now.coords) - set(then.coords))
        xr.testing.assert_allclose(now[list(then.data_vars)], then, rtol=1e-12)


def test_the_dataset_opens_with_and_without_epiroam(old):
    dataset = epiroam.open_study("data.zarr")
    xr.testing.assert_identical(dataset, epiroam.open_study("archive.zip", study="chain"))
    plain = xr.open_zarr("data.zarr").load()
    xr.testing.assert_equal(dataset, plain)
    assert all(variable.dtype == plain[name].dtype for name, variable in dataset.variables.items())
    assert dataset["link_time"].sel(overlap=2).values == pytest.approx([85.82675215, 90.40630726, 73.58333333])
    assert dataset["status"].sel(overlap=4).values[0] == "skipped: overlap is more than half of range_size"


def test_the_archive_verifies_and_its_results_recompute(old):
    status, output = old.call("verify", "archive.zip", "--recompute", "6", "--model", "waterhole.py")
    assert status == 0, output
