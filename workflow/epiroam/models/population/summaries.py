"""Each stored method's observables and flags, from its samples."""

import numpy as np

from epiroam.modelling.interface import Samples
from epiroam.models import Result
from epiroam.models.population.outcome import estimates
from epiroam.models.population.parameters import Population, automatic_step
from epiroam.numerics.arrays import FloatArray


def _step_doubt(point: Population) -> str | None:
    too_long = point.time_step > 1.5 * automatic_step(point.__dict__)
    return "the time step is longer than the automatic one, and may bias the results" if too_long else None


def simulation(point: Population, times: FloatArray, samples: Samples) -> Result:
    return estimates(point, times, samples, _step_doubt(point))


def network(point: Population, times: FloatArray, samples: Samples) -> Result:
    doubt = "the ν method's rate is unphysical for the closest homes, which infect at the contact rate instead"
    return estimates(point, times, samples, doubt if samples["capped"].any() else None)


def outbreak(point: Population, times: FloatArray, samples: Samples) -> Result:
    """An event that does not happen within the duration is NaN."""
    values = {name: rows[0].astype(float) for name, rows in samples.items()}
    for moments in (values["infection_time"], values["recovery_time"]):
        moments[np.isinf(moments) | (moments > point.duration)] = np.nan
    return Result(values, _step_doubt(point))
