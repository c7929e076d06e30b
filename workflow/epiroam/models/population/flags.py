"""The texts of the flags, and the observables that each concerns if it does not concern all."""

NARROW: dict[str, tuple[str, ...]] = {}
FEW_WAVES = 5

_SPEEDS = ("speed", "relative_speed")
_CURVES = ("susceptible", "exposed", "infected", "recovered", "empty", "front")


def _about(text: str, *observables: str) -> str:
    NARROW[text] = observables
    return text


NO_WAVE = _about("no run made a wave, so there is no speed", *_SPEEDS)
ROUGH_SPEED = _about(f"fewer than {FEW_WAVES} runs made a wave, so the speed and its error are rough", *_SPEEDS)
UNSETTLED = _about("the front travels too short a way for its speed to settle; the other observables hold", *_SPEEDS)
INSTANT = _about("chains of animals in contact span the landscape, so the front crosses it at once", *_SPEEDS)
NO_RELATIVE_SPEED = _about("theory gives no finite speed above 0 here, so there is no relative_speed", "relative_speed")
LATE_CURVES = _about("curves are not followed beyond the duration", *_CURVES)
NOT_RECORDED = _about(
    "these runs were stored without secondary_cases; another seed gives new runs that have it", "secondary_cases"
)
NO_FAR_SIDE = _about("no home lies beyond the control zone, so there can be no breach", "breach_probability")
STALLED = "fronts stalled at gaps between homes, which slows the speed and which final_fraction ignores"
STOPPED = _about(
    "with no duration, runs were stopped while the infection went on, so final_fraction, breach_probability and any "
    "maps are too low; give a duration",
    *("final_fraction", "breach_probability", "secondary_cases", "infection_risk", "arrival_time"),
)
UNMAPPED = _about("the maps are NaN where no run had a home, and arrival_time where none brought the infection")
NO_EVENT = _about("an infection or a recovery that does not happen in the run has the time NaN")
LONG_STEP = "the time step is too long for the contact disk or the epidemic, and may bias the results"
CAPPED = "the ν method's rate is unphysical for the closest homes, which infect at the contact rate instead"
NO_PAIR_THEORY = _about(
    "the contact disk is too wide for the pair theory, so there is no secondary_cases", "secondary_cases"
)
THEORY_FAST = _about(
    "c* is likely too fast, since it takes an infective never to run short of susceptibles; use the simulation",
    *_SPEEDS,
)
THEORY_SLOW = _about(
    "c* is likely too slow, since it leaves out the contact radius and the widest ranges; use the simulation", *_SPEEDS
)
UNJUDGED = _about("at such extreme values it is not known how far c* is from the simulation", *_SPEEDS)
NO_CONTROL = _about("theory leaves out the control zone", *_SPEEDS, "secondary_cases")
UNIFORM = _about("theory takes the whole landscape to be as it is about the typical home", *_SPEEDS, "secondary_cases")
SECONDARY_HIGH = _about(
    "secondary_cases is for an infective with endless time and neighbours and no rivals, so the simulation finds fewer",
    "secondary_cases",
)
SECONDARY_ROUGH = _about("secondary_cases takes the contact disk for a point, which it is far from", "secondary_cases")
NETWORK_FAST = "the network is likely too fast, since it lets an animal be everywhere in its range at once"
