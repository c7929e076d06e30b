"""The least-squares fit of Eq. 8 to the simulation's mean curves of S, I and R.

The points of one curve share their runs, so the residuals say nothing about the errors. Those come from each run's
influence on the fitted constants.
"""

import math
from functools import partial

import numpy as np
from scipy.optimize import least_squares

from epiroam.modelling.interface import Samples
from epiroam.models import Estimate, Result, mean_of
from epiroam.models.run_and_tumble.parameters import Swarm
from epiroam.models.run_and_tumble.phenomenology import Constants, early, saturating
from epiroam.models.run_and_tumble.summary import fractions, unsettled
from epiroam.numerics.arrays import FloatArray
from epiroam.numerics.statistics import slopes_of

# The fit varies ln(M − S∞), the logarithm of the initial infection rate, and ln(1 + x²) for x = a(M − S∞). The curves
# are smooth in these, down to the limit x → 0 in which only the product aβ matters.
_LOWER, _UPPER = np.array([-5, -40, 1e-6]), np.array([25, 25, 12])
_STEPS = np.full(3, 4e-7)
_LARGEST_RELATIVE_ERROR = 0.5
_RISING = 0.9
_SYMBOLS = {"fit_a": "a", "fit_beta": "β", "fit_decay": "aβ", "final_fraction": "S∞"}


def _constants(free: FloatArray) -> Constants:
    final_size, x = math.exp(free[0]), math.sqrt(math.expm1(free[2]))
    return Constants(x / final_size, math.exp(free[1]) / math.tanh(x), final_size)


def _curves(swarm: Swarm, times: FloatArray, free: FloatArray) -> FloatArray:
    """The three fractions, end to end."""
    ever, infected = saturating(_constants(free), swarm.recovery_rate, times)
    return np.concatenate([swarm.particles - ever, infected, ever - infected]) / swarm.particles


def _scalars(swarm: Swarm, free: FloatArray) -> FloatArray:
    """In the order of `_SYMBOLS`."""
    a, beta, final_size = _constants(free)
    return np.array([a, beta, a * beta, final_size / swarm.particles])


def _best_fit(swarm: Swarm, steps: FloatArray, means: FloatArray, ever: FloatArray) -> FloatArray:
    """For the mean fractions end to end, and the mean number ever infected."""
    halfway = max(steps[np.argmax(ever >= ever[-1] / 2)], 1)
    guess = np.clip([math.log(ever[-1]), math.log(0.7 * ever[-1] / halfway), 0.5], _LOWER, _UPPER)
    scale = swarm.particles / ever[-1]
    found = least_squares(
        lambda free: scale * (_curves(swarm, steps, free) - means), guess, bounds=(_LOWER, _UPPER), xtol=1e-10
    )
    if not found.success:
        raise ValueError("the fit of Eq. 8 did not converge; give times that span the epidemic")
    return np.asarray(found.x)


def fitted_constants(swarm: Swarm, times: FloatArray, curves: FloatArray) -> Constants:
    """The fit to mean fractions of S, I and R, a row for each."""
    return _constants(_best_fit(swarm, np.floor(times), curves.ravel(), swarm.particles * (1 - curves[0])))


def solve(swarm: Swarm, times: FloatArray, samples: Samples) -> Result:
    steps = np.floor(times)
    runs = np.concatenate(fractions(swarm, samples), axis=1)
    ever = samples["ever_infected"].mean(axis=0)
    best = _best_fit(swarm, steps, runs.mean(axis=0), ever)
    curves, scalars = partial(_curves, swarm, steps), partial(_scalars, swarm)

    slopes = slopes_of(curves, best, _STEPS)
    influence = runs @ np.linalg.pinv(slopes, rcond=1e-12).T
    errors = mean_of(influence @ slopes_of(scalars, best, _STEPS).T).stderr
    fitted = dict(zip(_SYMBOLS, map(Estimate, scalars(best), np.asarray(errors)), strict=True))
    loose = [name for name, one in fitted.items() if one.stderr > _LARGEST_RELATIVE_ERROR * one.value]
    # At either end of its range, x has no best value, whatever the errors.
    if not 100 * _LOWER[2] < best[2] < 0.99 * _UPPER[2]:
        loose = list(dict.fromkeys(["fit_a", "fit_beta" if best[2] < 1 else "fit_decay", *loose]))
    # A rise that falls between two of the times fits any rate that is fast enough, with no error to show for it.
    unseen = len(np.unique(steps[(steps > 0) & (ever - 1 < _RISING * (ever[-1] - 1))])) < 2
    if unseen:
        loose = list(dict.fromkeys(["fit_a", "fit_beta", "fit_decay", *loose]))
    fitted |= dict.fromkeys(loose, Estimate(math.nan, math.nan))

    final, beta = fitted["final_fraction"], float(fitted["fit_beta"].value)
    early_ever, early_infected = early(beta / swarm.particles, swarm.recovery_rate, steps)
    values = {
        **fitted,
        **dict(zip(("susceptible", "infected", "recovered"), curves(best).reshape(3, -1), strict=True)),
        "final_susceptible": Estimate(swarm.particles * (1 - final.value), swarm.particles * final.stderr),
        "early_susceptible": 1 - early_ever,
        "early_infected": early_infected,
    }
    flag = f"the curves do not determine {' or '.join(_SYMBOLS[name] for name in loose)}" if loose else None
    if unseen:
        flag = f"{flag}, since the epidemic rises between two of the times"
    elif final.value > 1:
        flag = "; ".join(filter(None, ("the fit gives a final fraction above 1", flag)))
    return Result(values, unsettled(swarm, samples) or flag)
