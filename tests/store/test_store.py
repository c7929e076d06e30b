"""Keys, merging, packing, and damage to the store."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from epiroam.config.points import space_of
from epiroam.modelling.registry import load_file
from epiroam.store.batch import Batch, Unit, write_batch
from epiroam.store.index import Block, batch_path, cover
from epiroam.store.keys import Keys
from epiroam.store.reader import Reader
from tests.bench import study
from tests.support import DATA

TOY = load_file(DATA / "toy.py")
spans = st.tuples(st.integers(0, 30), st.integers(1, 15)).map(lambda span: (span[0], sum(span)))
points = st.fixed_dictionaries({"rate": st.sampled_from([0.1, 1, 1.00000000001]), "size": st.integers(1, 3)})


def key_of(values, method="simulation", seed=0):
    space = space_of(TOY.model)
    point = space.point({name: space.inputs[name].read(value) for name, value in values.items()}, ())
    return Keys(TOY, TOY.method(method), (), seed).key(point)


@given(points, points)
def test_keys_are_equal_just_where_the_points_are(first, second):
    assert (key_of(first) == key_of(second)) == (first == second)


@given(points, st.integers(1, 99))
def test_a_key_has_no_spelling_and_a_formula_no_seed(values, seed):
    respelled = {"size": float(values["size"]), "kind": "FAIR", "rate": f"{values['rate'] * (1 + 1e-15):.17e}"}
    assert key_of(values) == key_of(respelled) != key_of(values, seed=seed)
    assert key_of(values, "exact") == key_of(values, "exact", seed) != key_of(values, "theory")


@given(st.lists(spans, max_size=6), st.integers(1, 40))
def test_gaps_are_exactly_what_no_block_holds(stored, count):
    gaps = cover([Block(*span, "", 0) for span in stored], count)[1]
    missing = [k for k in range(count) if not any(start <= k < stop for start, stop in stored)]
    assert [k for gap in gaps for k in range(*gap)] == missing


@given(st.lists(spans, min_size=1, max_size=6), st.integers(1, 40))
def test_overlapping_blocks_merge_with_each_replicate_once(tmp_path_factory, stored, count):
    results, key = tmp_path_factory.mktemp("store"), bytes(range(16))
    write_batch(batch_path(results, "toy", "b"), [Unit(key, *span, {"k": np.arange(*span)}) for span in stored])
    merged = [k for unit in Reader(results, "toy", ["b"]).replicates(key, count) for k in unit.values["k"]]
    assert merged == [k for k in range(count) if any(start <= k < stop for start, stop in stored)]


def test_a_batch_keeps_values_of_any_shape_and_type(tmp_path):
    values = [{"x": np.inf, "y": np.eye(2)}, {"y": np.empty((0, 3)), "z": np.array([True])}, {}]
    write_batch(tmp_path / "b.zip", [Unit(bytes([n]) * 15 + b"\0", 0, 1, v, "odd") for n, v in enumerate(values)])
    for row, expected in enumerate(values):
        unit = Batch(tmp_path / "b.zip").unit(row)
        assert (unit.key, unit.flag) == (bytes([row]) * 15 + b"\0", "odd")
        np.testing.assert_equal(unit.values, expected)


@pytest.mark.parametrize("harm", [lambda data: data[:-99], lambda data: data[:300] + b"?" + data[301:], lambda _: b""])
def test_a_damaged_file_is_reported_and_recomputed(bench, harm):
    bench.write(a=study(methods=["simulation"])).run()
    before, (file,) = bench.dataset(), bench.store_files()
    file.write_bytes(harm(file.read_bytes()))
    assert f"{file.name} is damaged" in bench.call("plan")[1]
    bench.calls()
    bench.run()
    assert bench.calls() == {"simulation": 40}
    xr.testing.assert_identical(bench.dataset(), before)
    assert not bench.plan().damaged


def test_clean_asks_and_keeps_what_any_config_needs(bench):
    bench.write(a=study(parameters={"rate": [1, 2, 3]})).run()
    bench.write(a=study(parameters={"rate": 2})).config.rename("other.yaml")
    bench.write(a=study(parameters={"rate": 1}))
    before = bench.store_files()
    assert "Nothing was removed" in bench.call("clean", "config.yaml", "other.yaml")[1]
    assert bench.store_files() == before
    assert "Removed 3 units" in bench.call("clean", "config.yaml", "other.yaml", answer="y\n")[1]
    bench.calls()
    bench.write(a=study(parameters={"rate": [1, 2, 3]})).run()
    assert bench.calls() == {"theory": 1, "exact": 1, "simulation": 20}


def test_clean_removes_nothing_if_a_config_is_bad(bench):
    bench.write(a=study()).run()
    before = bench.store_files()
    assert bench.write(a=study(methods=["nothing"])).call("clean", "config.yaml", "--yes")[0] == 2
    assert bench.store_files() == before
