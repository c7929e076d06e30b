"""The `epiroam` command. Exit status: 0 done, 1 something failed, 2 bad input."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from epiroam._version import __version__
from epiroam.cli.arguments import Passed, sort_passed
from epiroam.cli.checkout import DEFAULT_CONFIG
from epiroam.cli.cluster.sites import available_cores, site_finder
from epiroam.cli.examples import STARTER, examples, write_example
from epiroam.cli.fit import fit
from epiroam.cli.lock import Lock
from epiroam.cli.messages import FAILED, output_reserved, reported, say, warn
from epiroam.cli.planning import announce, plan_summary, plan_table
from epiroam.cli.running import find_target
from epiroam.cli.running import run as run_workflow
from epiroam.common.errors import BadInput
from epiroam.common.wording import counted
from epiroam.config.load import Project, load_project
from epiroam.config.points import find_model
from epiroam.modelling.registry import load_named, model_names
from epiroam.planning.plan import make_plan
from epiroam.planning.site import Site

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

Config = Annotated[
    Path | None, typer.Argument(help="By default config.yaml, or else config/config.yaml.", show_default=False)
]
Results = Annotated[Path | None, typer.Option(help="The results folder. By default the config's, or results.")]
Cores = Annotated[int | None, typer.Option("--cores", "-c", min=1, help="By default, all that are available.")]
Profile = Annotated[str | None, typer.Option(help="slurm, or a Snakemake profile of your own.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--config", "-C", metavar="KEY=VALUE", help="Edit the config, as in studies.overlap.replicates=4096."),
]


def main() -> None:
    """What follows `--` is for Snakemake."""
    arguments = sys.argv[1:]
    split = arguments.index("--") if "--" in arguments and arguments[0] == "run" else len(arguments)
    with reported():
        app(_one_flag_per_override(arguments[:split]), prog_name="epiroam", obj=arguments[split + 1 :])


def _one_flag_per_override(arguments: list[str]) -> list[str]:
    """Accept Snakemake's habit of `--config a=1 b=2`."""
    spread: list[str] = []
    for argument in arguments:
        if spread[-2:-1] in (["--config"], ["-C"]) and "=" in argument and not argument.startswith("-"):
            spread.append("--config")
        spread.append(argument)
    return spread


def _load(config: Path | None, results: Path | None, overrides: list[str] | None) -> tuple[Project, Path]:
    config = config or next((path for path in (Path("config.yaml"), DEFAULT_CONFIG) if path.exists()), None)
    if config is None:
        raise BadInput(
            "there is no config.yaml or config/config.yaml here; name a config, or start one with `epiroam init`"
        )
    project = load_project([config], overrides or ())
    folder = results or Path(project.settings.results)
    if any(path.exists() and not path.is_dir() for path in (folder, *folder.parents)):
        raise BadInput(f"{folder}: the results folder cannot be made, since a file is in the way")
    return project, folder


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"epiroam {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Predict how an infection spreads between animals that move."""


@app.command()
def run(
    context: typer.Context,
    config: Config = None,
    results: Results = None,
    cores: Cores = None,
    profile: Profile = None,
    overrides: Overrides = None,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Show Snakemake's output.")] = False,
    unlock: Annotated[bool, typer.Option("--unlock", help="Take over from a dead run on another machine.")] = False,
) -> None:
    """Compute what is missing, and write datasets, figures and the report. Arguments after -- go to Snakemake."""
    passed = sort_passed(context.obj or [])
    project, folder = _load(config, results, [*(overrides or ()), *passed.overrides])
    raise typer.Exit(run_workflow(project, folder, cores, profile, passed, verbose, unlock))


@app.command()
def plan(
    config: Config = None,
    results: Results = None,
    cores: Cores = None,
    profile: Profile = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Show what is stored, what is missing, and its estimated cost. Computes nothing."""
    with output_reserved():
        project, folder = _load(config, results, overrides)
        site = site_finder(find_target(cores, profile, Passed()), project.settings.cluster)()
        made = make_plan(project, folder, site)
    summary = plan_summary(project, made)
    say(json.dumps(summary, indent=2) if as_json else plan_table(summary) + "\n")
    announce(project, made, warn if as_json else say)


app.command()(fit)


@app.command()
def status(
    config: Config = None, results: Results = None, overrides: Overrides = None, as_json: AsJson = False
) -> None:
    """Show what is done, failed and missing, the jobs that run and wait, and the time left. Works during a run."""
    from epiroam.cli.status import status_summary, status_text

    with output_reserved():
        summary = status_summary(*_load(config, results, overrides))
    say(json.dumps(summary, indent=2) if as_json else status_text(summary))


@app.command()
def peek(
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write to.")],
    config: Config = None,
    results: Results = None,
    overrides: Overrides = None,
) -> None:
    """Write datasets, figures and a report from what is stored now. The rest is pending. Works during a run."""
    from epiroam.cli.peek import peek as write_peek

    made = write_peek(*_load(config, results, overrides), output)
    stored = f"{made.total - made.missing:,} of {counted(made.total, 'evaluation')}"
    say(f"Wrote what is stored now, {stored}, to {output}; start with {output / 'report.html'}")
    for entry in made.project.waiting:
        say(f"{entry.message}, so it is left out.")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="Made if it does not exist.")] = Path(),
    example: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(examples())}.")] = STARTER,
) -> None:
    """Write a commented config.yaml to start from, with any files that it needs."""
    written = write_example(example, folder)
    say(f"Wrote {', '.join(map(str, written))}. Edit as you like, then: epiroam run {written[0]}")


@app.command()
def models(name: Annotated[str | None, typer.Argument(help="A model's name, or its Python file.")] = None) -> None:
    """List the models, or show one with its parameters, methods and observables."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    from epiroam.cli.catalogue import model_tables

    try:
        found = [find_model(name)] if name else [load_named(known) for known in model_names()]
    except ValueError as error:
        raise BadInput(str(error)) from None
    console = Console(markup=False, highlight=False, width=None if sys.stdout.isatty() else 160)
    for loaded in found:
        model = loaded.model
        console.print(f"{loaded.label}: {model.description}", style="bold")
        if not name:
            for (kind, *_), *rows in model_tables(model):
                console.print(f"  {kind}s: {', '.join(row[0] for row in rows)}")
            console.print()
            continue
        console.print(model.reference)
        for header, *rows in model_tables(model):
            table = Table(
                Column(header[0], no_wrap=True),
                *(Column(text, overflow="fold") for text in header[1:]),
                box=box.SIMPLE_HEAD,
            )
            for row in rows:
                table.add_row(*row)
            console.print(table)


@app.command()
def clean(
    configs: Annotated[list[Path], typer.Argument(help="Every config whose results should stay.")],
    results: Results = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Remove without asking.")] = False,
) -> None:
    """List the stored units that none of these configs needs, and remove them after asking."""
    from epiroam.cli.cleaning import clean_store

    projects, folders = zip(*(_load(config, results, None) for config in configs), strict=True)
    if len({folder.resolve() for folder in folders}) > 1:
        raise BadInput("these configs name different results folders; choose one with --results")
    clean_store(projects, folders[0], yes)


@app.command()
def archive(
    output: Annotated[Path, typer.Option("--output", "-o", help="The zip file to write.")],
    config: Config = None,
    results: Results = None,
    overrides: Overrides = None,
) -> None:
    """Write one zip of the config's results, fit for a deposit."""
    from epiroam.report.archive.write import write_archive

    project, folder = _load(config, results, overrides)
    if output.suffix.lower() != ".zip" or output.is_dir():
        raise BadInput(f"--output {output}: name a file that ends in .zip")
    made = make_plan(project, folder, Site(available_cores()))
    if made.project.waiting and not made.batches:
        raise BadInput(f"{made.project.waiting[0].message}; use `epiroam run` first")
    if made.batches:
        lacking = counted(made.missing, "evaluation")
        raise BadInput(f"{folder} lacks {lacking} of this config, never computed or failed; use `epiroam run` first")
    if status := run_workflow(project, folder, None, None, Passed(), verbose=False, unlock=False):
        raise typer.Exit(status)
    with Lock(folder):
        for note in write_archive(folder, output):
            warn(note)
    say(f"Wrote {output}")


@app.command()
def verify(
    file: Annotated[Path, typer.Argument(metavar="PATH", help="An archive, or a results folder.", exists=True)],
    recompute: Annotated[int, typer.Option(min=0, metavar="N", help="Also recompute N results, picked at random.")] = 0,
    model: Annotated[list[Path] | None, typer.Option(help="A model's file that you trust, for recomputing.")] = None,
) -> None:
    """Find any missing or altered file in an archive or a results folder. Works during a run."""
    from epiroam.report.archive.verify import verify_archive
    from epiroam.report.folder import verify_folder

    if file.is_dir() and recompute:
        raise BadInput(f"--recompute works on an archive, and {file} is a folder; `epiroam archive` makes one of it")
    try:
        trusted = [find_model(str(path)) for path in model or ()]
    except ValueError as error:
        raise BadInput(str(error)) from None
    verdict = verify_folder(file) if file.is_dir() else verify_archive(file, recompute, trusted)
    for line in (*verdict.notes, *verdict.problems):
        warn(line)
    if verdict.problems:
        warn(f"{file} FAILED: {counted(len(verdict.problems), 'problem')}.")
        if file.is_dir():
            warn("`epiroam run` makes again what is missing or altered.")
        raise typer.Exit(FAILED)
    recomputed = f", and {counted(verdict.recomputed, 'recomputed result')} matched" if recompute else ""
    say(f"{file} is intact: {counted(verdict.files, 'file')} matched their checksums{recomputed}.")
