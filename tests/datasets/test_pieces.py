"""Datasets are written, read and judged a piece at a time, and the size of the pieces changes nothing."""

import io
import json
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import epiroam
from epiroam.datasets import zarr_format, zarr_reader
from epiroam.datasets.contents import Contents
from epiroam.datasets.reading import open_lazily
from epiroam.datasets.spool import Spool
from epiroam.datasets.zarr_writer import write_dataset
from epiroam.report import agreement, tables
from epiroam.report.archive.verify import verify_archive
from epiroam.report.products import write_products
from epiroam.store import chunks
from epiroam.store.batch import Batch
from epiroam.store.container import Damaged
from epiroam.store.index import stored_batches
from epiroam.store.reader import Reader
from tests.bench import study

shapes = st.tuples(st.integers(0, 3), st.integers(1, 3))


def assembled(bench, name):
    reader = Reader(bench.results, "toy", stored_batches(bench.results, "toy"))
    return write_products(bench.load().studies[0], reader, {}, bench.folder / name)


@settings(max_examples=60)
@given(st.lists(st.none() | shapes | st.just((3, 3)), min_size=1, max_size=6).filter(any), st.data())
def test_a_spool_pads_whatever_range_is_read(rows, data):
    expected = np.full((len(rows), 3, 3), np.nan)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chunks, "_COLUMN_CHUNK", 32)
        spool = Spool(2, io.BytesIO())
    for row, shape in enumerate(rows):
        if shape:
            expected[row, : shape[0], : shape[1]] = values = 10 * row + np.arange(np.prod(shape)).reshape(shape[::-1]).T
            spool.put(row, values)
    start, stop = sorted(data.draw(st.tuples(*[st.integers(0, expected.size)] * 2)))
    np.testing.assert_array_equal(spool.padded((3, 3))(start, stop), expected.ravel()[start:stop])


def test_small_pieces_give_what_one_piece_gives(bench, monkeypatch):
    grid = {"rate": [0.5, 1, 2], "size": [2, 3], "part": [1, 3], "kind": ["fair", "biased"]}
    bench.write(a=study(parameters=grid, times=[0, 1, 2], keep_samples=True, replicates=7)).run()
    whole = assembled(bench, "whole")
    for module, name, size in (
        (chunks, "_COLUMN_CHUNK", 40),
        (zarr_format, "_CHUNK_CELLS", 65),
        (zarr_format, "_HASHED_CELLS", 11),
        (agreement, "_CELLS_AT_A_TIME", 25),
        (tables, "_ROWS_AT_A_TIME", 21),
    ):
        monkeypatch.setattr(module, name, size)
    cut = assembled(bench, "cut")
    assert json.dumps(cut.digest) == json.dumps(whole.digest)
    assert whole.digest["findings"]
    assert cut.paths[1].read_bytes() == whole.paths[1].read_bytes()
    xr.testing.assert_identical(epiroam.open_study(cut.paths[0]), bench.dataset())
    xr.testing.assert_identical(xr.open_zarr(cut.paths[0], consolidated=False).load(), bench.dataset())


def test_a_lazy_dataset_selects_as_a_loaded_one(tmp_path, monkeypatch):
    monkeypatch.setattr(zarr_format, "_CHUNK_CELLS", 8)
    monkeypatch.setattr(zarr_reader, "_LOADED_CELLS", 0)
    values = np.arange(105.0).reshape(5, 7, 3)
    values[1] = np.nan
    data = xr.Dataset({"x": (("a", "b", "c"), values)}, {"on": True, "word": ("c", ["é", "", "three"])})
    write_dataset(Contents.of(data), tmp_path / "data.zarr")
    assert not list(tmp_path.glob("data.zarr/x/1.*"))
    lazy = open_lazily(tmp_path)
    pointwise = {"a": xr.Variable("k", [4, 0]), "b": xr.Variable("k", [1, 6])}
    for choice in ({}, {"a": -1, "c": 0}, {"a": [3, 1, 3], "b": slice(None, None, -2)}, {"b": []}, pointwise):
        xr.testing.assert_identical(lazy["x"].isel(choice), data["x"].isel(choice))
    xr.testing.assert_identical(xr.open_zarr(tmp_path / "data.zarr")["x"].load(), data["x"])
    chunk = tmp_path / "data.zarr/x/4.0.0"
    chunk.write_bytes(chunk.read_bytes()[:-5] + b"?" + chunk.read_bytes()[-4:])
    assert lazy["x"][0, 0, 1] == 1
    with pytest.raises(ValueError, match="is damaged"):
        lazy["x"][4].load()


def test_damage_that_assembling_meets_names_its_file_and_leaves_the_last_dataset(bench):
    bench.write(a=study()).run()
    before, path = bench.dataset(), bench.store_files()[0]
    reader = Reader(bench.results, "toy", stored_batches(bench.results, "toy"))
    path.write_bytes(b"?" + path.read_bytes()[1:])
    with pytest.raises(Damaged, match=path.name) as caught:
        write_products(bench.load().studies[0], reader, {}, bench.results / "a")
    assert caught.value.path == path
    xr.testing.assert_identical(bench.dataset(), before)


def test_scalars_from_several_files_land_at_their_points_and_are_timed_once(bench):
    for rates in ([2000, 2], [1, 2000, 4, 2]):
        bench.write(a=study(parameters={"rate": rates, "kind": ["fair", "biased"]}, methods=["theory"])).run()
    data = bench.dataset().isel(method=0)
    assert (data["mean_time"] == 1.2 / data["rate"]).all()
    assert (data["status"] == xr.where(data["rate"] > 1000, "done, flagged: too fast", "done")).all()
    batches = [Batch(path) for path in bench.store_files()]
    seconds = [batch.unit(row).seconds for batch in batches for row in range(len(batch.index))]
    assert (len(batches) > 1, len(seconds)) == (True, 4)
    assert assembled(bench, "again").seconds == pytest.approx(sum(seconds))


def peak_of(function):
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_only_opening_a_study_takes_the_memory_of_its_data(bench, monkeypatch):
    monkeypatch.setattr(zarr_format, "_CHUNK_CELLS", 2**16)
    monkeypatch.setattr(zarr_reader, "_LOADED_CELLS", 2**17)
    grid, times = {"rate": {"from": 1, "to": 100, "step": 1}}, {"from": 0, "to": 1, "count": 1000}
    bench.write(a=study(parameters=grid, methods=["simulation"], times=times, replicates=80, keep_samples=True)).run()
    size = 100 * 1000 * 80 * 8
    assert peak_of(lambda: assembled(bench, "again")) < size / 3
    # The explorer's page takes 35 MB to make, whatever the data. Loading the data would take all of `size`.
    assert peak_of(lambda: bench.call("archive", "--output", "a.zip")) < 0.8 * size
    assert peak_of(lambda: verify_archive(bench.folder / "a.zip", 0, [])) < size / 3
    assert size < peak_of(bench.dataset) < 1.1 * size


def test_assembling_imports_no_large_library():
    code = "import sys, epiroam.report.products; print({'pandas', 'scipy', 'xarray', 'zarr'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
