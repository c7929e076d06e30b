"""Reluga et al. (2006) taken literally: Appendix A event by event, and Eqs. 3.1 to 3.3 by general-purpose routines."""

import math

import numpy as np
from scipy import optimize, special


def epidemic(
    rng,
    times,
    *,
    transmission_rate,
    removal_rate,
    diffusion,
    attraction,
    susceptible_diffusion,
    susceptible_attraction,
    duration,
):
    """One run's front at `times` (NaN once it has died out), and its number of transmissions."""
    infected = [(0.0, 0.0, 0.0)]  # Each one's home, and where and when it was last seen.
    now, furthest, transmissions = 0.0, 0.0, 0
    front, recorded = np.full(len(times), np.nan), 0
    while infected:
        j = int(rng.random() * len(infected))
        to_transmission = rng.exponential(1 / (transmission_rate * len(infected)))
        to_removal = rng.exponential(1 / (removal_rate * len(infected))) if removal_rate else math.inf
        now += min(to_transmission, to_removal)
        while recorded < len(times) and times[recorded] < now:
            front[recorded] = furthest
            recorded += 1
        if now > duration:
            break
        if to_removal < to_transmission:
            del infected[j]
            continue
        home, position, seen = infected[j]
        decay = math.exp(-attraction * (now - seen))
        variance = diffusion / attraction * (1 - decay**2) if attraction else 2 * diffusion * (now - seen)
        position = rng.normal(home + (position - home) * decay, math.sqrt(variance))
        infected[j] = home, position, now
        offset = math.sqrt(susceptible_diffusion / susceptible_attraction) if attraction else 0
        infected.append((rng.normal(position, offset), position, now))
        furthest, transmissions = max(furthest, position), transmissions + 1
    return front, transmissions


def epidemics(rng, runs, times, **point):
    fronts, transmissions = zip(*(epidemic(rng, times, **point) for _ in range(runs)), strict=True)
    return np.array(fronts), np.array(transmissions)


def census(
    rng,
    runs,
    time,
    *,
    transmission_rate,
    removal_rate,
    diffusion,
    attraction,
    susceptible_diffusion,
    susceptible_attraction,
):
    """The run, place and home of everyone who is infected at `time`. All runs take their next events together."""
    run, (place, home, now), found = np.arange(runs), np.zeros((3, runs)), []
    while len(run):
        wait = np.minimum(rng.exponential(1 / (transmission_rate + removal_rate), len(run)), time - now)
        decay, over, now = np.exp(-attraction * wait), wait == time - now, now + wait
        place = rng.normal(home + (place - home) * decay, np.sqrt(diffusion / attraction * (1 - decay**2)))
        found.append(np.array([run, place, home])[:, over])
        infects = ~over & (rng.random(len(run)) * (transmission_rate + removal_rate) < transmission_rate)
        new_homes = rng.normal(place[infects], math.sqrt(susceptible_diffusion / susceptible_attraction))
        run, place, now = (np.tile(column[infects], 2) for column in (run, place, now))
        home = np.append(home[infects], new_homes)
    return np.concatenate(found, axis=1)


def minimum_speed(
    *, transmission_rate, removal_rate, diffusion, attraction, susceptible_diffusion, susceptible_attraction
):
    """c* and ω*: the least c(ω) at which Eq. 3.3 is 1. The integral is a trapezoidal rule, even in ln t."""
    slowest, fastest = sorted((transmission_rate, attraction))
    # Late peaks have a relative width of about √(αᵢ/r), which the spacing must resolve.
    spacing = min(0.1, 0.2 * math.sqrt(attraction / transmission_rate))
    log_ages = np.arange(math.log(1e-15 / fastest), math.log(100 / slowest), spacing)
    ages = np.exp(log_ages)
    variances = -np.expm1(-2 * attraction * ages) * diffusion / attraction
    variances += np.expm1(-attraction * ages) ** 2 * susceptible_diffusion / susceptible_attraction
    log_weights = log_ages + math.log(transmission_rate * spacing)

    def speed(log_steepness):
        steepness = math.exp(log_steepness)
        gains = log_weights + steepness**2 * variances / 2

        def log_transform(log_rate):
            return special.logsumexp(gains - math.exp(log_rate) * ages)

        least = math.log(transmission_rate / 2)
        most = math.log(2 * transmission_rate + steepness**2 * (variances / ages).max())
        return (math.exp(optimize.brentq(log_transform, least, most, xtol=1e-15)) - removal_rate) / steepness

    guess = math.log((transmission_rate - removal_rate) / (variances / ages).max()) / 2
    found = optimize.minimize_scalar(speed, bracket=(guess - 0.1, guess), tol=1e-10)
    return found.fun, math.exp(found.x)
