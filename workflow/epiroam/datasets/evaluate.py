"""One method at one point, without Snakemake or the store."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from epiroam._version import __version__
from epiroam.common import limits
from epiroam.common.values import as_time, as_whole, match_name
from epiroam.config.files import locate_files
from epiroam.config.grid import Grid
from epiroam.config.points import find_model, group_values, is_model_file, space_of
from epiroam.datasets.collector import Collector, input_attributes
from epiroam.modelling.file import NO_FILE, File
from epiroam.modelling.home import working_folder
from epiroam.modelling.registry import Loaded
from epiroam.modelling.runner import Runner
from epiroam.models import Formula, Model
from epiroam.store.keys import Keys


def evaluate(
    model: str | os.PathLike[str] | Model,
    method: str,
    *,
    replicates: int = 1000,
    seed: int = 0,
    times: Iterable[float] | float | None = None,
    keep_samples: bool = False,
    **parameters: Any,
) -> xr.Dataset:
    """Compute one method at one point, on one thread, with the numbers that a sweep would store.

    `model` is a model's name, the path of its Python file, or a `Model`. Raises ValueError on bad parameters, and
    where the method does not apply. A solver that cannot reach its tolerance raises too.
    """
    here = Path(working_folder())
    loaded = Loaded(model, model.name) if isinstance(model, Model) else find_model(_from(here, os.fspath(model)))
    name = loaded.model.name
    chosen = loaded.method(match_name(method, (m.name for m in loaded.model.methods), f"method {method!r} of {name}"))
    moments = _named("times", _read_times, times)
    count, seed = _named("replicates", _read_replicates, replicates), _named("seed", as_whole, seed)
    space = space_of(loaded.model)
    names = [_named(given, space.name, given) for given in parameters]
    space.check_names(names)
    values = {
        key: _named(key, space.inputs[key].read, value) for key, value in zip(names, parameters.values(), strict=True)
    }
    grid = Grid(space.defaults_beside(names) | values, {}, {}, [])
    grid = locate_files(grid, space, here, here, Path(loaded.origin).parent)
    labels = {key: grid.fixed[key] for key, item in space.parameters.items() if item.is_file}
    files = {key: File(*grid.files[str(label)]) for key, label in labels.items() if label != NO_FILE}
    point = space.point(values | files, moments)
    runner = Runner(loaded, chosen, moments)
    if reason := runner.skip_reason(point) or runner.refusal(point):
        raise ValueError(f"{name}, method {chosen.name}: {reason}")

    collector = Collector(loaded, [chosen], 1, keep_samples)
    with runner.one_thread():
        if isinstance(runner.stored, Formula):
            collector.add(0, 0, runner.completed(point, runner.solve(point)))
        else:
            collector.replicates[0, 0] = count = runner.stored.replicates or count
            stream = Keys(loaded, runner.stored, moments, seed).stream(point)
            collector.add(0, 0, runner.summarise(point, runner.sample(point, stream, 0, count)))
    inputs = dict(zip(space.inputs, (*point.__dict__.values(), *group_values(loaded.model, point)), strict=True))
    coordinates = {
        key: ((), value, input_attributes(loaded.model, key, {})) for key, value in (inputs | labels).items()
    }
    dataset = collector.dataset({}, moments, {}).isel(method=0).assign_coords(coordinates)
    return dataset.assign_attrs(model=name, seed=seed, epiroam_version=__version__)


def _from(folder: Path, model: str) -> str:
    return str(folder / model) if is_model_file(model) else model


def _named(name: str, read: Any, value: Any) -> Any:
    try:
        return read(value)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _read_times(times: Any) -> tuple[float, ...]:
    given = [] if times is None else list(times) if np.iterable(times) and not isinstance(times, str) else [times]
    limits.check(len(given), limits.TIMES, "times")
    return tuple(sorted({as_time(np.asarray(time).item()) for time in given}))


def _read_replicates(value: Any) -> int:
    count = as_whole(value)
    if count < 1:
        raise ValueError(f"{count} is out of range; it must be at least 1")
    limits.check(count, limits.REPLICATES, "replicates")
    return count
