"""From a study's `sample` to its cases."""

import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from epiroam.config import schema
from epiroam.config.axes import values_of
from epiroam.config.factors import Factor, Known, posterior_factor, range_factor, tracks_factor
from epiroam.config.grid import Columns, distinct_rows
from epiroam.config.places import at
from epiroam.config.points import AUTOMATIC, Input, Space
from epiroam.config.priors import share_cut_off
from epiroam.config.sample_schema import Sample
from epiroam.config.sampling import FEW_SAMPLES, POSTERIOR, TRACKS, Sampling

_NOTICEABLE_CUT = 0.001

# Marks the input that a key names as set by the study, and returns it.
Claim = Callable[[str], Input]


def sample_size(sample: Sample) -> int:
    """The most cases that it can have, without making them."""
    if sample.count:
        factors = len(sample.ranges) + bool(sample.tracks) + bool(sample.posterior)
        return sample.count * (factors + 2 if sample.design == "saltelli" else 1)
    columns = [
        item for given in sample.draws.values() for item in (given.values() if isinstance(given, dict) else [given])
    ]
    length = max((len(column) for column in columns if isinstance(column, list)), default=1)
    return length * (len(sample.draws) + 2) // 2 if sample.design == "saltelli" else length


def resolve_sample(
    study: schema.Study, space: Space, claim: Claim, taken: list[str], known: Known
) -> tuple[Columns, Sampling]:
    """`taken` is the list of inputs that `claim` adds to."""
    sample = study.sample
    assert sample is not None
    remarks: list[str] = []
    if sample.draws:
        with at("draws"):
            parts = _listed_draws(sample, claim)
    else:
        factors = _factors(study, sample, space, claim, taken, known, remarks)
        parts = _drawn(sample, factors)
    columns = _in_blocks(parts) if sample.design == "saltelli" else _joined(parts)
    repeats = []
    if sample.design != "saltelli" and not {TRACKS, POSTERIOR} & set(parts):
        counts = list(Counter(zip(*columns.values(), strict=True)).values())
        if max(counts) > 1:
            columns, repeats = distinct_rows(columns), counts
    inherited = known.upstream and known.upstream.sampling
    return columns, Sampling(
        sample.design,
        len(next(iter(columns.values()))),
        {name: list(part) for name, part in parts.items()},
        repeats,
        sources={key: name for key in (TRACKS, POSTERIOR) if (name := getattr(sample, key))},
        typical=asdict(known.typical) if known.typical else inherited.typical if inherited else None,
        remarks=remarks,
        warnings=_inherited_warnings(known),
    )


def _factors(
    study: schema.Study, sample: Sample, space: Space, claim: Claim, taken: list[str], known: Known, remarks: list[str]
) -> list[Factor]:
    ranges, joint = [], []
    for key, prior in sample.ranges.items():
        with at("ranges", key):
            item = claim(key)
            if item.name in (TRACKS, POSTERIOR) and getattr(sample, item.name):
                raise ValueError(f"a parameter named {item.name} cannot be drawn beside sample.{item.name}")
            ranges.append(range_factor(key, prior, item))
            if (cut := share_cut_off(prior, item)) > _NOTICEABLE_CUT:
                remarks.append(f"{cut:.1%} of the distribution of {item.name} is cut off, as it takes: {item.allowed}.")
    units = study.units.model_dump()
    for key in (key for key in (POSTERIOR, TRACKS) if getattr(sample, key)):
        with at(key):
            if key == TRACKS:
                joint.append(tracks_factor(known.typical, space, taken, units))
            else:
                joint.append(posterior_factor(known, space, taken, units))
            remarks += joint[-1].remarks
            for name in joint[-1].inputs:
                claim(name)
    # Dimensions are dealt out by name, so the order in the config does not move the points.
    return joint + sorted(ranges, key=lambda factor: factor.name)


def _drawn(sample: Sample, factors: list[Factor]) -> dict[str, Columns]:
    """For a Saltelli design, the rows of A and B take turns."""
    from scipy.stats import qmc

    engine = qmc.LatinHypercube if sample.design == "latin_hypercube" else qmc.Sobol
    ends = np.cumsum([factor.dimensions for factor in factors]).tolist()
    dimensions = ends[-1] * (2 if sample.design == "saltelli" else 1)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties of Sobol")
        shares = engine(dimensions, rng=np.random.default_rng(sample.seed)).random(sample.count).reshape(-1, ends[-1])
        if sample.design == "sobol" and (sample.posterior or sample.tracks):
            # Scrambled apart from the ranges, so that a study which adds a range still has its neighbours' draws.
            shares[:, : ends[0]] = engine(ends[0], rng=np.random.default_rng([sample.seed, 1])).random(sample.count)
    return {
        factor.name: factor.draw(shares[:, end - factor.dimensions : end])
        for factor, end in zip(factors, ends, strict=True)
    }


def _listed_draws(sample: Sample, claim: Claim) -> dict[str, Columns]:
    parts: dict[str, Columns] = {}
    for key, given in sample.draws.items():
        with at(key):
            if not isinstance(given, dict):
                column = _listed_column(claim(key), given)
                parts[next(iter(column))] = column
                continue
            if not given:
                raise ValueError("this must not be empty")
            for name, values in given.items():
                with at(name):
                    parts.setdefault(key, {}).update(_listed_column(claim(name), values))
    lengths = {name: len(column) for name, column in _joined(parts).items()}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise ValueError(f"each input needs the same number of draws, but {found}")
    if sample.design == "saltelli" and max(lengths.values()) % 2:
        raise ValueError("a Saltelli design takes its draws in pairs, so their number must be even")
    return parts


def _listed_column(item: Input, given: Any) -> Columns:
    if not isinstance(given, list) or not given:
        raise ValueError("expected a list of values")
    values = values_of(given, item.read)
    if item.type not in (int, float) or AUTOMATIC in values:
        raise ValueError(f"only numbers can be drawn; list the values of {item.name} under parameters")
    return {item.name: values}


def _joined(parts: dict[str, Columns]) -> Columns:
    return {name: column for part in parts.values() for name, column in part.items()}


def _in_blocks(parts: dict[str, Columns]) -> Columns:
    columns: Columns = {}
    for factor, part in parts.items():
        turns = [0, 1, *(int(other == factor) for other in parts)]
        for name, column in part.items():
            columns[name] = [column[start + turn] for start in range(0, len(column), 2) for turn in turns]
    return columns


def _inherited_warnings(known: Known) -> list[str]:
    if known.upstream is None or known.upstream.sampling is None:
        return []
    upstream = known.upstream.sampling
    if known.weights is None:
        return upstream.warnings
    blocks = np.reshape(known.weights, (-1, upstream.block)).sum(axis=1)
    if (effective := blocks.sum() ** 2 / (blocks**2).sum()) >= FEW_SAMPLES:
        return upstream.warnings
    rough = f"The draws come from a posterior with too few effective samples ({effective:.0f} in {known.upstream.name})"
    return [*upstream.warnings, f"{rough}, so the intervals here are rough."]
