"""μ(t), ν(t) and the memory of Eq. 15, against the Smoluchowski equation, random draws and closed forms."""

import math

import numpy as np
import pytest
from scipy.integrate import simpson

import epiroam
from tests.support import SEED

BASE = {"diffusion": 0.5, "attraction": 2, "home_distance": 1, "contact_rate": 5}
CONTACTS = {"point": 0, "range": 0.3, "disk": 0.3, "ring": 0.3}


def evaluate(method, contact, times, **options):
    point = BASE | {"contact": contact, "contact_radius": CONTACTS[contact]} | options
    return epiroam.evaluate("tethered_pair", method, times=times, **point)


def weak_hazard(contact, time, **options):
    """The slope of the exact infection probability over C, where C is too small to use anyone up."""
    times = time + np.array([-5e-3, 5e-3])
    early, late = evaluate("exact", contact, times, contact_rate=1e-7, **options)["infection_probability"].values
    return (late - early) / 1e-9


@pytest.mark.parametrize("contact", CONTACTS)
def test_mu_is_the_hazard_of_a_weak_contact(contact):
    mu = evaluate("kernels", contact, [0, 0.4])["contact_from_start"]
    assert mu.values == pytest.approx([0, weak_hazard(contact, 0.4)], rel=5e-4)


@pytest.mark.parametrize("contact", ["point", "range"])
def test_on_a_line_nu_is_that_hazard_from_a_start_in_contact(contact):
    hazards = [weak_hazard(contact, 0.4, start_distance=side * CONTACTS[contact]) for side in (1, -1)]
    nu = evaluate("kernels", contact, [0, 0.4])["contact_from_contact"]
    assert nu.values == pytest.approx([math.inf, np.mean(hazards)], rel=5e-4)


@pytest.mark.parametrize("contact", ["disk", "ring"])
def test_on_the_plane_nu_is_the_contact_of_pairs_that_start_anywhere_on_it(contact):
    rng, count, kept = np.random.default_rng(SEED), 10**6, math.exp(-2 * 0.1)
    start = 0.3 * np.exp(2j * np.pi * rng.random(count)) * (np.sqrt(rng.random(count)) if contact == "disk" else 1)
    distance = abs(1 + (start - 1) * kept + rng.normal(0, math.sqrt(0.5 * (1 - kept**2)), (count, 2)) @ [1, 1j])
    seen = distance < 0.3 if contact == "disk" else (abs(distance - 0.3) < 0.01) / 0.02
    nu = evaluate("kernels", contact, [0.1])["contact_from_contact"].item()
    assert abs(nu - seen.mean()) < 4 * seen.std() / math.sqrt(count)


@pytest.mark.parametrize(("contact", "start"), [("point", "fixed"), ("range", "fixed"), ("point", "stationary")])
def test_the_memory_gives_back_the_exact_infection_curve(contact, start):
    """I(t) is the convolution of the integrated memory with 1 − I. The times crowd where either goes as √t."""
    angles = np.linspace(0, np.pi / 2, 41)
    times = 1.5 * np.sin(angles) ** 2
    rate = evaluate("kernels", contact, times, start=start)["memory_integral"].values
    chance = evaluate("exact", contact, times, start=start)["infection_probability"].values
    assert simpson(rate * (1 - chance[::-1]) * 1.5 * np.sin(2 * angles), x=angles) == pytest.approx(
        chance[-1], rel=2e-4
    )


@pytest.mark.parametrize("contact", CONTACTS)
def test_the_memory_is_the_slope_of_its_integral_which_tends_to_the_effective_rate(contact):
    curves = evaluate("kernels", contact, [0.199, 0.2, 0.201, 30])
    before, _, after, last = curves["memory_integral"].values
    assert curves["memory"].values[1] == pytest.approx((after - before) / 0.002, rel=1e-3)
    assert last == pytest.approx(evaluate("theory", contact, None)["effective_rate"].item(), rel=1e-5)


def test_the_memory_of_a_free_pair_with_infinite_contact_is_a_sum_of_images():
    """Eq. 15 is ε/(exp(√(ετ_H)) − 1) there, and each power of the exponential is a first-passage density."""
    times, images = np.array([0.02, 0.3, 5]), np.arange(1, 60)[:, None]
    passages = images / np.sqrt(4 * np.pi * times**3) * np.exp(-(images**2) / (4 * times))
    curves = evaluate("kernels", "point", times, attraction=0, contact_rate=math.inf)
    np.testing.assert_allclose(curves["memory_integral"], passages.sum(axis=0), rtol=1e-5)
    np.testing.assert_allclose(curves["memory"], (passages * (images**2 / 4 / times - 1.5) / times).sum(axis=0), 1e-4)


@pytest.mark.parametrize(("contact", "radius", "attraction"), [("disk", 2, 1), ("ring", 1, 10)])
def test_a_memory_that_the_nu_method_makes_explode_is_withheld(contact, radius, attraction):
    result = evaluate("kernels", contact, [0.1, 10], contact_radius=radius, attraction=attraction, contact_rate=50)
    assert result["memory"].isnull().all()
    assert result["contact_from_start"].notnull().all()
    assert "unphysical" in result["status"].item()
