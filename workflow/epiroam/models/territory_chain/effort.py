"""What the methods cost, and when they cannot run."""

import math

from epiroam.models.territory_chain.parameters import UNSETTLED_LINKS, Chain
from epiroam.models.territory_pair import effort
from epiroam.numerics.arrays import FloatArray

# The exact front is worked out whenever a dataset is assembled, so one point may take only so long.
MOST_FRONT_SECONDS = 60
FRONT_TOO_COSTLY = f"no front where it would take over {MOST_FRONT_SECONDS} s; use arrival_time"


def theory_seconds(chain: Chain, times: FloatArray) -> float:
    return 5e-5 + 1e-5 * len(chain.link_kinds) + 3e-8 * chain.walkers


def exact_seconds(chain: Chain, times: FloatArray) -> float:
    kernels, sites = effort.quadrature_nodes(chain.range_size) * chain.range_size, chain.overlap
    each_kind = 1e-4 + 3e-8 * sites**2 + 2e-10 * sites**3
    return theory_seconds(chain, times) + 6e-4 + 3e-8 * kernels + 2e-7 * sites**2 + len(chain.link_kinds) * each_kind


def exact_megabytes(chain: Chain, times: FloatArray) -> float:
    kernels = effort.quadrature_nodes(chain.range_size) * chain.range_size
    return 8e-6 * (3 * kernels + 14 * chain.overlap**2 + 8 * chain.walkers)


def refuse_exact(chain: Chain, times: FloatArray) -> str | None:
    return effort.too_large_to_solve(exact_seconds(chain, times), exact_megabytes(chain, times))


def front_seconds(chain: Chain, points: int) -> float:
    """Of the exact front's generating function at so many points."""
    sites, solves = chain.overlap, len(chain.link_kinds) + math.log2(chain.walkers) / 2
    return points * (
        chain.range_size * sites * (1e-7 + 3e-9 * sites) + solves * (2e-6 + 5e-8 * sites**2 + 1e-9 * sites**3)
    )


def _links(chain: Chain) -> int:
    return chain.walkers - 1 + UNSETTLED_LINKS


def _link_steps(chain: Chain, probability: float) -> float:
    return effort.steps_on_line(chain.range_size, chain.overlap, probability)


def simulation_seconds(chain: Chain, times: FloatArray) -> float:
    return _links(chain) * sum(
        share * effort.walk_seconds(chain.range_size, (chain.overlap,), _link_steps(chain, probability))
        for share, probability in chain.link_kinds
    )


def refuse_simulation(chain: Chain, times: FloatArray) -> str | None:
    """One link of the slowest kind must be within reach, however rare the kind."""
    kinds = [(share, _link_steps(chain, probability)) for share, probability in chain.link_kinds]
    return effort.too_long_to_walk(sum(max(share * _links(chain), 1) * steps for share, steps in kinds))
