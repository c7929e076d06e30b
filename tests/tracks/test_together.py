"""Several animals: the typical one, the variation between them, and pairs."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import epiroam
from epiroam.tracks import pairs
from epiroam.tracks.analysis import analyse
from epiroam.tracks.options import Fitting
from epiroam.tracks.typical import Typical
from tests.tracks.samples import AREA, tracks

PLAIN = {"process": "ou", "location_error": 0}


@pytest.mark.parametrize("variation", [0, 0.5])
def test_each_fits_own_error_is_taken_out_of_the_variation(variation):
    fits = epiroam.fit_tracks(tracks(animals=120, fixes=150, range_variation=variation, spacing=100), **PLAIN)
    assert np.log(fits["area"]).std() > variation + 0.03
    assert fits["range_variation_low"] <= variation <= fits["range_variation_high"] < variation + 0.2
    assert fits["typical_area_low"] < AREA * np.exp(-(variation**2) / 2) < fits["typical_area_high"]
    assert fits["typical_position_time"] == pytest.approx(2, rel=0.07)


def test_a_disperser_does_not_count_towards_the_typical_animal():
    residents, gone = tracks(animals=5), tracks(attraction=1e-6, days=400).assign(animal="gone")
    both = epiroam.fit_tracks(pd.concat([residents, gone]), **PLAIN)
    assert both["typical_area"] == epiroam.fit_tracks(residents, **PLAIN)["typical_area"]
    assert "1 of 6 animals showed no home (gone)" in both.attrs["warnings"]


def test_draws_reproduce_the_intervals(tmp_path):
    analysis = analyse(tracks(animals=8, range_variation=0.6), None, Fitting(**PLAIN))
    analysis.typical.save(tmp_path / "a.json")
    typical, uniforms = Typical.load(tmp_path / "a.json"), stats.qmc.Sobol(3, rng=0).random(4096)
    draws, found = typical.draws(uniforms, varied=False), analysis.variation.summaries()
    for name in ("diffusion", "attraction"):
        assert np.quantile(draws[name], [0.5, 0.025, 0.975]) == pytest.approx(found[f"typical_{name}"], rel=0.02)
    areas = np.log(draws["diffusion"] / draws["attraction"])
    assert areas.var() == pytest.approx(analysis.variation.ranges.mean_variance, rel=0.1)
    assert typical.draws(uniforms)["diffusion"] == pytest.approx(
        draws["diffusion"] * np.exp(draws["range_variation"] ** 2 / 2)
    )
    assert "simulated" in typical.warnings[0]


def test_velocity_is_warned_of_only_if_one_meeting_may_transmit():
    typical = analyse(tracks(animals=2, velocity_time=0.1)).typical
    assert "no velocity" in typical.velocity_warning(10, 1000)
    assert typical.velocity_warning(10, 1) is None


@pytest.mark.parametrize(("distance", "offset"), [(0.01, 1), (1, 0), (1, 5), (30, 29), (1000, 3)])
def test_the_share_within_a_distance_is_the_noncentral_chi_square(distance, offset):
    found = pairs.share_within(distance, offset * np.array([0.6, 0.8]), np.eye(2))
    assert found == pytest.approx(stats.ncx2.cdf(distance**2, 2, offset**2), rel=1e-5)


def test_overlap_and_share_of_ellipses_are_their_integrals():
    offset, first, second = np.array([1.0, -0.5]), np.array([[2, 0.8], [0.8, 1]]), np.array([[0.5, 0], [0, 3]])
    grid = np.stack(np.meshgrid(*[np.linspace(-10, 10, 201)] * 2), axis=-1)
    one, other = stats.multivariate_normal([0, 0], first), stats.multivariate_normal(offset, second)
    assert pairs.overlap(offset, first, second) == pytest.approx(np.sqrt(one.pdf(grid) * other.pdf(grid)).sum() / 100)
    apart, radii, angles = stats.multivariate_normal(offset, first), np.linspace(0, 2, 101), np.arange(64) * np.pi / 32
    rings = apart.pdf(radii[:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])).mean(axis=1)
    assert pairs.share_within(2, offset, first) == pytest.approx(integrate.simpson(2 * np.pi * radii * rings, x=radii))


def test_companions_are_told_from_neighbours_and_strangers_are_no_pair():
    herd = tracks(animals=2, fixes=1500, spacing=0.5).replace({"simulated-1": "a", "simulated-2": "neighbour"})
    first = herd[herd.animal == "a"]
    aside = np.where(np.arange(len(first)) % 100 < 30, 50.0, 400.0)
    others = [
        first.assign(animal="friend", x=first.x + aside, time=first.time + pd.Timedelta(minutes=2)),
        first.assign(animal="later", time=first.time + pd.Timedelta(days=100)),
        first.assign(animal="stranger", x=first.x + 1e5),
    ]
    fits = epiroam.fit_tracks(pd.concat([herd, *others]), pairs=True, **PLAIN)
    found = fits.drop_dims("animal").to_dataframe().set_index(["first", "second"])
    assert len(found) == 6
    assert found.index[found.together == 1].tolist() == [("a", "friend")]
    assert found.loc[("a", "friend"), ["observed_share", "simultaneous_fixes"]].tolist() == [0.3, 1500]
    assert found.loc[("a", "later"), ["overlap", "simultaneous_fixes"]].tolist() == pytest.approx([1, 0])
    assert "a and friend were within 100 m at 30% of 1,500" in fits.attrs["warnings"]
