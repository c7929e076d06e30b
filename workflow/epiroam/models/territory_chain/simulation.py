"""Monte Carlo of the chain. A replicate is one run of the front from end to end.

The walkers ahead of the front stay uniform and independent, and those behind it no longer matter. So only the pair at
the front is moved, and the next walker is placed when its turn comes.

For `link_time` the run goes on past the last walker, so that N − 1 links remain once the unsettled ones are left out.
"""

import numpy as np

from epiroam.modelling.interface import Samples
from epiroam.models import Streams
from epiroam.models.territory_chain.parameters import UNSETTLED_LINKS, Chain
from epiroam.models.territory_pair.lanes import Line, run_links
from epiroam.numerics.arrays import FloatArray


def sample(chain: Chain, times: FloatArray, streams: Streams) -> Samples:
    link_steps = np.empty((len(streams), chain.walkers - 1 + UNSETTLED_LINKS), np.int64)
    line = Line(
        size=chain.range_size,
        overlap=chain.overlap,
        restricted=False,
        probability=chain.transmission_probability,
        resistant_fraction=chain.resistant_fraction,
        resistant_probability=chain.resistant_probability,
        span=chain.probability_span,
        logarithmic=chain.probability_law == "log_uniform",
    )
    run_links(streams.states, link_steps, line)
    return {"link_steps": link_steps}
