"""Configs that extend others, and null."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiroam.common.errors import BadInput
from epiroam.config import document
from tests.modelling.projects import write_files, write_model

BASE = """seed: 7
studies:
  a:
    model: m.py
    cases: rows.csv
    parameters: {other: a.txt}
  b: {model: m.py, parameters: {x: {from: 1, to: 3, step: 1}, table: a.txt, other: a.txt}}
  c: {model: m.py}
"""


@pytest.fixture
def base(bench):
    fields = "table: File = parameter('t'); other: File = parameter('o')"
    files = {"base_yaml": BASE, "a_txt": "1", "rows_csv": "x,table\n1,a.txt\n", "middle_yaml": "extends: base.yaml"}
    write_model(bench.folder / "base", "return {'y': 1}", fields=fields, **files)
    write_files(bench.folder, a_txt="2")
    return bench


def test_a_config_edits_what_it_extends_and_each_path_starts_from_its_own_file(base):
    base.write(
        "extends: base/middle.yaml\nstudies:\n  c: null\n  b: {parameters: {x: {step: ~, count: 2}, table: a.txt}}"
    )
    first, second = base.load().studies
    assert (first.seed, second.grid.axes) == (7, {"x": [1, 3]})
    texts = [(point.table.read_text(), point.other.read_text()) for s in (first, second) for point in s.points()]
    assert texts == [("1", "1"), ("2", "1"), ("2", "1")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("extends: base/base.yaml", r"base.yaml:8: studies.c.parameters: m needs a value for x"),
        ("seed: 1\nextends: lost.yaml", r"config.yaml:2: extends: there is no file .*lost.yaml"),
        ("extends: [a, b]", "config.yaml:1: extends: expected the path of one config, not a list"),
        ("extends: loop.yaml", "loop.yaml:1: extends: these configs extend each other in a circle"),
    ],
)
def test_errors_name_the_file_that_is_wrong(base, text, message):
    write_files(base.folder, loop_yaml="extends: ./config.yaml")
    with pytest.raises(BadInput, match=message):
        base.write(text).load()


def test_null_in_an_override_makes_room_for_a_group(bench):
    bench.write("studies: {a: {model: toy.py, parameters: {rate: 1}}, b: {model: toy.py}}")
    bench.overrides = ["studies.b=null", "studies.a.parameters={rate: null, load: 8}"]
    (only,) = bench.load().studies
    assert next(only.points()).rate == 2


@given(st.sets(st.sampled_from("abcde"), min_size=1), st.data())
def test_null_removes_its_key_and_no_other(keys, data):
    gone = data.draw(st.sampled_from(sorted(keys)))
    tree = document.parse("top: {" + ", ".join(f"{key}: 1" for key in sorted(keys)) + "}", "file")
    assert set(document.merged(tree, document.parse_override(f"top.{gone.upper()}=null"))["top"]) == keys - {gone}
    assert set(tree["top"]) == keys
