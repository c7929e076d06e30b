import math

import numpy as np
import pytest
from scipy.special import i0e, i1e

import epiroam
from epiroam.config.points import space_of
from epiroam.models.population import MODEL, budget
from epiroam.models.population.contacts import chance_per_step, matched_radius
from epiroam.models.population.scales import hardness
from tests.support import SEED

FOXES = {"width": 60_000, "height": 5000, "density": 4e-6, "diffusion": 4e5, "attraction": 2, "recovery_rate": 0.2}


def point(**values):
    return space_of(MODEL).point(FOXES | values, ())


@pytest.mark.parametrize("x", [1e-6, 0.1, 1, 7, 29.9, 30.1, 1e4])
def test_the_scattering_length_is_the_ratio_of_bessel_functions(x):
    assert hardness(x, 1, 1) == pytest.approx(i0e(x) / (x * i1e(x)), rel=1e-5)


def test_the_cost_does_not_grow_as_the_contact_shrinks_or_strengthens():
    def seconds(radius, rate):
        return budget.simulation_seconds(point(contact_radius=radius, contact_rate=rate), np.empty(0))

    steps = [point(contact_radius=b, contact_rate=3e4 * (2 / b) ** 2).time_step for b in (20, 2, 0.002)]
    assert steps == sorted(steps)
    strong, infinite = (point(contact_radius=50, contact_rate=rate).time_step for rate in (1e6, math.inf))
    assert strong == pytest.approx(infinite, rel=0.05)
    assert seconds(2, 3e4) < 1


def test_the_matched_radius_has_both_limits():
    """A wall that is looked for once a step moves out by 0.5826 steps, and long steps see a share πR² of the plane."""
    wall = point(contact_radius=100, contact_rate=math.inf, time_step=1e-5)
    assert matched_radius(wall, np.array([8e5])) - 100 == pytest.approx(0.5826 * 4, rel=0.02)
    weak = point(contact_radius=2, contact_rate=10, time_step=1)
    assert matched_radius(weak, np.array([8e5])) ** 2 == pytest.approx(10 * 2**2, rel=1e-3)


@pytest.mark.parametrize("step", [0.02, 0.1])
def test_the_matched_disk_agrees_with_a_chance_of_transmission_in_the_same_disk(step):
    """Two derivations: a disk of the matched radius and the true scattering length transmits for certain in a step."""
    small, d = point(contact_radius=2, contact_rate=3e4, time_step=step), np.array([8e5])
    radius = matched_radius(small, d).item()
    gap = math.log(radius / 2) + hardness(2, 3e4, 8e5)
    wide = point(contact_radius=radius, contact_rate=0.99 * 2 * 8e5 / (radius**2 * (gap - 0.25)), time_step=step)
    assert chance_per_step(wide, d) == pytest.approx(0.99, abs=0.004)


def test_a_step_of_ones_own_gives_the_literal_disk():
    contact = {"contact_radius": 2, "contact_rate": 3e4}
    assert point(**contact).matched
    assert not point(**contact, time_step=1e-5).matched


def test_an_infinite_rate_runs_along_touching_animals_at_once():
    still = {"width": 9, "height": 9, "density": 1, "homes": "grid", "diffusion": 1e-6, "attraction": 1, "times": [0]}
    for radius, share in ((4.2, 1), (0.9, 1 / 81)):
        result = epiroam.evaluate(
            "population", "simulation", contact_rate=math.inf, contact_radius=radius, replicates=2, seed=SEED, **still
        )
        assert result["infected"].item() == pytest.approx(share)
        assert result["final_fraction"].item() == pytest.approx(share)
