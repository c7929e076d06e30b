"""Each stored method's observables and flags, from its samples. Every NaN gets its reason."""

import math
from typing import Any

import numpy as np

from epiroam.modelling.interface import Samples
from epiroam.models import Estimate, Result, mean_of
from epiroam.models.population import flags
from epiroam.models.population.doubts import network_doubts
from epiroam.models.population.maps import map_values
from epiroam.models.population.parameters import Population
from epiroam.models.population.scales import automatic_step, literal_step
from epiroam.models.population.theory import dense_speed
from epiroam.numerics.arrays import FloatArray

# A front that has covered fewer lengths σ + b than this is still gathering speed.
_SETTLING_DISTANCE = 8
_METRIC = ("", "metre", "meter", "kilometre", "kilometer", "unknown")

Found = tuple[dict[str, Any], list[str]]


def _speeds(point: Population, samples: Samples) -> Found:
    speeds = samples["speed"]
    waves = ~np.isnan(speeds)
    values: dict[str, Any] = {"wave_probability": mean_of(waves), "waves": float(waves.sum())}
    if not waves.any():
        nothing = Estimate(math.nan, math.nan, speeds)
        return values | {"speed": nothing, "relative_speed": nothing}, [flags.NO_WAVE]
    try:
        dense = dense_speed(point) or math.nan
    except ArithmeticError:
        dense = math.nan
    mean, doubts = mean_of(speeds[waves]), []
    values["speed"] = Estimate(mean.value, mean.stderr, speeds)
    with np.errstate(invalid="ignore"):
        values["relative_speed"] = Estimate(mean.value / dense, mean.stderr / dense, speeds / dense)
    travel = np.minimum(samples["travel"][waves], point.finish_line)
    if math.isinf(mean.value):
        doubts.append(flags.INSTANT)
    elif waves.sum() < min(flags.FEW_WAVES, len(waves)):
        doubts.append(flags.ROUGH_SPEED)
    elif travel.mean() < _SETTLING_DISTANCE * (point.spread + point.contact_radius):
        doubts.append(flags.UNSETTLED)
    if math.isnan(values["relative_speed"].value):
        doubts.append(flags.NO_RELATIVE_SPEED)
    return values, doubts


def _curves(point: Population, times: FloatArray, samples: Samples) -> Found:
    covered = np.where(times <= point.duration, 1.0, np.nan)
    touched, recovered, exposed, empty = (
        samples.get(name, np.zeros_like(samples["infections"])).astype(float)
        for name in ("infections", "recoveries", "exposed", "empty")
    )
    counts = {"exposed": exposed, "infected": touched - recovered - exposed - empty, "recovered": recovered}
    values = {name: mean_of(covered * count / point.animals) for name, count in (counts | {"empty": empty}).items()}
    values["susceptible"] = mean_of(1 - covered * touched / point.animals)
    values["front"] = mean_of(covered * samples["front"])
    return values, [flags.LATE_CURVES] if np.isnan(covered).any() else []


def _totals(point: Population, samples: Samples) -> Found:
    total, doubts = samples["total"] / point.animals, []
    breach = samples.get("breach", np.zeros_like(total))
    values = {
        "final_fraction": mean_of(np.ones_like(total) if point.endless else total),
        "breach_probability": mean_of(breach > 0),
        "secondary_cases": mean_of(samples.get("secondary", np.full_like(total, np.nan))),
    }
    if "secondary" not in samples:
        doubts.append(flags.NOT_RECORDED)
    if (point.control_map or point.control_to < math.inf) and (breach < 0).all():
        doubts.append(flags.NO_FAR_SIDE)
    if point.endless and ((samples["travel"] < point.finish_line) & (total < 1)).any():
        doubts.append(flags.STALLED)
    elif point.open_ended and not point.endless and samples["stopped"].any():
        doubts.append(flags.STOPPED)
    return values, doubts


def _unit_doubts(point: Population) -> list[str]:
    unit = point.land.habitat.unit if point.land and point.land.habitat else ""
    return [] if unit.lower() in _METRIC else [f"the habitat's unit is the {unit}, so every length must be in that"]


def _result(point: Population, times: FloatArray, samples: Samples, doubts: list[str]) -> Result:
    """Means over all runs, but the speed over those that made a wave. `doubts` are those of the method itself."""
    values: dict[str, Any] = {}
    doubts = [*doubts, *_unit_doubts(point)]
    for found, reasons in (_curves(point, times, samples), _totals(point, samples), _speeds(point, samples)):
        values |= found
        doubts += reasons
    values |= map_values(point, samples)
    # A result with no flag gets the reason for its gaps from the observables.
    if doubts and point.land and np.isnan(values["arrival_time"].value).any():
        doubts.append(flags.UNMAPPED)
    return Result(values, "; ".join(doubts) or None)


def _step_doubts(point: Population) -> list[str]:
    longest = automatic_step(point.__dict__) if point.matched else literal_step(point.typical, point.duration)
    too_long = point.time_step > 1.5 * longest
    return [flags.LONG_STEP] * too_long


def simulation(point: Population, times: FloatArray, samples: Samples) -> Result:
    return _result(point, times, samples, _step_doubts(point))


def network(point: Population, times: FloatArray, samples: Samples) -> Result:
    doubts = network_doubts(point) + [flags.CAPPED] * bool(samples["capped"].any())
    return _result(point, times, samples, doubts)


def outbreak(point: Population, times: FloatArray, samples: Samples) -> Result:
    values = {name: rows[0].astype(float) for name, rows in samples.items()}
    values.setdefault("protected", np.zeros_like(values["home_x"]))
    for moments in (values["infection_time"], values["recovery_time"]):
        moments[np.isinf(moments) | (moments > point.duration)] = np.nan
    doubts = _step_doubts(point) + _unit_doubts(point)
    if doubts and np.isnan(values["recovery_time"]).any():
        doubts.append(flags.NO_EVENT)
    return Result(values, "; ".join(doubts) or None)
