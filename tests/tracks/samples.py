"""Simulated animals with a standard deviation of 1 km, tracked for 20 crossing times."""

import math

import numpy as np

from epiroam.tracks.analysis import analyse
from epiroam.tracks.simulate import simulate_tracks

AREA = 2 * math.pi * math.log(20) * 1e6


def tracks(seed=0, **changes):
    usual = {"diffusion": 5e5, "attraction": 0.5, "fixes": 400, "days": 40}
    return simulate_tracks(np.random.default_rng(seed), **usual | changes)


def analysed(seed=0, **changes):
    return analyse(tracks(seed, **changes))
