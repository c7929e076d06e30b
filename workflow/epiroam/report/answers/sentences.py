"""The analysis in plain sentences."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from epiroam.config.sampling import FEW_SAMPLES, POSTERIOR, TRACKS, Target
from epiroam.modelling.labels import capitalised, unit_text
from epiroam.report.answers import threshold
from epiroam.report.answers.analysis import Analysis
from epiroam.report.answers.cautions import cautions, observation_text
from epiroam.report.answers.movement import track_cautions
from epiroam.report.answers.phrases import (
    amount,
    amounts,
    estimate,
    listing,
    meaning,
    method_text,
    named,
    number,
    percent,
)
from epiroam.report.answers.sensitivity import EXISTS, VAGUE
from epiroam.report.answers.uncertainty import quantiles
from epiroam.report.variables import spread_evenly

_MOST_SCENARIOS = 6
_MOST_OBSERVABLES = 3
# An input counts as learnt if its interval is left with less than this share of the prior.
_LEARNT = 0.8


def describe(analysis: Analysis, files: list[str]) -> dict[str, Any]:
    """`answers` open the report, and `sampled` is the study's own part."""
    cases, target = analysis.cases, analysis.cases.study.target
    leading = _leading(analysis)
    limits = list(_limits(analysis, target)) if target else []
    predictions = [text for name in leading if (text := _prediction(analysis, name))] if cases.study.sampling else []
    lessons = list(_lessons(analysis))
    rankings = [text for name in leading for text in _rankings(analysis, name)]
    doubts, from_tracks = list(cautions(analysis, leading[0] if leading else None)), track_cautions(analysis)
    opening = [
        *(limits or predictions[:1]),
        *lessons[:1],
        *(list(_rankings(analysis, leading[0]))[:1] if leading else ()),
    ]
    # The tracks' own warnings open the report under their name.
    said = (cases.sampling.typical or {}).get("warnings", [])
    opening += [f"Warning: {text}" for text in doubts + from_tracks if text not in said]
    part = {
        "sentences": [*limits, *predictions, *lessons, *rankings],
        "warnings": doubts + from_tracks,
        "remarks": [*_origin(analysis), *cases.sampling.remarks],
        "rows": list(_rows(analysis)) if cases.study.sampling else [],
        "files": files,
    }
    return {"answers": opening, "sampled": part}


def _leading(analysis: Analysis) -> list[str]:
    """The observables to speak of: those that the config names, then the model's first ones that vary."""
    cases, target = analysis.cases, analysis.cases.study.target
    asked = [*([target.observable] if target else []), *(item.observable for item in cases.sampling.observed)]
    varied = [
        name
        for name in cases.observables
        if (analysis.uncertainty[name]["low"] < analysis.uncertainty[name]["high"])[:, cases.best(name)].any()
    ]
    names = [
        name for name in (asked if target else (*asked, *varied, *cases.observables[:1])) if name in cases.observables
    ]
    return sorted(dict.fromkeys(names), key=lambda name: name not in cases.scalars)[:_MOST_OBSERVABLES]


def _by_method(analysis: Analysis, name: str) -> str:
    cases = analysis.cases
    return f", by the {method_text(cases, cases.best(name))} method" if len(cases.reporting(name)) > 1 else ""


def _interval(analysis: Analysis, name: str, scenario: int, cell: int = -1) -> str:
    found, column = analysis.uncertainty[name], analysis.cases.best(name)
    numbers = (float(found[key][scenario, column, cell]) for key in ("median", "low", "high"))
    return estimate(analysis.cases.dataset[name].attrs, *numbers)


def _prediction(analysis: Analysis, name: str) -> str | None:
    cases, found = analysis.cases, analysis.uncertainty[name]
    column, dataset = cases.best(name), cases.dataset
    medians = found["median"][:, column, -1]
    if np.isnan(medians).all() or (name not in cases.scalars and dataset[name].dims[-2:] != ("method", "time")):
        return None
    when = "" if name in cases.scalars else f" at time {amount(dataset['time'].attrs, cases.study.times[-1])}"
    ends = dict.fromkeys([int(np.nanargmin(medians)), int(np.nanargmax(medians))])
    values = [
        _interval(analysis, name, end) + (f" at {cases.scenario_text(end)}" if cases.scenario_text(end) else "")
        for end in ends
    ]
    given = "Given the observations, the" if cases.sampling.observed else "The"
    verb = f"is {values[0]}" if len(values) == 1 else f"ranges from {values[0]} to {values[1]}"
    is_share = dataset[name].attrs.get("proportion")
    text = f"{given} {'median ' * bool(is_share or len(ends) > 1)}{meaning(cases, name)}{when} {verb}"
    text += f"{_by_method(analysis, name)}."
    if is_share:
        text += (
            f" Averaged over the draws it is {' to '.join(percent(found['mean'][end, column, -1]) for end in ends)}."
        )
    missing = max(found["share_missing"][end, column, -1] for end in ends)
    if missing > 0:
        text += f" That is among the draws that have one; {'up to ' * (len(ends) > 1)}{percent(missing)} have none."
    return text


def _lessons(analysis: Analysis) -> Iterator[str]:
    """What the observations say of each input, the one that they narrow most first."""
    cases, weights = analysis.cases, analysis.weights
    # A handful of cases would seem to pin down every input.
    enough = weights.effective(weights.posterior) >= FEW_SAMPLES / 4
    if not weights.matches or not enough.any():
        return
    scenario = int(np.argmax(enough))
    where = f" at {cases.scenario_text(scenario)}" if (weights.posterior != weights.posterior[0]).any() else ""
    kept = {}
    for name, values in cases.inputs.items():
        low, high = (analysis.uncertainty[name][key][scenario, 0, 0] for key in ("low", "high"))
        kept[name] = weights.prior[(low <= values) & (values <= high)].sum()
    seen = [observation_text(cases, match.observed) for match in weights.matches]
    source = f"The observed {seen[0]} puts" if len(seen) == 1 else f"The {len(seen)} observations put"
    for name in sorted((name for name in kept if kept[name] < _LEARNT), key=lambda name: kept[name]):
        ends = (float(end) for end in quantiles(cases.inputs[name], weights.prior, [0.025, 0.975]))
        before = " to ".join(amounts(cases.dataset[name].attrs, *ends))
        after = _interval(analysis, name, scenario)
        yield f"{source} the {named(cases, name)}{where} at {after}; before, the interval was {before}."
    if rest := [name for name in kept if kept[name] >= _LEARNT]:
        yield f"The observations{where} say little about {listing(rest)}."


def _rankings(analysis: Analysis, name: str) -> Iterator[str]:
    cases = analysis.cases
    factors, column = list(cases.sampling.factors), cases.best(name)
    subjects = {name: f"the {meaning(cases, name)}", name + EXISTS: f"whether there is a {meaning(cases, name)} at all"}
    for key, subject in subjects.items():
        if key not in analysis.sensitivity:
            continue
        found = {statistic: array[:, column] for statistic, array in analysis.sensitivity[key].items()}
        ranked = np.flatnonzero(np.isfinite(found["total"]).all(axis=1))
        if not len(ranked):
            continue
        tops = found["total"][ranked].argmax(axis=1)
        top = int(np.bincount(tops).argmax())
        scenario = int(ranked[np.argmax(tops == top)])
        total, low, high = (found[statistic][scenario] for statistic in ("total", "total_low", "total_high"))
        if key != name and (high - low).max() >= VAGUE:
            continue
        opening = "Before the observations, the" if cases.sampling.observed else "The"
        where = f" at {cases.scenario_text(scenario)}" if cases.scenario_text(scenario) else ""
        share = estimate({"proportion": 1}, total[top], low[top], high[top])
        text = f"{opening} input that matters most to {subject} is the {named(cases, factors[top])}: "
        text += f"alone or with others, it accounts for {share} of the variance{where}"
        used, rows = (int(found[statistic][scenario, top]) for statistic in ("rows_used", "rows"))
        text += f", in the {used:,} of {rows:,} rows of the design that have a value." if used < rows else "."
        close = total[top] - total < np.hypot(total[top] - low[top], high - total)
        if rivals := [factor for k, factor in enumerate(factors) if k != top and close[k]]:
            text += f" The sample is too small to rank it above {listing(rivals)}."
        if others := [factors[k] for k in sorted(set(tops.tolist()) - {top})]:
            text += f" Elsewhere on the grid it is {' or '.join(others)}."
        yield text


def _limits(analysis: Analysis, target: Target) -> Iterator[str]:
    cases, name = analysis.cases, target.observable
    found = [crossing for crossing in analysis.crossings if crossing.method == cases.best(name)]
    for rank, index in enumerate(spread_evenly(len(found), _MOST_SCENARIOS)):
        where = cases.scenario_text(found[index].shown, without=target.along)
        text = (f"at {where}, " if where else "") + _limit(analysis, target, found[index])
        yield (f"{target.question.strip()} " if target.question and not rank else "") + capitalised(text)


def _limit(analysis: Analysis, target: Target, found: threshold.Crossing) -> str:
    cases, name = analysis.cases, target.observable
    own, along = cases.dataset[name].attrs, cases.dataset[target.along].attrs
    mean = float(analysis.uncertainty[name]["mean"][found.shown, found.method, 0])
    subject, axis = f"the {meaning(cases, name)}", meaning(cases, target.along)
    if math.isnan(mean):
        return f"there is no {meaning(cases, name)} to compare with the limit."
    subject += ", averaged over the draws," if cases.study.sampling else ""
    claim = f"{subject} is {target.side} {amount(own, target.limit)}"
    value = f"{amount(along, float(cases.settings[found.shown][target.along]))}, it is {amount(own, mean)}"
    value += _by_method(analysis, name)
    if missing := np.nan_to_num(analysis.uncertainty[name]["share_missing"][found.shown, found.method, 0]):
        value += f", among the {percent(1 - missing)} of the draws that have one"
    if found.holds == threshold.NOWHERE:
        return f"{claim} at no {axis} that was tried. At the best, {value}."
    if found.holds == threshold.BETWEEN:
        return f"{claim} at neither end of the axis, but at some {axis} between. At the best, {value}."
    if found.holds == threshold.EVERYWHERE:
        text = f"{claim} at every {axis} that was tried."
    else:
        text = f"{claim} when the {axis} is about {amount(along, *_rounded(found, found.crossing))}"
        text += f" or {'more' if found.holds == threshold.FROM else 'less'}{_margin(along, found)}."
    if math.isnan(found.enough):
        return f"{text} The sample is too small to be sure of any value that was tried. At {value}."
    return f"{text} At {value}."


def _rounded(found: threshold.Crossing, *values: float) -> list[float]:
    """To two digits, unless the crossing is known to more."""
    sharp = found.crossing_high - found.crossing_low < 0.1 * abs(found.crossing)
    return [value if sharp else float(f"{value:.2g}") for value in values]


def _margin(along: dict[str, Any], found: threshold.Crossing) -> str:
    low, high = found.crossing_low, found.crossing_high
    if math.isnan(low) or math.isnan(high):
        return " (its 95% interval runs past the values tried)"
    return f" (95% interval {' to '.join(amounts(along, *_rounded(found, low, high)))})" if low < high else ""


def _origin(analysis: Analysis) -> Iterator[str]:
    cases, sampling = analysis.cases, analysis.cases.sampling
    places = {TRACKS: "the tracks", POSTERIOR: "the study"}
    for key, source in sampling.sources.items():
        yield f"{listing(sampling.factors[key])}: drawn from {places[key]} {source}."
    for name, match in {match.observed.observable: match for match in analysis.weights.matches}.items():
        methods = listing([method_text(cases, column) for column in np.unique(match.method)])
        text = f"The observed {meaning(cases, name)} is compared with the {methods} method."
        if empty := int((match.done & ~np.isfinite(match.predicted)).sum(axis=1).max()):
            text += f" Of {cases.draws:,} cases, {empty:,} have none, and so cannot explain it."
        yield text


def _rows(analysis: Analysis) -> Iterator[dict[str, str]]:
    cases = analysis.cases
    for scenario in spread_evenly(cases.scenarios, _MOST_SCENARIOS):
        repeated = scenario and (analysis.weights.posterior == analysis.weights.posterior[0]).all()
        for name in [*(() if repeated else cases.inputs), *cases.scalars]:
            found = {
                key: float(array[scenario, cases.best(name), 0]) for key, array in analysis.uncertainty[name].items()
            }
            attributes = cases.dataset[name].attrs
            numbers = [found[key] for key in ("median", "low", "high", "mean")]
            median, low, high, mean = amounts(attributes | {"units": "1"}, *numbers)
            if not math.isnan(found["median"]):
                yield {
                    "scenario": cases.scenario_text(scenario),
                    "name": name,
                    "unit": unit_text(attributes),
                    "method": "drawn" if name in cases.inputs else method_text(cases, cases.best(name)),
                    "median": median,
                    "interval": f"{low} to {high}",
                    "mean": mean,
                    "effective": number(round(found["effective_samples"]), 9),
                    "missing": percent(found["share_missing"]) if found["share_missing"] else "",
                }
