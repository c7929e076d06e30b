"""The lattice chain solved exactly, as a Markov chain on the site where each walker is infected.

A link's time depends on where its infected walker starts, which is where the link before ended. So neighbouring links
are correlated, and the recursion carries the covariance between the arrival time and that site.

The memory is short. With its partner uniform, the infected walker's expected visits to the meeting sites are those of
a lone walker on a line, and a start further from all of them changes each by the same amount. So the site of
infection has one law for every start outside the overlap. Links from the third on are alike, and from the fourth on
so are their covariances with the link before.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from epiroam.modelling.interface import Values
from epiroam.models.territory_chain.arrivals import from_links
from epiroam.models.territory_chain.parameters import UNSETTLED_LINKS, Chain
from epiroam.models.territory_pair.green import Green
from epiroam.models.territory_pair.renewal import Passage, passage
from epiroam.numerics.arrays import FloatArray


def solve(chain: Chain, times: FloatArray) -> Values:
    link = _link(chain)
    means, variances = zip(*islice(_increments(link), UNSETTLED_LINKS + 2), strict=True)
    return from_links(chain, means, variances) | {"restarted_link_time": float(link.mean[:-1].mean())}


def _link(chain: Chain) -> Passage:
    """A link of either kind, from each of the infected walker's first m sites and, last, from the uniform start."""
    green, overlap = Green(chain.range_size, dimensions=1), chain.overlap
    between = [green.between_sites(overlap, power) for power in (1, 2)]
    # A uniform start is the constant mode alone, which the Green's function leaves out.
    visits = [np.column_stack([green.from_far_sites(overlap, power), np.zeros(overlap)]) for power in (1, 2)]
    site_law, time_by_site = np.zeros((2, overlap, overlap + 1))
    second_moment = np.zeros(overlap + 1)
    for share, probability in chain.link_kinds:
        kind = passage(between, visits, 1 / probability - 1, float(chain.range_size) ** 2)
        site_law += share * kind.site_law
        time_by_site += share * kind.time_by_site
        second_moment += share * kind.second_moment
    return Passage(site_law, time_by_site, second_moment)


def _increments(link: Passage) -> Iterator[tuple[float, float]]:
    """What each link in turn adds to the mean and to the variance of the arrival time."""
    # By start: its chance, and the mean excess of the arrival time so far on that event alone.
    law, excess = np.zeros((2, len(link.mean)))
    law[-1] = 1
    while True:
        mean = float(link.mean @ law)
        yield mean, float(link.second_moment @ law - mean**2 + 2 * link.mean @ excess)
        ending = link.site_law @ law
        excess = _as_start(link.site_law @ excess + link.time_by_site @ law - mean * ending)
        law = _as_start(ending)


def _as_start(by_meeting_site: FloatArray) -> FloatArray:
    """A walker infected at meeting site j is m − 1 − j sites from the wall that it now leaves behind."""
    return np.append(by_meeting_site[::-1], 0.0)
