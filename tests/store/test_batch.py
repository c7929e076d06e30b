"""Batch files as Zarr, and larger than memory."""

import tracemalloc

import numpy as np
import pytest
import zarr
from hypothesis import given, settings
from hypothesis import strategies as st

from epiroam.store import chunks
from epiroam.store.batch import Batch, Unit, write_batch


@settings(max_examples=25, deadline=None)
@given(st.lists(st.integers(0, 20), min_size=1, max_size=6), st.sampled_from(["<f8", "<i2", "|b1"]))
def test_zarr_reads_what_was_written_across_chunks(tmp_path_factory, lengths, dtype):
    path = tmp_path_factory.mktemp("batch") / "b.zip"
    arrays = [(np.arange(2 * n).reshape(2, n).T % 7).astype(dtype) for n in lengths]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chunks, "_COLUMN_CHUNK", 16)
        write_batch(path, (Unit(bytes(16), 0, 1, {"x": x, "row": float(row)}) for row, x in enumerate(arrays)))
    batch = Batch(path)
    for row in [*range(len(arrays)), *reversed(range(len(arrays)))]:
        np.testing.assert_array_equal(batch.unit(row).values["x"], arrays[row], strict=True)
    with zarr.storage.ZipStore(path, mode="r") as store:
        group = zarr.open_group(store, mode="r", use_consolidated=False)
        assert group.attrs["columns"] == [["x", dtype, 2], ["row", "<f8", 0]]
        np.testing.assert_array_equal(group["data_0"][:], np.concatenate([x.ravel() for x in arrays]), strict=True)
        assert group["layout_0"][:].tolist() == [[2 * n, n, 2] for n in lengths]
        assert group["data_1"][:].tolist() == list(range(len(arrays)))
        assert group["index"][:, 2:].tolist() == [[0, 1]] * len(arrays)


def test_a_batch_is_written_and_read_a_unit_at_a_time(tmp_path):
    rng, units, each = np.random.default_rng(0), 60, 100_000
    tracemalloc.start()
    try:
        write_batch(tmp_path / "b.zip", (Unit(bytes(16), 0, each, {"x": rng.random(each)}) for _ in range(units)))
        batch, again = Batch(tmp_path / "b.zip"), np.random.default_rng(0)
        assert all(np.array_equal(batch.unit(row).values["x"], again.random(each)) for row in range(units))
        assert tracemalloc.get_traced_memory()[1] < units * each * 8 / 3
    finally:
        tracemalloc.stop()
