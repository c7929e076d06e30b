"""The population model as it is defined, with no time step, cell list or sleep, and its network on all pairs."""

import math
from typing import NamedTuple

import numba
import numpy as np
from scipy.sparse.csgraph import dijkstra

from epiroam.models.tethered_pair.rates import disk_effective_rates

STATES = ("susceptible", "exposed", "infected", "recovered", "empty")
S, E, I, R, EMPTY = range(5)  # noqa: E741
_RATES = ("contact_rate", "contact_radius", "latent_period", "latent_stages", "recovery_rate", "fatality")
_RATES += ("waning_rate", "death_rate", "refill_rate", "duration")


class Run(NamedTuple):
    """`along` is each home's distance from the first case's along the width, and `states` are those at the end."""

    along: np.ndarray
    states: np.ndarray
    ever: np.ndarray
    secondary: int


def _homes(point, rng):
    """The homes, with the first case's first, and their movement. A grid must be square and fit the landscape."""
    size, own = np.array([point.width, point.height]), {}
    if point.homes_file:
        table = np.genfromtxt(point.homes_file, delimiter=",", names=True)
        table = table[np.hypot(table["home_x"] - point.first_x, table["home_y"] - point.first_y).argsort()]
        places, own = np.column_stack([table["home_x"], table["home_y"]]), {n: table[n] for n in table.dtype.names}
    elif point.homes == "grid":
        spacing = point.density**-0.5
        places = spacing * np.indices(np.rint(size / spacing).astype(int)).reshape(2, -1).T
    else:
        places = np.vstack([[0, 0], size * rng.random((point.animals - 1, 2))])
    factor = rng.lognormal(-(point.range_variation**2) / 2, point.range_variation, len(places))
    movement = np.empty((2, 2, len(places)))
    for row, name in enumerate(("diffusion", "attraction")):
        usual, infected = getattr(point, name), getattr(point, f"infected_{name}")
        movement[0, row] = np.nan_to_num(own.get(name, usual), nan=usual)
        movement[1, row] = movement[0, row] if infected == usual else infected
    movement[:, 0] *= factor
    along = np.abs(places[:, 0] - places[0, 0])
    return places, movement, along if point.homes_file else np.minimum(along, point.width - along)


def _controlled(point, along, rng):
    zone = (point.control_from <= along) & (along < point.control_to)
    culled, vaccinated = (
        rng.random(len(along)) < share for share in (point.culled_fraction, point.vaccinated_fraction)
    )
    states = np.where(zone & culled, EMPTY, np.where(zone & vaccinated, R, S))
    states[0] = I
    return states


@numba.njit
def _walk(rng, animal, now, offsets, seen_at, movement, infectious):
    diffusion, attraction = movement[infectious, 0, animal], movement[infectious, 1, animal]
    elapsed, seen_at[animal] = now - seen_at[animal], now
    kept = math.exp(-attraction * elapsed)
    variance = diffusion / attraction * (1 - kept**2) if attraction else 2 * diffusion * elapsed
    for axis in range(2):
        offsets[animal, axis] = kept * offsets[animal, axis] + math.sqrt(variance) * rng.standard_normal()


@numba.njit
def _gillespie(rng, homes, periods, movement, states, rates):
    contact_rate, radius, latent_period, stages, recovery, fatality, waning, death, refill, duration = rates
    count, leaving = len(homes), (0.0, stages / latent_period if latent_period else 0.0, recovery, waning, refill)
    offsets, seen_at, stage = np.zeros((count, 2)), np.full(count, -np.inf), np.zeros(count)
    members, sizes, own = np.empty((5, count), np.int64), np.zeros(5, np.int64), np.zeros(count)
    ever, now, first_is_ill, secondary = np.zeros(count), 0.0, True, 0
    ever[0] = 1
    _walk(rng, 0, now, offsets, seen_at, movement, 0)
    while True:
        for state in range(5):
            sizes[state] = 0
        others = 0.0
        for animal in range(count):
            state = states[animal]
            members[state, sizes[state]], own[animal] = animal, leaving[state] + death * (state != EMPTY)
            sizes[state] += 1
            others += own[animal]
        total = others + contact_rate * sizes[I] * sizes[S]
        while True:
            now += rng.exponential() / total if total else np.inf
            if now > duration or total == 0:
                return ever, secondary
            pick = rng.random() * total
            if pick < others:
                break
            source, animal = members[I, int(rng.random() * sizes[I])], members[S, int(rng.random() * sizes[S])]
            _walk(rng, source, now, offsets, seen_at, movement, 1)
            _walk(rng, animal, now, offsets, seen_at, movement, 0)
            squared = 0.0
            for axis in range(2):
                gap = homes[source, axis] + offsets[source, axis] - homes[animal, axis] - offsets[animal, axis]
                squared += (gap - periods[axis] * np.rint(gap / periods[axis])) ** 2
            if squared < radius**2:
                states[animal], stage[animal], ever[animal] = E if latent_period else I, 0, 1
                secondary += first_is_ill and source == 0
                break
        if pick >= others:
            continue
        animal = 0
        while animal < count - 1 and pick >= own[animal]:
            pick -= own[animal]
            animal += 1
        state = states[animal]
        _walk(rng, animal, now, offsets, seen_at, movement, 1 if state == I else 0)
        first_is_ill &= animal != 0
        if pick >= leaving[state]:
            states[animal] = EMPTY
        elif state == E:
            stage[animal] += 1
            states[animal] = I if stage[animal] == stages else E
        elif state == I:
            states[animal] = EMPTY if rng.random() < fatality else R
        else:
            states[animal], seen_at[animal] = S, -np.inf if state == EMPTY else now


def walking_run(point, rng):
    """Every infective-susceptible pair has a Poisson clock of rate C, and transmits if it rings during contact.

    The two animals are moved to that moment by an exact step, so this is the model itself, in continuous time.
    """
    places, movement, along = _homes(point, rng)
    periods = np.full(2, 1e300) if point.homes_file else np.array([point.width, point.height])
    states, rates = _controlled(point, along, rng), tuple(float(getattr(point, name)) for name in _RATES)
    ever, secondary = _gillespie(rng, places, periods, movement, states, rates)
    return Run(along, states, ever > 0, secondary)


def pair_rates(point):
    """The rate between two homes, as a function of their offset, summed over the periodic images."""
    distances = np.linspace(0, point.reach, 50)
    pair = {name: getattr(point, name) for name in ("diffusion", "attraction", "contact_rate", "contact_radius")}
    logarithms = np.log(disk_effective_rates(home_distances=distances, **pair))

    def direct(gaps):
        return np.exp(np.interp(np.hypot(gaps[..., 0], gaps[..., 1]), distances, logarithms, right=-np.inf))

    if point.homes_file:
        return direct
    size = np.array([point.width, point.height])
    turns = np.rint(point.reach / size).astype(int)
    images = size * (np.indices(2 * turns + 1).reshape(2, -1).T - turns)
    return lambda gaps: direct(((gaps + size / 2) % size - size / 2)[:, :, None] + images).sum(axis=2)


def network_run(point, rate_at, rng):
    """Shortest paths, where an edge is an exponential delay that must end before its source recovers.

    A home whose animal dies before its infection is taken out, and the paths are found again.
    """
    places, _, along = _homes(point, rng)
    states, count, end = _controlled(point, along, rng), len(places), point.duration
    latent = rng.gamma(point.latent_stages, point.latent_period / point.latent_stages, count) * (np.arange(count) > 0)
    with np.errstate(divide="ignore"):
        delays = rng.exponential(size=(count, count)) / rate_at(places[:, None] - places)
        illness, dies = (rng.exponential(size=count) / rate for rate in (point.recovery_rate, point.death_rate))
    edges = np.where((delays < illness[:, None]) & (states == S), latent[:, None] + delays, np.inf)
    while True:
        infected_at, sources = dijkstra(edges, indices=0, limit=end, return_predecessors=True)
        ever = np.isfinite(infected_at)
        wrong = np.flatnonzero(ever & (sources >= 0) & (infected_at > np.minimum(dies, dies[sources.clip(0)])))
        if not len(wrong):
            break
        target = wrong[infected_at[wrong].argmin()]
        edges[sources[target], target] = np.inf
    outcome = np.where(rng.random(count) < point.fatality, EMPTY, R)
    course = np.select([infected_at + latent > end, infected_at + latent + illness > end], [E, I], outcome)
    return Run(along, np.where(dies <= end, EMPTY, np.where(ever, course, states)), ever, (sources == 0).sum())


def observe(point, runs):
    """Each run's observables at its end."""
    rows = []
    for along, states, ever, secondary in runs:
        shares = np.bincount(states, minlength=len(STATES)) / len(states)
        rows.append((*shares, along[ever].max(), ever.mean(), secondary, (along[ever] >= point.control_to).any()))
    names = (*STATES, "front", "final_fraction", "secondary_cases", "breach_probability")
    return dict(zip(names, np.transpose(rows), strict=True))
