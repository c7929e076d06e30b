import json
import shutil
from pathlib import Path

import pytest

from epiroam.config.points import space_of
from epiroam.modelling.registry import load_named
from epiroam.store.keys import Keys

RELEASED = Path(__file__).parent / "released"


def test_what_the_first_release_stored_is_found_and_can_be_added_to(bench):
    shutil.copytree(RELEASED / "store", bench.results / "_store")
    assert bench.write((RELEASED / "config.yaml").read_text()).plan().tallies["a"].missing == 0
    bench.overrides = ["studies.a.figures=[]"]
    bench.run()
    data = bench.dataset().sel({"method": ["network", "simulation"]})
    for name, values in json.loads((RELEASED / "expected.json").read_text()).items():
        assert data[name].values.ravel() == pytest.approx(values)
    assert (data[["exposed", "empty", "breach_probability"]] == 0).to_array().all()
    assert data["status"].str.contains("stored without secondary_cases").all()

    bench.overrides.append("studies.a.replicates=6")
    bench.run()
    data = bench.dataset().sel({"method": ["network", "simulation"]})
    assert (data["replicates"] == 6).all()
    assert data["final_fraction"].notnull().all()


def test_the_former_automatic_step_given_by_hand_is_a_point_of_its_own():
    loaded = load_named("population")
    values = {"width": 120, "height": 40, "density": 0.008, "attraction": 2, "diffusion": 200, "contact_radius": 1}
    points = [
        space_of(loaded.model).point(values | {"contact_rate": 30} | step, ()) for step in ({}, {"time_step": 0.01})
    ]
    assert [point.matched for point in points] == [True, False]
    assert len(set(map(Keys(loaded, loaded.method("simulation"), (), 0).key, points))) == 2
