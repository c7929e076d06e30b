"""Load a config, with its overrides, into resolved studies."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epiroam.common import limits
from epiroam.common.errors import BadInput
from epiroam.common.values import as_time, match_name, shown
from epiroam.config import document, schema
from epiroam.config.axes import length_of, values_of
from epiroam.config.figures import resolve_figures
from epiroam.config.files import locate_files
from epiroam.config.grids import resolve_grid
from epiroam.config.layers import read_tree
from epiroam.config.places import at, problems
from epiroam.config.points import find_model, is_model_file, space_of
from epiroam.config.study import Precision, Study
from epiroam.modelling.registry import Loaded
from epiroam.models import Simulation

_MOST_PROBLEMS = 20


@dataclass(frozen=True)
class Project:
    """A whole config. `figures` is None for a study that leaves the choice of figures open."""

    settings: schema.Config
    studies: list[Study]
    figures: dict[str, list[dict[str, Any]] | None]
    notices: list[str]
    _tree: document.Table
    _name: str

    def place(self, *path: str) -> str:
        return document.locate(self._tree, path, self._name)


def load_project(paths: Sequence[Path], overrides: Sequence[str] = ()) -> Project:
    """Later files, and then the `KEY=VALUE` overrides, edit the first file. Raises `BadInput`."""
    notices: list[str] = []
    tree = read_tree(paths, overrides, notices)
    name = f"{paths[0]}:1"
    try:
        settings = schema.Config.model_validate(tree)
        with at("studies"):
            limits.check(len(settings.studies), limits.STUDIES, "studies")
    except ValueError as error:
        raise _bad_input(problems(error), tree, name) from None

    studies: list[Study] = []
    figures, found = {}, []
    for study_name, entry_settings in settings.studies.items():
        try:
            with at("studies", study_name):
                study = _resolve(study_name, entry_settings, settings.seed, paths[0].parent, studies, notices)
                with at("figures"):
                    wanted = entry_settings.figures
                    figures[study_name] = None if wanted is None else resolve_figures(wanted, study)
                studies.append(study)
        except schema.Misplaced as problem:
            found.append(problem)
    if found:
        raise _bad_input(found, tree, name)
    return Project(settings, studies, figures, notices, tree, name)


def _bad_input(found: list[schema.Misplaced], tree: document.Table, name: str) -> BadInput:
    lines = (f"{document.locate(tree, problem.path, name)}: {problem}" for problem in found[:_MOST_PROBLEMS])
    return BadInput("\n".join(lines))


def _resolve(
    name: str, entry: schema.Study, seed: int, folder: Path, earlier: list[Study], notices: list[str]
) -> Study:
    if any(study.name.lower() == name.lower() for study in earlier):
        raise ValueError("another study's name differs only in letter case, and some systems would merge their folders")
    with at("model"):
        loaded = find_model(str(document.beside(folder, entry.model)) if is_model_file(entry.model) else entry.model)
        space = space_of(loaded.model)
    known = [method.name for method in loaded.model.methods]
    with at("methods"):
        what = f"method {{}} of {loaded.model.name}"
        wanted = values_of(entry.methods or known, lambda given: match_name(given, known, what.format(shown(given))))
    methods = [method for method in known if method in wanted]
    times: tuple[Any, ...] = ()
    if entry.times not in (None, []):
        with at("times"):
            limits.check(length_of(entry.times), limits.TIMES, "times")
            times = tuple(sorted(set(values_of(entry.times, as_time))))
    grid = resolve_grid(entry, space, folder, sum(study.grid.size for study in earlier), notices)
    grid = locate_files(grid, space, folder, document.folder_of(entry.cases, folder), Path(loaded.origin).parent)
    precision = _precision(entry, loaded, methods, bool(times))
    replicates = entry.max_replicates if precision else entry.replicates
    kept = entry.keep_samples and any(isinstance(loaded.method(method), Simulation) for method in methods)
    cells = grid.size * len(methods) * max(len(times), 1) * (replicates if kept else 1)
    limits.check(cells, limits.DATASET_CELLS, "values in one variable (points × methods × times × kept replicates)")
    seed = seed if entry.seed is None else entry.seed
    units = entry.units.model_dump()
    return Study(name, loaded, methods, grid, times, seed, replicates, precision, entry.keep_samples, units)


def _precision(entry: schema.Study, loaded: Loaded, methods: list[str], has_times: bool) -> Precision | None:
    sources = {loaded.stored(loaded.method(name)).name for name in methods}
    simulations = [
        method for method in map(loaded.method, sources) if isinstance(method, Simulation) and not method.replicates
    ]
    if entry.precision is None or not simulations:
        return None
    shared = [
        observable.name
        for observable in loaded.model.observables
        if all(observable in loaded.reported(method) for method in simulations)
        and (has_times or "time" not in observable.dims)
    ]
    with at("precision_of" if entry.precision_of else "precision"):
        if not shared:
            raise ValueError("the study's simulations have no observable to judge; a curve needs times")
        return Precision(entry.precision, match_name(entry.precision_of or shared[0], shared, "simulated observable"))
