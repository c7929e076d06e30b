"""Each NaN of the papers' models comes with its own reason."""

import pytest

import epiroam

PAIR = {"diffusion": 0.5, "attraction": 1, "home_distance": 1, "contact_rate": 5, "contact": "point"}
WAVE = {"transmission_rate": 1, "diffusion": 1, "attraction": 1}
RANGES = {"range_size": 6, "overlap": 2}


@pytest.mark.parametrize(
    ("model", "method", "options", "reason"),
    [
        ("territory_pair", "simulation", RANGES | {"replicates": 1}, "one replicate"),
        ("territory_chain", "theory", RANGES, "starts at walker 3"),
        ("tethered_pair", "theory", PAIR | {"contact_rate": 0}, "no optimum where the rate is 0"),
        ("tethered_pair", "theory", PAIR | {"contact": "range", "contact_radius": 0.3, "attraction": 0}, "steady"),
        ("tethered_pair", "simulation", PAIR | {"lifetime": 0.3}, "had not infected"),
        ("restricted_movement", "theory", WAVE | {"removal_rate": 2}, "no wave"),
        ("restricted_movement", "near_extinction", WAVE | {"removal_rate": 2}, "no wave"),
        ("restricted_movement", "exact", WAVE | {"duration": 1, "times": [2]}, "beyond the duration"),
        ("restricted_movement", "simulation", WAVE | {"duration": 1, "times": [2]}, "beyond the duration"),
    ],
)
def test_a_gap_is_explained_and_is_no_flag(model, method, options, reason):
    status = epiroam.evaluate(model, method, **options)["status"].item()
    assert status.startswith("done, with gaps: ")
    assert reason in status
