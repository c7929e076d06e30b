"""The chain with no short cut: every walker moves, and every state is kept."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from tests.models.territory_pair.literal import transition_matrix


def arrival_times(
    rng,
    count,
    range_size,
    overlap,
    walkers,
    transmission_probability=1.0,
    resistant_fraction=0.0,
    resistant_probability=1.0,
    probability_span=1.0,
    probability_law="uniform",
):
    """By run and walker. Any walker may move, and the clock counts the moves of the two at the front."""
    ordinary, ends = transmission_probability, np.array([1 / probability_span, 1]) * transmission_probability
    if probability_span > 1:
        shape = (count, walkers)
        ordinary = (
            rng.uniform(*ends, shape) if probability_law == "uniform" else np.exp(rng.uniform(*np.log(ends), shape))
        )
    chance = np.where(rng.random((count, walkers)) < resistant_fraction, resistant_probability, ordinary)
    sites = rng.integers(range_size, size=(count, walkers))
    arrivals, clock = np.zeros((count, walkers)), np.zeros(count)
    front, trial_due = np.zeros(count, int), np.ones(count, bool)
    runs = np.arange(count)
    while len(runs):
        meeting = sites[runs, front[runs]] == sites[runs, front[runs] + 1] + range_size - overlap
        infecting = runs[trial_due[runs] & meeting & (rng.random(len(runs)) < chance[runs, front[runs]])]
        front[infecting] += 1
        arrivals[infecting, front[infecting]] = clock[infecting]
        runs = runs[front[runs] < walkers - 1]
        mover, up = rng.integers([[walkers], [2]], size=(2, len(runs)))
        sites[runs, mover] = (sites[runs, mover] + 2 * up - 1).clip(0, range_size - 1)
        trial_due[runs] = (mover == front[runs]) | (mover == front[runs] + 1)
        clock[runs] += trial_due[runs]
    return arrivals


def arrival_moments(
    range_size, overlap, walkers, transmission_probability=1.0, resistant_fraction=0.0, resistant_probability=1.0
):
    """Mean and standard deviation of each arrival, by sparse LU on the pair's states, one link after another."""
    moves = transition_matrix(range_size, 2)
    infected, susceptible = np.indices((range_size, range_size)).reshape(2, -1)
    meeting = infected == susceptible + range_size - overlap
    # From the state at an infection to the next pair's, with the new walker uniform.
    hand_on = sparse.csr_array((susceptible[:, None] == infected) / range_size)
    kinds = []
    for share, chance in (
        (1 - resistant_fraction, transmission_probability),
        (resistant_fraction, resistant_probability),
    ):
        go_on = sparse.diags_array(1.0 - chance * meeting) @ moves
        kinds.append(
            (share * chance * meeting, go_on, splu(sparse.csc_array(sparse.eye_array(range_size**2) - go_on).T.tocsc()))
        )
    # Sums of 1, the time so far and its square, by state.
    weights = np.outer([1, 0, 0], np.full(range_size**2, range_size**-2))
    totals = [weights.sum(axis=1)]
    for _ in range(walkers - 1):
        ended = np.zeros_like(weights)
        for infects, go_on, solver in kinds:
            visits = solver.solve(weights[0])
            times = solver.solve(weights[1] + visits @ go_on)
            squares = solver.solve(weights[2] + (2 * times + visits) @ go_on)
            ended += infects * np.array([visits, times, squares])
        weights = ended @ hand_on
        totals.append(weights.sum(axis=1))
    _, mean, second = np.transpose(totals)
    return mean, np.sqrt(second - mean**2)


def fronts(last, range_size, overlap, walkers, transmission_probability, resistant_fraction, resistant_probability):
    """The mean front at each step up to `last`, from the chance of each link, kind and state of the pair."""
    moves = transition_matrix(range_size, 2).toarray()
    infected, susceptible = np.indices((range_size, range_size)).reshape(2, -1)
    infects = np.outer(
        [transmission_probability, resistant_probability], infected == susceptible + range_size - overlap
    )
    hand_on, shares = (susceptible[:, None] == infected) / range_size, [1 - resistant_fraction, resistant_fraction]
    chances, means = np.zeros((walkers, 2, range_size**2)), []
    chances[0] = np.outer(shares, np.full(range_size**2, range_size**-2))
    for _ in range(last + 1):
        for link in range(walkers - 1):
            chances[link + 1] += np.outer(shares, (infects * chances[link]).sum(axis=0) @ hand_on)
            chances[link] *= 1 - infects
        means.append((range_size - overlap) * np.arange(walkers) @ chances.sum(axis=(1, 2)))
        chances = chances @ moves
    return np.array(means)
