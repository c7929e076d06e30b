import itertools

import pytest

import epiroam
from epiroam.models.restricted_movement.limits import LIMIT_NAMES
from tests.models.restricted_movement.literal import minimum_speed

RANGES = {"susceptible_diffusion": 1, "susceptible_attraction": 1}


def evaluate(method, **point):
    return epiroam.evaluate("restricted_movement", method, **RANGES | point)


@pytest.mark.parametrize(("attraction", "rate"), list(itertools.product([1e-3, 1, 1e3], [1e-2, 3, 1e3])))
def test_the_minimum_speed_is_right_to_seven_digits_over_the_whole_range(attraction, rate):
    for diffusion, removal in ((0, 0), (0.2, 0.5), (1, 0.999)):
        point = {"transmission_rate": rate, "removal_rate": removal * rate, "diffusion": diffusion}
        point |= {"attraction": attraction, **RANGES}
        assert evaluate("theory", **point)["speed"].item() == pytest.approx(minimum_speed(**point)[0], rel=1e-7)


@pytest.mark.parametrize("removal", [1, 3])
def test_there_is_no_wave_once_removal_matches_transmission(removal):
    result = evaluate("theory", transmission_rate=1, removal_rate=removal, diffusion=1, attraction=1)
    assert (result["speed"], LIMIT_NAMES[int(result["limit"])]) == (0, "no wave")


@pytest.mark.parametrize(
    ("limit", "point"),
    [
        ("near_extinction", {"transmission_rate": 1, "removal_rate": 0.9999, "diffusion": 1}),
        ("distributed_contacts", {"transmission_rate": 1e-4, "removal_rate": 2e-5, "diffusion": 1}),
        ("distributed_infectives", {"transmission_rate": 1e4, "removal_rate": 1e3, "diffusion": 1}),
        ("fast_transmission", {"transmission_rate": 1e5, "removal_rate": 2e4, "diffusion": 0.05}),
    ],
)
def test_each_limit_is_reached_and_named_in_its_corner(limit, point):
    theory, formula = evaluate("theory", attraction=1, **point), evaluate(limit, attraction=1, **point)
    assert LIMIT_NAMES[int(theory["limit"])] == limit
    assert theory[f"{limit}_deviation"].item() == pytest.approx((formula["speed"] / theory["speed"]).item() - 1)
    assert abs(theory[f"{limit}_deviation"]) < 1e-3


def test_the_printed_advective_limit_stays_high_and_is_flagged_outside_its_range():
    point = {"diffusion": 0, "attraction": 1}
    far = evaluate("theory", transmission_rate=1e6, **point)
    assert far["advective_deviation"].item() == pytest.approx(0.5 / 0.45125623 - 1, abs=1e-4)
    assert "outside its range" in evaluate("advective", transmission_rate=0.1, **point)["status"].item()


def test_without_attraction_the_wave_is_fishers_and_the_limit_of_a_weak_one():
    point = {"transmission_rate": 3, "removal_rate": 1, "diffusion": 0.5}
    free = epiroam.evaluate("restricted_movement", "theory", attraction=0, **point)
    assert (free["speed"], free["steepness"], LIMIT_NAMES[int(free["limit"])]) == (2, 2, "distributed_infectives")
    assert minimum_speed(attraction=1e-5, **point, **RANGES) == pytest.approx((2, 2), rel=1e-5)
    for limit in ("near_extinction", "distributed_infectives", "fast_transmission"):
        assert evaluate(limit, attraction=0, **point)["speed"] == 2


@pytest.mark.parametrize(
    ("method", "point", "reason"),
    [
        ("distributed_contacts", {"attraction": 0}, "needs an attraction above 0"),
        ("theory", {"attraction": 0, "diffusion": 0}, "infectives never move"),
        ("theory", {"susceptible_attraction": 0}, "infinitely far from home"),
        ("profile", {}, "needs times"),
        ("profile", {"times": [60]}, "end sooner"),
    ],
)
def test_what_has_no_answer_says_why(method, point, reason):
    with pytest.raises(ValueError, match=reason):
        evaluate(method, **{"transmission_rate": 1, "diffusion": 1, "attraction": 1} | point)
