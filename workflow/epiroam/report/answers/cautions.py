"""Why an answer may not be what it seems."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from epiroam.common.wording import reason_kind
from epiroam.config.sampling import FEW_SAMPLES, Observed
from epiroam.modelling.flags import reason_for
from epiroam.modelling.labels import with_unit
from epiroam.report.answers.analysis import Analysis
from epiroam.report.answers.calibration import Match
from epiroam.report.answers.cases import Cases
from epiroam.report.answers.phrases import amount, amounts, listing, meaning, method_text, number, percent

# A posterior presses against an end of its prior if the outer `_EDGE` of the prior holds this share of it.
_EDGE, _PRESSING = 0.05, 0.3
_NOISY = 0.25
_OFTEN_FLAGGED = 0.25
_MOST_OBSERVATIONS = 3
_LOST_WORDS = {"failed": "failed", "skipped": "skipped", "pending": "not yet computed"}


def observation_text(cases: Cases, observed: Observed) -> str:
    """As in "front speed of 120 ± 20 m/day"."""
    name = observed.observable
    value = f"{number(observed.value, 6)} ± {number(observed.stderr, 6)}"
    value = with_unit(value, cases.dataset[name].attrs) if name in cases.dataset else value
    when = "" if observed.time is None else f" at time {amount(cases.dataset['time'].attrs, observed.time)}"
    return f"{meaning(cases, name)} of {value}{when}"


def cautions(analysis: Analysis, name: str | None) -> Iterator[str]:
    """`name` is the observable that the answer leads with."""
    yield from analysis.cases.sampling.warnings
    yield from _calibration(analysis)
    if name and analysis.cases.study.sampling:
        yield from _losses(analysis, name)
        yield from _flags(analysis, name)
        yield from _noise(analysis, name)
        yield from _ranking(analysis, name)


def _where(cases: Cases, marked: np.ndarray) -> str:
    if marked.all():
        return ""
    more = f" and at {marked.sum() - 1} more" if marked.sum() > 1 else ""
    return f" at {cases.scenario_text(int(marked.argmax()))}{more}"


def _calibration(analysis: Analysis) -> Iterator[str]:
    cases, weights = analysis.cases, analysis.weights
    if not weights.matches:
        return
    for match in [match for match in weights.matches if match.strained.any()][:_MOST_OBSERVATIONS]:
        yield _out_of_reach(cases, match)
    fitted = weights.posterior.any(axis=1)
    explained = np.any([match.strained for match in weights.matches], axis=0)
    if (empty := ~fitted & ~explained).any():
        yield f"No case has a value for all of the observations{_where(cases, empty)}, so there is no posterior."
    if (misfit := weights.misfit & fitted & ~explained).any():
        yield (
            f"No case fits the observations{_where(cases, misfit)}, though each lies within the cases' range. "
            "Either they contradict each other or the model, or the sample is too sparse."
        )
    effective = weights.effective(weights.posterior)
    if (few := fitted & (effective < FEW_SAMPLES)).any():
        least = float(effective[few].min())
        times = 2 ** int(np.ceil(np.log2(2 * FEW_SAMPLES / least)))
        yield (
            f"There are too few effective samples{_where(cases, few)}: {number(least, 2)}, where {FEW_SAMPLES} are "
            f"needed to trust an interval. Make sample.count {times} times as large, or narrow the ranges."
        )
    for name, values in cases.inputs.items():
        ordered = np.sort(values)
        edge = int(_EDGE * len(values))
        for end, outer in (("lower", values < ordered[edge]), ("upper", values > ordered[-1 - edge])):
            if (pressed := (weights.posterior[:, outer].sum(axis=1) > _PRESSING) & (effective > 3)).any():
                yield (
                    f"The posterior of {name} presses against the {end} end of its range{_where(cases, pressed)}, "
                    "so the range limits the answer as much as the observations do."
                )


def _out_of_reach(cases: Cases, match: Match) -> str:
    marked = match.unreached if match.unreached.any() else match.strained
    predicted = match.predicted[marked.argmax()]
    predicted = predicted[np.isfinite(predicted)]
    text = f"No case reaches the observed {observation_text(cases, match.observed)}{_where(cases, marked)}: "
    if len(predicted):
        attributes = cases.dataset[match.observed.observable].attrs
        text += f"they give {' to '.join(amounts(attributes, float(predicted.min()), float(predicted.max())))}. "
    else:
        text += "none has such a value. "
    outcome = "There is no posterior" if match.unreached.any() else "The posterior rests on the nearest cases"
    return f"{text}{outcome}; widen the ranges, or check the units."


def _losses(analysis: Analysis, name: str) -> Iterator[str]:
    cases, column = analysis.cases, analysis.cases.best(name)
    total = cases.scenarios * cases.draws
    counts = {kind: int(mark[:, column].sum()) for kind, mark in cases.lost.items()}
    if lost := [f"{count:,} {_LOST_WORDS[kind]}" for kind, count in counts.items() if count]:
        yield (
            f"Of {total:,} cases of the {method_text(cases, column)} method, the answer leaves out {listing(lost)}. "
            "It is biased if those differ from the rest."
        )
    unjudged = np.any([~match.done for match in analysis.weights.matches], axis=0)
    if (unjudged & cases.done[:, column]).any():
        yield f"{unjudged.sum():,} of {total:,} cases have no result to compare with an observation, and get no weight."


def _flags(analysis: Analysis, name: str) -> Iterator[str]:
    cases, column = analysis.cases, analysis.cases.best(name)
    has = ~np.isnan(cases.values(name)[:, column, 0]) if name in cases.scalars else cases.done[:, column]
    held = analysis.weights.posterior * has
    by_status: dict[str, float] = defaultdict(float)
    for text, weight in zip(cases.status[:, column][held > 0].tolist(), held[held > 0].tolist(), strict=True):
        by_status[text] += weight
    by_reason: dict[str, float] = defaultdict(float)
    examples: dict[str, str] = {}
    for text, weight in by_status.items():
        if reason := reason_for(text, cases.dataset[name].attrs):
            by_reason[examples.setdefault(reason_kind(reason), reason)] += weight / held.sum()
    if (share := sum(by_reason.values())) > _OFTEN_FLAGGED:
        reason = max(by_reason, key=lambda reason: by_reason[reason])
        yield f"The {meaning(cases, name)} is flagged in {percent(share)} of the draws, most often as: {reason}."


def _noise(analysis: Analysis, name: str) -> Iterator[str]:
    cases, column = analysis.cases, analysis.cases.best(name)
    target = cases.study.target
    if target and target.observable == name:
        return
    share = np.fmax.reduce(analysis.uncertainty[name]["noise"][:, column, -1])
    if cases.replicates[:, column].max() == 1:
        yield "One replicate a case leaves the noise of the runs unknown. It widens intervals and inflates totals."
    elif share > _NOISY:
        yield (
            f"The noise of the runs is {percent(share)} of the variance of the {meaning(cases, name)}, and widens its "
            "interval. More replicates would narrow it."
        )


def _ranking(analysis: Analysis, name: str) -> Iterator[str]:
    cases = analysis.cases
    if name not in analysis.sensitivity:
        return
    found = {key: array[:, cases.best(name)] for key, array in analysis.sensitivity[name].items()}
    used, rows = int(found["rows_used"].min()), int(found["rows"].max())
    subject = meaning(cases, name)
    if np.isnan(found["total"]).any(axis=1).all():
        yield f"The inputs cannot be ranked for the {subject}: too few cases have one, or it varies only by noise."
    elif used < rows / 2:
        yield f"The ranking has as few as {used:,} of the design's {rows:,} rows, since the rest lack a {subject}."
