"""Load a config, with its overrides, into resolved studies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from epiroam.common import limits
from epiroam.common.errors import BadInput
from epiroam.common.values import as_time, match_name, shown
from epiroam.config import document, schema
from epiroam.config.axes import length_of, values_of
from epiroam.config.factors import Known
from epiroam.config.figures import resolve_figures
from epiroam.config.files import locate_files
from epiroam.config.grids import resolve_grid
from epiroam.config.layers import read_tree, tree_of
from epiroam.config.places import at, problems
from epiroam.config.points import find_model, is_model_file, space_of
from epiroam.config.questions import with_questions
from epiroam.config.study import Precision, Study
from epiroam.config.tracks import TrackSet, resolve_tracks
from epiroam.config.waiting import Sources, Waiting, look_up, sources_of, upstream_first
from epiroam.modelling.registry import Loaded
from epiroam.models import Simulation

_MOST_PROBLEMS = 20


@dataclass(frozen=True)
class Project:
    """A whole config. `figures` is None for a study that leaves the choice of figures open.

    `studies` can be computed now. The others are `waiting`, each after any that it draws from.
    """

    settings: schema.Config
    studies: list[Study]
    figures: dict[str, list[dict[str, Any]] | None]
    notices: list[str]
    _tree: document.Table
    _name: str
    _folder: Path
    waiting: list[Waiting]
    tracks: list[TrackSet]

    def place(self, *path: str) -> str:
        return document.locate(self._tree, path, self._name)

    def settled(self, sources: Sources | None) -> "Project":
        """With each waiting study moved to `studies`, if `sources` has what it needs."""
        ready, waiting = {study.name: study for study in self.studies}, []
        for entry in self.waiting:
            try:
                known = look_up(entry, ready, sources)
                if isinstance(known, str):
                    waiting.append(replace(entry, needs=known, problem=""))
                    continue
                with at("studies", entry.name):
                    settings, seed = self.settings.studies[entry.name], self.settings.seed
                    # With the model as it was loaded at the start, whatever has been edited since.
                    ready[entry.name] = _resolve(
                        entry.name, settings, seed, self._folder, [], [], known, entry.outline.loaded
                    )
            except schema.Misplaced as problem:
                waiting.append(replace(entry, problem=str(problem)))
        return replace(self, studies=[ready[name] for name in self.settings.studies if name in ready], waiting=waiting)


def load_project(paths: Sequence[Path], overrides: Sequence[str] = ()) -> Project:
    """Later files, and then the `KEY=VALUE` overrides, edit the first file. Raises `BadInput`."""
    notices: list[str] = []
    return _project(read_tree(paths, overrides, notices), f"{paths[0]}:1", paths[0].parent, notices)


def load_mapping(content: Mapping[str, Any], name: str) -> Project:
    """A config that Snakemake has read already. Its paths start from the working directory."""
    notices: list[str] = []
    return _project(tree_of(content, name, notices), name, Path(), notices)


def _project(tree: document.Table, name: str, folder: Path, notices: list[str]) -> Project:
    try:
        settings = schema.Config.model_validate(tree)
        with at("studies"):
            limits.check(len(settings.studies), limits.STUDIES, "studies")
        order = upstream_first(settings)
        sets = resolve_tracks(settings.tracks, settings.studies, folder)
    except ValueError as error:
        raise _bad_input(problems(error), tree, name) from None

    studies: dict[str, Study] = {}
    figures, found, waiting = {}, [], []
    for study_name in order:
        entry, (tracks, posterior) = settings.studies[study_name], sources_of(settings, study_name)
        if posterior and posterior not in studies:
            continue
        try:
            with at("studies", study_name):
                known = Known(upstream=studies.get(posterior or ""))
                study = _resolve(study_name, entry, settings.seed, folder, list(studies.values()), notices, known)
                with at("figures"):
                    figures[study_name] = None if entry.figures is None else resolve_figures(entry.figures, study)
        except schema.Misplaced as problem:
            found.append(problem)
            continue
        studies[study_name] = study
        notices += [f"{study_name}: {remark}" for remark in (study.sampling.remarks if study.sampling else ())]
        if tracks or posterior:
            waiting.append(Waiting(study, tracks, posterior))
    if found:
        raise _bad_input(found, tree, name)
    for waits in waiting:
        del studies[waits.name]
    return Project(settings, list(studies.values()), figures, notices, tree, name, folder, waiting, sets).settled(None)


def _bad_input(found: list[schema.Misplaced], tree: document.Table, name: str) -> BadInput:
    lines = (f"{document.locate(tree, problem.path, name)}: {problem}" for problem in found[:_MOST_PROBLEMS])
    return BadInput("\n".join(lines))


def _resolve(
    name: str,
    entry: schema.Study,
    seed: int,
    folder: Path,
    earlier: list[Study],
    notices: list[str],
    known: Known,
    loaded: Loaded | None = None,
) -> Study:
    if any(study.name.lower() == name.lower() for study in earlier):
        raise ValueError("another study's name differs only in letter case, and some systems would merge their folders")
    with at("model"):
        loaded = loaded or find_model(
            str(document.beside(folder, entry.model)) if is_model_file(entry.model) else entry.model
        )
        space = space_of(loaded.model)
        _refuse_shared_revision(loaded, earlier)
    offered = [method.name for method in loaded.model.methods]
    with at("methods"):
        what = f"method {{}} of {loaded.model.name}"
        usual = [method.name for method in loaded.model.methods if not method.added] or offered
        wanted = values_of(entry.methods or usual, lambda given: match_name(given, offered, what.format(shown(given))))
    methods = [method for method in offered if method in wanted]
    times: tuple[Any, ...] = ()
    if entry.times not in (None, []):
        with at("times"):
            limits.check(length_of(entry.times), limits.TIMES, "times")
            times = tuple(sorted(set(values_of(entry.times, as_time))))
    grid, sampling = resolve_grid(entry, space, folder, sum(study.grid.size for study in earlier), notices, known)
    grid = locate_files(grid, space, folder, document.folder_of(entry.cases, folder), Path(loaded.origin).parent)
    precision = _precision(entry, loaded, methods, bool(times))
    replicates = entry.max_replicates if precision else entry.replicates
    kept = entry.keep_samples and any(isinstance(loaded.method(method), Simulation) for method in methods)
    cells = grid.size * len(methods) * max(len(times), 1) * (replicates if kept else 1)
    limits.check(cells, limits.DATASET_CELLS, "values in one variable (points × methods × times × kept replicates)")
    seed = seed if entry.seed is None else entry.seed
    units = entry.units.model_dump()
    study = Study(name, loaded, methods, grid, times, seed, replicates, precision, entry.keep_samples, units, sampling)
    return with_questions(study, entry)


def _refuse_shared_revision(loaded: Loaded, earlier: list[Study]) -> None:
    """A variant that was copied with its revision would be handed the original's results."""
    for study in earlier if loaded.model.revision is not None else ():
        other = study.loaded
        if (other.model.name, other.code_hash) == (
            loaded.model.name,
            loaded.code_hash,
        ) and other.origin != loaded.origin:
            raise ValueError(f"this model has the same name and revision as that of the study {study.name}; change one")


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
