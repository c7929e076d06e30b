"""The two walkers themselves, with a fixed Euler step and a test for contact after each."""

import math

import numba
import numpy as np


@numba.njit
def _times(rng, replicates, step, end, planar, diffusion, attraction, home, start, scatter, rate, inner, outer):
    times, noise, chance = np.full(replicates, np.inf), math.sqrt(2 * diffusion * step), -math.expm1(-rate * step)
    for run in range(replicates):
        x1, y1, x2, y2 = 0.0, 0.0, start, 0.0
        if scatter:
            x1, x2 = rng.normal(0, scatter), rng.normal(home, scatter)
            y1, y2 = planar * rng.normal(0, scatter), planar * rng.normal(0, scatter)
        for count in range(round(end / step)):
            x1 += noise * rng.standard_normal() - attraction * step * x1
            x2 += noise * rng.standard_normal() - attraction * step * (x2 - home)
            if planar:
                y1 += noise * rng.standard_normal() - attraction * step * y1
                y2 += noise * rng.standard_normal() - attraction * step * y2
            if inner <= math.sqrt((x2 - x1) ** 2 + (y2 - y1) ** 2) < outer and rng.random() < chance:
                times[run] = (count + 0.5) * step
                break
    return times


def infection_times(rng, replicates, step, end, *, contact, diffusion, attraction, home_distance, contact_rate, **more):
    """Infinite for a pair not infected by `end`. A δ becomes a band as wide as one step's noise."""
    radius, start = more.get("contact_radius", 0.0), more.get("start_distance", home_distance)
    width = math.sqrt(4 * diffusion * step)
    if contact == "disk":
        hazard = (contact_rate, 0, radius)
    else:
        hazard = (contact_rate / width, radius - width / 2, radius + width / 2)
    scatter = math.sqrt(diffusion / attraction) if more.get("start") == "stationary" else 0
    numbers = map(float, (diffusion, attraction, home_distance, start, scatter, *hazard))
    return _times(rng, replicates, step, end, contact in ("disk", "ring"), *numbers)
