"""Runs in which every animal walks: many for statistics, or one for a map."""

import math
import sys
from collections.abc import Iterable, Iterator
from itertools import repeat

import numpy as np

from epiroam.models import Streams
from epiroam.models.population.budget import goal, horizon
from epiroam.models.population.contacts import Contact, contact_between, narrowed
from epiroam.models.population.control import first_states
from epiroam.models.population.course import SUSCEPTIBLE, disease_of
from epiroam.models.population.land import MOVEMENT_COLUMNS
from epiroam.models.population.landscape import Patches, cut, offsets_within, settlements
from epiroam.models.population.outcome import History, front_jumps, measure, wave_speed
from epiroam.models.population.parameters import REACH_IN_SPREADS, Population
from epiroam.models.population.scales import is_unchanged
from epiroam.models.population.walk import walk_epidemic
from epiroam.models.population.world import ATTRACTION, DIFFUSION, INFECTED_DIFFUSION, RANGE_IN_SPREADS, Layout, Rules
from epiroam.numerics.arrays import Array, FloatArray

_PATCHES_IN_REACH = 4
_PATCHES_IN_ROAMING_REACH = 3
_MAP_ATTEMPTS = 20
# The normal variate of a range's size is cut off here, which affects one home in 10¹¹.
_MOST_DEVIATIONS = 7.0
_NO_PERIOD = 1e300


def _gaits(point: Population) -> FloatArray:
    """The movement of each row of a table of homes, or of all animals, before the sizes of their ranges are drawn."""
    columns = point.land.columns if point.land else {}
    rows = {}
    for name in MOVEMENT_COLUMNS:
        healthy, infected = getattr(point, name), getattr(point, f"infected_{name}")
        rows[name] = np.nan_to_num(columns[name], nan=healthy) if name in columns else np.array([healthy])
        rows[f"infected_{name}"] = rows[name] if is_unchanged(point.__dict__, name) else np.array([infected])
    order = [*MOVEMENT_COLUMNS, *(f"infected_{name}" for name in MOVEMENT_COLUMNS)]
    return np.array(np.broadcast_arrays(*(rows[name] for name in order)))


def _size_factor(point: Population, deviations: FloatArray) -> FloatArray:
    """A lognormal factor of mean 1."""
    variation = point.range_variation
    return np.exp(variation * deviations.clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS) - variation**2 / 2)


def _rules(point: Population, times: FloatArray) -> Rules:
    frame = point.frame
    return Rules(
        width=frame.width,
        height=frame.height,
        period_x=_NO_PERIOD if point.land else frame.width,
        period_y=_NO_PERIOD if point.land else frame.height,
        roaming=point.varies or point.changes_movement,
        replenishing=point.replenishes,
        step=point.time_step,
        # An infinite contact rate infects at time 0 itself.
        horizon=max(horizon(point, times), sys.float_info.min),
        goal=goal(point),
        earliest=float(times[-1]) if len(times) else 0.0,
    )


def _roaming_reach(variance: float, contact: Contact) -> float:
    return RANGE_IN_SPREADS * math.sqrt(variance) + 2 * contact.radius


def _layout(point: Population, patches: Patches, reach: float, contact: Contact) -> Layout:
    cells = cut(point, 2 * contact.radius, per_animal=8, fewest=2)
    return Layout(patches, *offsets_within(patches, reach, turns=0.5), cells)


def histories(point: Population, times: FloatArray, generators: Iterable[np.random.Generator]) -> Iterator[History]:
    """A run for each generator."""
    rules, disease, base, draw_states = _rules(point, times), disease_of(point), _gaits(point), first_states(point)
    least, large, most = _size_factor(point, np.array([-math.inf, 2, math.inf]))
    diffusions = base[[DIFFUSION, INFECTED_DIFFUSION]]
    contact = contact_between(point, least * diffusions.min(axis=1).sum(), most * diffusions.max(axis=1).sum())
    if rules.roaming:
        usual = narrowed(contact, large * diffusions.max(axis=1).sum())
        reach = _roaming_reach(large * (base[DIFFUSION] / base[ATTRACTION]).max(), usual)
    else:
        # The second radius keeps awake those whom a new case could infect in the step of its own infection.
        reach = contact.radius + REACH_IN_SPREADS * point.spread + contact.radius
    patches = cut(point, reach / (_PATCHES_IN_ROAMING_REACH if rules.roaming else _PATCHES_IN_REACH), per_animal=1)
    layout, own, gaits, moments = _layout(point, patches, reach, contact), contact, base, np.array(times)
    end = horizon(point, times)
    if contact.hazard == 0:
        rules = rules._replace(goal=0.0, earliest=0.0)
    for homes, seed, generator in settlements(point, patches, generators):
        at_first = draw_states(homes, generator)
        if base.shape[1] > 1:
            gaits = np.ascontiguousarray(base[:, homes.order])
        if point.range_variation:
            gaits = np.array(np.broadcast_to(gaits if base.shape[1] > 1 else base, (4, len(homes.x))), order="C")
            gaits[[DIFFUSION, INFECTED_DIFFUSION]] *= _size_factor(point, generator.standard_normal(len(homes.x)))
            own = narrowed(contact, gaits[DIFFUSION].max() + gaits[INFECTED_DIFFUSION].max())
            layout = _layout(point, patches, _roaming_reach((gaits[DIFFUSION] / gaits[ATTRACTION]).max(), own), own)
        outcome = walk_epidemic(seed, homes, at_first, gaits, moments, disease, layout, own, rules)
        yield History(homes, at_first, end, *outcome)


def sample(point: Population, times: FloatArray, streams: Streams) -> dict[str, Array]:
    return measure(point, times, histories(point, times, streams))


def _first_wave(point: Population, times: FloatArray, generator: np.random.Generator) -> History:
    for history in histories(point, times, repeat(generator, _MAP_ATTEMPTS)):
        if not math.isnan(wave_speed(point.finish_line, history, *front_jumps(history))):
            break
    return history


def sample_outbreak(point: Population, times: FloatArray, streams: Streams) -> dict[str, Array]:
    """Every animal's home and fate in the first run that makes a wave, or in the last of several that make none."""
    runs, (x, y) = [_first_wave(point, times, generator) for generator in streams], point.frame.middle
    # Single precision would place a home with map coordinates to the metre only.
    places = np.float64 if point.land else np.float32
    samples = {
        "home_x": np.array([run.homes.x + x for run in runs], places),
        "home_y": np.array([run.homes.y + y for run in runs], places),
        "infection_time": np.array([run.infected_at for run in runs], np.float32),
        "recovery_time": np.array([run.recovered_at for run in runs], np.float32),
    }
    return samples | {"protected": np.array([run.at_first != SUSCEPTIBLE for run in runs])}
