"""All that is worked out for one study."""

from dataclasses import dataclass
from typing import IO

from epiroam.config.study import Study
from epiroam.datasets.contents import Contents
from epiroam.report.answers.calibration import Weights, weigh
from epiroam.report.answers.cases import Cases
from epiroam.report.answers.sensitivity import Sensitivity, sensitivity
from epiroam.report.answers.threshold import Crossing, crossings
from epiroam.report.answers.uncertainty import Uncertainty, uncertainty


@dataclass(frozen=True)
class Analysis:
    cases: Cases
    weights: Weights
    uncertainty: Uncertainty
    sensitivity: Sensitivity
    crossings: list[Crossing]


def analyse(study: Study, dataset: Contents, scratch: IO[bytes]) -> Analysis:
    cases = Cases(study, dataset, scratch)
    weights = weigh(cases)
    found = uncertainty(cases, weights)
    indices = sensitivity(cases) if cases.sampling.design == "saltelli" else {}
    return Analysis(
        cases, weights, found, indices, crossings(cases, weights, found, study.target) if study.target else []
    )
