"""Stands in for a simulator of your own, in any language. It knows nothing of epiroam.

Usage: simulator.py RUNS RESULTS. Each line of RUNS has a group's size, a reproduction number and a seed. Each line of
RESULTS has the number of animals ever infected, in an SIR outbreak that starts from one.
"""

import random
import sys


def outbreak(size: int, reproduction_number: float, seed: int) -> int:
    rng = random.Random(seed)
    susceptible, infectious = size - 1, 1
    while susceptible and infectious:
        pressure = reproduction_number * susceptible / size
        if rng.random() * (pressure + 1) < pressure:
            susceptible, infectious = susceptible - 1, infectious + 1
        else:
            infectious -= 1
    return size - susceptible


if __name__ == "__main__":
    with open(sys.argv[1]) as runs, open(sys.argv[2], "w") as results:
        for size, reproduction_number, seed in map(str.split, runs):
            print(outbreak(int(size), float(reproduction_number), int(seed)), file=results)
