import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epiroam
from tests.models.territory_chain import literal


def evaluate(method, **options):
    return epiroam.evaluate("territory_chain", method, **options)


@st.composite
def small_chains(draw):
    size = draw(st.integers(2, 16))
    return {
        "range_size": size,
        "overlap": draw(st.integers(1, size // 2)),
        "transmission_probability": draw(st.sampled_from([1, 0.6, 0.01])),
        "resistant_fraction": draw(st.sampled_from([0, 0.3, 1])),
        "resistant_probability": draw(st.sampled_from([1, 0.05])),
        "walkers": draw(st.integers(2, 12)),
    }


@given(small_chains())
def test_exact_matches_the_full_markov_chain(chain):
    result = evaluate("exact", **chain)
    mean, spread = literal.arrival_moments(**chain | {"walkers": 30})
    np.testing.assert_allclose(result["arrival_time"], mean[: chain["walkers"]], 1e-9)
    np.testing.assert_allclose(result["arrival_time_std"], spread[: chain["walkers"]], 1e-8)
    assert result["link_time"].item() == pytest.approx(mean[-1] - mean[-2], rel=1e-9)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(small_chains())
def test_the_exact_front_is_that_of_the_chain_moved_step_by_step(chain):
    times = [0, 1, 2, 7.5, 60, 299, 300, 900]
    stepped = literal.fronts(900, **chain)[np.floor(times).astype(int)]
    np.testing.assert_allclose(evaluate("exact", times=times, **chain)["front"], stepped, rtol=1e-6, atol=1e-6)


def test_the_exact_front_of_a_long_chain_runs_at_the_exact_speed_and_stops_at_the_end():
    result = evaluate("exact", range_size=20, overlap=5, walkers=10**4, times=[1e6, 5e6, 2e7, 1e12])
    early, late, *ends = result["front"].values
    assert (late - early) / 4e6 == pytest.approx(result["speed"].item(), rel=1e-6)
    assert ends == pytest.approx([15 * 9999] * 2, rel=1e-6)


def test_a_front_that_would_take_too_long_is_left_out_with_the_reason():
    result = evaluate("exact", range_size=2000, overlap=700, times=[1e8])
    assert result["front"].isnull().all()
    assert "use arrival_time" in result["status"].item()
    assert result["speed"] > 0


@pytest.mark.parametrize(("law", "inverse"), [("uniform", np.log(1e3) / 0.4995), ("log_uniform", 1998 / np.log(1e3))])
def test_a_continuous_law_acts_on_the_mean_through_its_harmonic_mean(law, inverse):
    spread = {"transmission_probability": 0.5, "probability_span": 1000, "probability_law": law}
    mixed, even = (
        evaluate("theory", range_size=20, overlap=5, **p) for p in (spread, {"inverse_probability": inverse})
    )
    assert mixed["link_time"].item() == pytest.approx(even["link_time"].item(), rel=1e-10)
    solved = evaluate("exact", range_size=20, overlap=5, **spread)
    np.testing.assert_allclose(mixed["arrival_time_std"], solved["arrival_time_std"], 0.01)


def test_the_first_and_the_restarted_link_are_the_pairs_two_starts():
    ranges = {"range_size": 300, "overlap": 150, "transmission_probability": 0.4}
    chain = evaluate("exact", **ranges)
    for start, time in (("uniform", chain["arrival_time"][1]), ("restricted", chain["restarted_link_time"])):
        pair = epiroam.evaluate("territory_pair", "exact", start=start, **ranges)
        assert time.item() == pytest.approx(pair["mean_time"].item(), rel=1e-10)


def test_theory_sums_the_pairs_links_and_has_the_iterated_logarithm_band():
    ranges = {"range_size": 20, "overlap": 5, "transmission_probability": 0.1}
    first, later = (epiroam.evaluate("territory_pair", "theory", start=s, **ranges) for s in ("uniform", "restricted"))
    chain = evaluate("theory", walkers=31, times=[0, 5000, 1e9], **ranges)
    link = later["mean_time"].item()
    mean, variance = first["mean_time"] + 29 * link, first["time_std"] ** 2 + 29 * later["time_std"] ** 2
    half_width = np.sqrt(2 * np.log(np.log(30)) * variance)
    last = [chain[name].sel(walker=30).item() for name in ("band_lower", "arrival_time", "band_upper")]
    np.testing.assert_allclose(last, [mean - half_width, mean, mean + half_width], 1e-12)
    assert chain["band_lower"].isnull().values.tolist() == [True] * 3 + [False] * 28
    np.testing.assert_allclose(chain["front"], [0, 5000 * 15 / link, 30 * 15], 1e-12)


def test_theory_takes_the_harmonic_mean_and_counts_the_disorder_in_the_spread():
    chain = {"range_size": 20, "overlap": 5, "resistant_fraction": 0.5, "resistant_probability": 0.02}
    mixed = evaluate("theory", **chain)
    even = evaluate("theory", range_size=20, overlap=5, inverse_probability=0.5 / 1 + 0.5 / 0.02)
    assert mixed["link_time"].item() == pytest.approx(even["link_time"].item(), rel=1e-10)
    np.testing.assert_allclose(mixed["arrival_time_std"], evaluate("exact", **chain)["arrival_time_std"], 0.01)


@pytest.mark.parametrize(
    ("method", "options", "reason"),
    [
        ("exact", {"overlap": 11}, "more than half"),
        ("exact", {"walkers": 1}, "out of range"),
        ("theory", {"resistant_fraction": 0.1}, "resistant_probability.*give it a value"),
        ("simulation", {"resistant_fraction": 1e-15, "resistant_probability": 1e-20}, "can be simulated"),
        ("exact", {"range_size": 100_000, "overlap": 50_000}, "GB"),
    ],
)
def test_what_cannot_be_computed_says_why(method, options, reason):
    with pytest.raises(ValueError, match=reason):
        evaluate(method, **{"range_size": 20, "overlap": 5, **options})
