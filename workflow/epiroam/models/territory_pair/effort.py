"""What the methods cost, and when they cannot run."""

import math

from epiroam.modelling.ceilings import too_costly
from epiroam.models.territory_pair.parameters import Pair
from epiroam.numerics.arrays import FloatArray

_MOST_STEPS = 1e13


def theory_seconds(pair: Pair, times: FloatArray) -> float:
    return 6e-6 + (3e-4 + 8e-5 * len(times) if len(times) else 0)


def steps_on_line(size: int, overlap: int, probability: float) -> float:
    """The mean infection time, roughly: Eqs. 7 and 8, kept positive up to m = ℓ."""
    return size**2 * (2.5 * math.log(0.7 * size / overlap + 0.42) + (1 / probability - 1) / overlap)


def mean_steps(pair: Pair) -> float:
    """The same in either dimension. On the plane, a narrow overlap is met about as rarely as it is occupied."""
    size, probability = pair.range_size, pair.transmission_probability
    if pair.dimensions == 1:
        return steps_on_line(size, pair.overlap, probability)
    returns = 1 / probability + 1.3 + 0.55 * math.log(min(pair.overlaps))
    return returns * size**4 / math.prod(pair.overlaps)


def walk_seconds(size: int, overlaps: tuple[int, ...], steps: float) -> float:
    """A jump covers a share of the range, and beyond that costs its random bits."""
    per_jump, per_step = (3e-9, 1.1e-10) if len(overlaps) == 1 else (1.3e-8, 1.7e-10)
    jump = 1 + sum(size - 0.6 * overlap for overlap in overlaps) / 2
    return 9e-8 + steps * (per_jump / jump + per_step)


def simulation_seconds(pair: Pair, times: FloatArray) -> float:
    return walk_seconds(pair.range_size, pair.overlaps, mean_steps(pair))


def too_long_to_walk(steps: float) -> str | None:
    if steps <= _MOST_STEPS:
        return None
    return f"a run would take about {steps:.0e} steps, and at most {_MOST_STEPS:.0e} can be simulated; use exact"


def refuse_simulation(pair: Pair, times: FloatArray) -> str | None:
    return too_long_to_walk(mean_steps(pair))


def quadrature_nodes(size: int) -> float:
    """How many values of t the Green's function takes."""
    return 35 + 7.3 * math.log(size)


def _classes(pair: Pair) -> int:
    return math.prod((overlap + 1) // 2 for overlap in pair.overlaps)


def _array_entries(pair: Pair, nodes: float) -> tuple[float, float]:
    """The sizes of the heat kernels, and of the table that the Green's function is gathered from."""
    if pair.dimensions == 1:
        return nodes * pair.range_size, 2 * pair.overlap**2
    return nodes * (pair.range_size + sum(overlap**2 for overlap in pair.overlaps) / 4), _classes(pair) ** 2


def exact_seconds(pair: Pair, times: FloatArray) -> float:
    """A curve takes a complex solve, on a finer quadrature, at each node of its contour."""
    nodes = quadrature_nodes(pair.range_size)
    kernels, table = _array_entries(pair, nodes)
    each_entry = 4.5e-8 if pair.dimensions == 1 else 2e-8 + 6e-10 * nodes
    once = 7e-4 + 3e-8 * kernels + each_entry * table + 3e-11 * _classes(pair) ** 3
    if not len(times):
        return once
    contour = 12 * math.log(4 * min(max(times[-1], 16), 500 * mean_steps(pair)))
    return once + contour * (1.3 * once - 4e-4 + 4e-8 * len(times))


def exact_megabytes(pair: Pair, times: FloatArray) -> float:
    curve = len(times) > 0
    kernels, table = _array_entries(pair, quadrature_nodes(pair.range_size) * (2 if curve else 1))
    return 4 + (16e-6 if curve else 8e-6) * (3 * kernels + 4 * table)


def too_large_to_solve(seconds: float, megabytes: float) -> str | None:
    return too_costly(
        "the exact solution", seconds, megabytes, "use a smaller range_size or overlap, or another method"
    )


def refuse_exact(pair: Pair, times: FloatArray) -> str | None:
    return too_large_to_solve(exact_seconds(pair, times), exact_megabytes(pair, times))
