"""Users' models that once went wrong quietly, through the real command. One config holds them all."""

import json

import numpy as np
import pytest
import xarray as xr

from tests.bench import EPIROAM, Bench
from tests.modelling.projects import own, write_files, write_model

TOP = "import os\nfrom pathlib import Path\nfrom typing import Literal\nimport numpy as np"
LOUD = "print('loading'); os.system('echo from a program')"
# Each study's model, and the parameters that it is run at.
MODELS = {
    "helper": ({"body": "return {'y': rates.scale(point.x)}", "top": "import rates"}, {}),
    "data": ({"body": "return {'y': point.x * float(open('rate.txt').read())}"}, {}),
    "commented": ({"body": "return {'y': [rng.random() for rng in streams]}", "simulation": True}, {}),
    "loud": (
        {"body": "return {'y': 1}", "top": f"{TOP}\n{LOUD}", "fields": "def conflict(self): print('asked')"},
        {"x": 1},
    ),
    "masked": (
        {
            "body": "return {'y': np.ma.masked_less([1 - 999 * (rng.random() < 0.3) for rng in streams], 0)}",
            "simulation": True,
        },
        {"x": 1},
    ),
    "lacking": (
        {"body": "return [{'y': None}, {}, {'y': np.nan}, {'y': np.ma.masked}][int(point.x)]"},
        {"x": [0, 1, 2, 3]},
    ),
    "nan": (
        {"body": "return {'y': [np.nan if rng.random() < 0.3 else 1 for rng in streams]}", "simulation": True},
        {"x": 1},
    ),
    "choices": (
        {"body": "return {'y': 'rR'.index(point.k) + point.n % 10 * 10}", "fields": "k: Literal['R', 'r']; n: int"},
        {"x": 1, "k": ["R", "r"], "n": {"from": 1700000000001, "to": 1700000000004, "step": 1}},
    ),
    "complex": ({"body": "return {'y': np.emath.sqrt(point.x)}"}, {"x": [-1, 4]}),
    "seeded": (
        {
            "body": "return {'y': [np.random.exponential() for _ in streams]}",
            "top": f"{TOP}\nnp.random.seed(1)",
            "simulation": True,
        },
        {"x": 1},
    ),
}
EDITED = ("helper", "data", "commented")
FURTHER = ["--config", *(f"studies.{name}.parameters.x=[1,2,3]" for name in ("helper", "data"))]


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("cases"))
    studies = {}
    for name, (model, parameters) in MODELS.items():
        write_model(bench.folder / name, **{"top": TOP} | model)
        studies[name] = own(**parameters) | {"model": f"{name}/m.py", "replicates": 20}
    write_files(bench.folder, helper__rates_py="def scale(x): return 2 * x", data__rate_txt="2")
    bench.write(**{name: studies[name] for name in EDITED}).run()
    bench.first = {name: bench.dataset(name) for name in EDITED}
    bench.write(**studies)

    write_files(bench.folder, helper__rates_py="def scale(x): return 300 * x", data__rate_txt="300")
    model = bench.folder / "commented/m.py"
    addition = "('x')  # A note.\n    k: float = parameter('k', default=1.0, added=True)"
    model.write_text('"""About."""\n' + model.read_text().replace('("x")', addition))
    bench.planned = bench.shell("sh", "-c", '"$@" 2> errors', "sh", *EPIROAM, "plan", "--json", *FURTHER)
    bench.shell(*EPIROAM, "run", "--cores", "1", *FURTHER, status=1)
    return bench


def column(dataset, name="y"):
    return dataset[name].values.ravel().tolist()


@pytest.mark.parametrize("name", ["helper", "data"])
def test_an_edit_to_a_helper_or_to_data_leaves_nothing_stale(story, name):
    assert (column(story.first[name]), column(story.dataset(name))) == ([2, 4], [300, 600, 900])


def test_the_plan_is_json_whatever_a_model_prints_and_harmless_edits_are_free(story):
    missing = {name: study["missing"] for name, study in json.loads(story.planned)["studies"].items()}
    assert [missing[name] for name in EDITED] == [3, 3, 0]
    assert column(story.dataset("commented")) == column(story.first["commented"])
    assert "rate.txt has changed" in (story.folder / "errors").read_text()


def test_masks_are_honoured_and_no_nan_is_plainly_done(story):
    masked, nan, lacking = (story.dataset(name) for name in ("masked", "nan", "lacking"))
    assert column(masked) == [1]
    assert masked.status.str.match(r"done, flagged: y is masked in \d+ of 20 replicates").all()
    assert nan.status.str.match(r"done, flagged: y is NaN in \d+ of 20 replicates").all()
    assert np.isnan(lacking.y).all()
    assert [text.removeprefix("done, flagged: the method ") for text in column(lacking, "status")] == [
        "gave no number for y",
        "did not return y",
        "gave no number for y",
        "masked y",
    ]


def test_a_complex_value_and_a_global_generator_fail_their_points(story):
    failed, done = column(story.dataset("complex"), "status")
    assert (failed.startswith("failed: ValueError: y is complex"), done) == (True, "done")
    assert (
        story.dataset("seeded").status.str.match("failed: .*Draw each replicate from its generator in `streams`").all()
    )


def test_choices_and_large_whole_numbers_reach_the_model_exactly(story):
    assert column(story.dataset("choices")) == [11, 21, 31, 41, 10, 20, 30, 40]


def test_a_dataset_can_be_saved_again_by_xarray_alone(story, tmp_path):
    opened = xr.open_zarr(story.results / "choices/data.zarr")
    opened.drop_encoding().to_zarr(tmp_path / "copy.zarr", zarr_format=2)
    xr.testing.assert_equal(xr.open_zarr(tmp_path / "copy.zarr").load(), opened.load())


def test_a_run_leaves_no_frozen_copies(story):
    assert not (story.results / "_work/copies").exists()
