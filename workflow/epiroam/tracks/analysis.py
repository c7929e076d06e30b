"""All that is learnt from a set of tracks: the fits, the typical animal, the pairs, and warnings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from epiroam.common.wording import counted
from epiroam.tracks.animals import Animal
from epiroam.tracks.fitting import fit_track
from epiroam.tracks.fixes import Fixes
from epiroam.tracks.options import DISTANCE, Fitting, Reading
from epiroam.tracks.pairs import Pair, find_pairs
from epiroam.tracks.reading import Source, read_fixes
from epiroam.tracks.record import SIMULATED, Fit
from epiroam.tracks.typical import Typical
from epiroam.tracks.variation import Variation, residents

_FEW_ANIMALS = 5
_NAMED = 5


@dataclass(frozen=True)
class Analysis:
    """`fits` are in the coordinates of `fixes`. `distance` is how close a pair must be to count as close."""

    fixes: Fixes
    fitting: Fitting
    animals: Mapping[str, Animal]
    fits: Mapping[str, Fit]
    distance: float

    @classmethod
    def of(cls, fixes: Fixes, fitting: Fitting, distance: float, stored: Mapping[str, Fit] | None = None) -> "Analysis":
        """`stored` holds every animal's fit as `fit_track` gave it. Without it, they are fitted here."""
        animals = {name: Animal(columns) for name, columns in fixes.animals()}
        fits = {
            name: animal.placed(stored[name] if stored else fit_track(animal.track, fitting), fixes.crs)
            for name, animal in animals.items()
        }
        return cls(fixes, fitting, animals, fits, distance)

    @cached_property
    def residents(self) -> list[Fit]:
        return residents(list(self.fits.values()))

    @cached_property
    def variation(self) -> Variation:
        return Variation.of(self.residents)

    @cached_property
    def pairs(self) -> list[Pair]:
        return find_pairs([(name, self.animals[name].columns, fit) for name, fit in self.fits.items()], self.distance)

    @property
    def typical(self) -> Typical:
        return self.variation.typical(self.warnings)

    @cached_property
    def warnings(self) -> list[str]:
        """What anyone who builds on the typical animal should know."""
        fits, warnings = self.fits, []
        if all(name.startswith(SIMULATED) for name in fits):
            warnings.append("These tracks are simulated, and describe no real animals.")
        if together := sorted((pair for pair in self.pairs if pair.together), key=lambda pair: -pair.observed_share):
            warnings.append(self._company(together))
        moving, homed = sum(fit.has_movement for fit in self.residents), {id(fit) for fit in self.residents}
        if not moving:
            warnings.append("No animal's track shows both a home range and the time to cross it.")
        elif moving < _FEW_ANIMALS:
            warnings.append(
                f"The typical animal rests on only {counted(moving, 'track')}, so its intervals and the variation "
                "between animals owe much to the prior."
            )
        if homeless := [name for name, fit in fits.items() if moving and fit.process and id(fit) not in homed]:
            warnings.append(
                f"{len(homeless)} of {counted(len(fits), 'animal')} showed no home ({_some(homeless)}). Leaving them "
                "out makes the typical range too small if they range widely or disperse."
            )
        if moving and len(homed) > moving:
            warnings.append(
                f"The fixes of {counted(len(homed) - moving, 'animal')} are too far apart to show movement. Leaving "
                "them out of the typical time makes it too long if they are the quick ones."
            )
        if wild := [name for name, one in self.animals.items() if one.columns["suspect"].any() and fits[name].process]:
            warnings.append(
                f"The fits of {_some(wild)} include fixes that imply an impossible speed, which inflate diffusion. "
                "The option max_speed drops them."
            )
        return warnings

    def _company(self, together: Sequence[Pair]) -> str:
        top, others = together[0], len(together) - 1
        predicted = f", where their ranges predict {percent(top.predicted_share)}" if top.predicted_share >= 0 else ""
        more = f" The same holds for {counted(others, 'other pair')}." if others else ""
        return (
            f"Some animals travel together or share a place: {top.first} and {top.second} were within "
            f"{self.distance:,g} m at {percent(top.observed_share)} of {top.simultaneous_fixes:,} simultaneous fixes"
            f"{predicted}.{more} The models take animals to move independently, so they understate contact within "
            "such groups."
        )


def analyse(source: Source, reading: Reading | None = None, fitting: Fitting | None = None) -> Analysis:
    return Analysis.of(read_fixes(source, reading or Reading()), fitting or Fitting(), DISTANCE)


def percent(share: float) -> str:
    if 0 < share < 1e-6:
        return "under 0.0001%"
    return f"{share:.0%}" if share >= 0.1 else f"{100 * share:.2g}%"


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else "")
