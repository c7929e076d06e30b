import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import hyp2f1

import epiroam
from epiroam.models import Streams
from epiroam.models.run_and_tumble import fit, measured, theory
from epiroam.models.run_and_tumble.parameters import Swarm
from epiroam.models.run_and_tumble.phenomenology import Constants, early, saturating
from epiroam.models.run_and_tumble.simulation import sample

FIGURE_4 = Constants(1.583e-3, 1.0284, 1368.0)


@pytest.mark.parametrize("gap", [1e-4, 0.01, 3, 1e5])
def test_travel_times_invert_their_mean_squared_displacements(gap):
    for travel, rate in ((theory.printed_travel, 0.2), (theory.corrected_travel, 0.1)):
        x = rate * travel(gap, 0.1)
        assert 2 * (x + np.expm1(-x)) / rate**2 == pytest.approx(gap**2, rel=1e-9)


def test_less_than_one_cluster_keeps_its_number_and_is_flagged():
    result = epiroam.evaluate("run_and_tumble", "theory", sites=50, density=0.4, tumble_rate=1e-4, recovery_rate=1e-3)
    assert result["final_fraction"] > 1
    assert "at least one cluster" in result["status"].item()


def test_eq_8_is_the_printed_one_where_that_does_not_overflow():
    (a, beta, size), rate, times = FIGURE_4, 1e-3, np.array([1.0, 500, 3000, 9000])
    power, start = rate / (2 * a * beta), np.sinh(a * size) ** -2
    now, then = (hyp2f1(0.5, power, power + 1, -start * growth) for growth in (np.exp(2 * a * beta * times), 1))
    ever, infected = saturating(FIGURE_4, rate, times)
    np.testing.assert_allclose(size - ever, np.arcsinh(np.exp(-a * beta * times) * np.sinh(a * size)) / a, rtol=1e-10)
    np.testing.assert_allclose(infected, beta / rate * (now - np.exp(-rate * times) * then), rtol=1e-9)


@pytest.mark.parametrize(
    ("constants", "rate"),
    [(FIGURE_4, 1.583e-3 * 1.0284), (FIGURE_4, 0), (FIGURE_4, 1), ((2, 1, 1000), 1e-3), ((1e-7, 1e4, 300), 1e-3)],
)
def test_eq_8_solves_eqs_5_to_7_at_any_time(constants, rate):
    a, beta, size = constants
    times = np.array([0, 1, 300, 999, 1020, 5000, 1e6])

    def change(time, state):
        infections = beta * np.tanh(a * (size - state[0]))
        return [infections, infections - rate * state[1]]

    solved = solve_ivp(change, (0, 1e6), [0, 0], "LSODA", t_eval=times, rtol=1e-11, atol=1e-11).y
    np.testing.assert_allclose(saturating(Constants(*constants), rate, times), solved, rtol=1e-7, atol=1e-7)


def test_eq_4_is_the_limit_of_a_sharp_saturation():
    times = np.array([0.0, 10, 900])
    np.testing.assert_allclose(saturating(Constants(1, 0.5, 1000), 0.01, times), early(0.5, 0.01, times), atol=1e-9)


def fitted(constants):
    swarm, times = Swarm(density=0.9, tumble_rate=0.1, recovery_rate=1e-3, burn_in=10**5), np.arange(0.0, 8000, 200)
    ever, infected = saturating(constants, swarm.recovery_rate, times)
    rows = {"ever_infected": ever, "recovered": ever - infected, "cluster_counts": np.ones(11)}
    return fit.solve(swarm, times, {name: np.tile(row, (2, 1)) for name, row in rows.items()})


def test_the_fit_finds_the_constants_of_its_own_curves():
    result = fitted(FIGURE_4)
    found = [result.values[name].value for name in ("fit_a", "fit_beta", "final_susceptible")]
    assert (found, result.flag) == (pytest.approx([1.583e-3, 1.0284, 432], rel=1e-5), None)


def test_an_exponential_saturation_gives_only_the_product():
    result = fitted(Constants(1e-9, 1e6, 300))
    assert result.flag == "the curves do not determine a or β"
    assert np.isnan(result.values["fit_a"].value)
    assert result.values["fit_decay"].value == pytest.approx(1e-3, rel=1e-4)


def test_a_rise_between_two_times_gives_no_rate():
    result = fitted(Constants(1e-2, 5, 300))
    assert "rises between two of the times" in result.flag
    assert np.isnan(result.values["fit_decay"].value)
    assert result.values["final_susceptible"].value == pytest.approx(1500, rel=1e-3)


def test_derived_standard_errors_are_the_spread_between_repeats():
    swarm = Swarm(sites=200, density=0.7, tumble_rate=0.5, recovery_rate=0.02, burn_in=100)
    times, rows = np.arange(0.0, 400, 20), []
    for repeat in range(60):
        samples = sample(swarm, times, Streams("repeats", 200 * repeat, 200 * (repeat + 1)))
        curve, formula = fit.solve(swarm, times, samples).values, measured.solve(swarm, times, samples).values
        rows.append([(one.value, one.stderr) for one in (curve["final_susceptible"], formula["final_fraction"])])
    values, errors = np.transpose(rows, (2, 0, 1))
    # The spread of 60 values is known to 9%.
    np.testing.assert_allclose(values.std(axis=0, ddof=1), errors.mean(axis=0), rtol=0.3)


def herds(size=30, count=9, crossing=12.5, recovery_rate=0.03, method="theory_herds"):
    measured = {"measured_cluster_size": size, "measured_cluster_count": count, "measured_crossing_time": crossing}
    return epiroam.evaluate("run_and_tumble", method, recovery_rate=recovery_rate, **measured)


def test_measured_herds_give_the_mean_of_an_infection_that_passes_from_herd_to_herd():
    # By run, side and crossing: whether the traveller stays infected for all of its 12 steps.
    arrives = np.random.default_rng(1).geometric(0.03, (200_000, 2, 4)) > 12
    reached = 1 + arrives.cumprod(axis=2).sum(axis=(1, 2))
    result = herds(crossing=12)
    assert abs(9 * result["final_fraction"] - reached.mean()) < 4 * reached.std() / np.sqrt(len(reached))
    assert result["final_susceptible"].item() == pytest.approx(270 * (1 - result["final_fraction"].item()))
    assert [herds(recovery_rate=rate)["final_fraction"] for rate in (0, 1)] == [1, 1 / 9]


def test_herds_like_the_lattices_clusters_lose_as_many_as_it_does():
    lattice = epiroam.evaluate("run_and_tumble", "theory", density=0.4, tumble_rate=0.1, recovery_rate=1e-3)
    size, count, crossing = (lattice[name].item() for name in ("cluster_size", "cluster_count", "crossing_time"))
    infected = size * count * herds(size, count, crossing, 1e-3)["final_fraction"].item()
    assert infected == pytest.approx(800 * lattice["final_fraction"].item(), rel=1e-9)


@pytest.mark.parametrize(
    ("options", "reason"),
    [({"crossing": 0}, "need all of"), ({"count": 0.5}, "at least 1"), ({"method": "simulation"}, "theory_herds")],
)
def test_herds_that_cannot_be_used_say_why(options, reason):
    with pytest.raises(ValueError, match=reason):
        herds(**options)


def test_the_lattice_still_needs_its_parameters():
    with pytest.raises(ValueError, match="needs a value for density, tumble_rate"):
        epiroam.evaluate("run_and_tumble", "theory", recovery_rate=0.1)
