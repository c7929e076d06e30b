"""Runs of the individual-based model (Reluga et al. 2006, Appendix A)."""

import numpy as np

from epiroam.common.memory import aligned_zeros
from epiroam.models import Streams
from epiroam.models.restricted_movement.conventions import fit_times
from epiroam.models.restricted_movement.family_tree import WORKSPACE, Law, walk_epidemics
from epiroam.models.restricted_movement.parameters import Epidemic
from epiroam.numerics.arrays import Array, FloatArray

# With αᵢT this small, Eq. 2.3 is free diffusion to the last digit.
_NO_RELAXATION = 1e-30


def sample(point: Epidemic, times: FloatArray, streams: Streams) -> dict[str, Array]:
    """Each run's front at `times` and at the times of the fit, its transmissions, and when it died out (or inf)."""
    event_rate = point.transmission_rate + point.removal_rate
    attraction = point.attraction or _NO_RELAXATION / point.duration
    law = Law(
        mean_wait=1 / event_rate,
        transmission_share=point.transmission_rate / event_rate,
        attraction=attraction,
        infective_variance=point.diffusion / attraction,
        susceptible_variance=point.susceptible_variance if point.attraction else 0.0,
        duration=point.duration,
    )
    watched = np.union1d(times, fit_times(point.duration))
    fronts, ends = np.zeros((len(streams), len(watched))), np.empty(len(streams))
    transmissions = np.zeros(len(streams), dtype=np.int64)
    walk_epidemics(law, streams.states, watched, aligned_zeros(1, WORKSPACE), fronts, ends, transmissions)
    return {
        "front": fronts[:, np.searchsorted(watched, times)].astype(np.float32),
        "fitted_front": fronts[:, np.searchsorted(watched, fit_times(point.duration))].astype(np.float32),
        "end": ends,
        "transmissions": transmissions,
    }
