"""Where a study's settings do not suit the tracked animals. Parameters are known by the names that the models share."""

import math

import numpy as np

from epiroam.config.factors import unit_sizes
from epiroam.report.answers.analysis import Analysis
from epiroam.report.answers.phrases import amount
from epiroam.tracks.typical import Typical

# In home ranges: the least landscape on which a front forms, and the one to advise.
_SHORTEST, _ADVISED = 5, 10


def track_cautions(analysis: Analysis) -> list[str]:
    """The tracks' own warnings first."""
    if not analysis.cases.sampling.typical:
        return []
    typical = Typical(**analysis.cases.sampling.typical)
    metres, days = unit_sizes(analysis.cases.study.units)
    radius, rate = _usual(analysis, "contact_radius") * metres, _usual(analysis, "contact_rate") / days
    contact = typical.velocity_warning(radius, rate) if radius > 0 and rate > 0 else None
    return [*typical.warnings, *filter(None, [_cramped(analysis), contact])]


def _usual(analysis: Analysis, name: str) -> float:
    """A parameter's median, or NaN if the model has no such number."""
    cases = analysis.cases
    if name not in cases.dataset.coords or cases.dataset[name].dtype.kind not in "if":
        return math.nan
    values = analysis.uncertainty[name]["median"] if name in cases.inputs else np.nan
    values = np.asarray(cases.dataset[name].values if np.isnan(values).all() else values, float)
    return math.nan if np.isnan(values).all() else float(np.nanmedian(values))


def _cramped(analysis: Analysis) -> str | None:
    diffusion, attraction, width, height = (
        _usual(analysis, key) for key in ("diffusion", "attraction", "width", "height")
    )
    if not (attraction > 0 and width > 0 and height > 0):
        return None
    # The diameter of the circle in which an animal spends 95% of its time.
    across = 2 * math.sqrt(2 * math.log(20) * diffusion / attraction)
    if not (max(width, height) < _SHORTEST * across or min(width, height) < across):
        return None
    sizes = (across, width, height, _ADVISED * across, 2 * across)
    home, wide, high, longer, higher = (
        amount(analysis.cases.dataset["width"].attrs, float(f"{size:.2g}")) for size in sizes
    )
    return (
        f"The landscape, {wide} by {high}, is too small for the tracked animals, whose home ranges are {home} across. "
        f"Its size then decides the answer. Make it about {longer} by {higher}, and scale densities and bands to suit."
    )
