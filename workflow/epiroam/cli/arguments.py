"""Sort out the arguments that follow `--`, and build Snakemake's command line."""

import os
import sys
from dataclasses import dataclass, field
from pathlib import Path

from epiroam.cli.checkout import ROOT
from epiroam.common.errors import BadInput

# With one of these Snakemake shows something and runs no job.
_LOOKING = {"-n", "--dry-run", "--dryrun", "--dag", "--rulegraph", "--filegraph", "--d3dag", "--lint", "--report"}
_LOOKING |= {"-l", "--list", "--list-rules", "-S", "--summary", "-D", "--detailed-summary", "-h", "--help", "--version"}
_DERIVING = ("assemble_study", "draw_figures", "fit_tracks", "write_report")
_OURS = {"--configfile": "CONFIG", "--configfiles": "CONFIG", "--directory": "--results", "-d": "--results"}


@dataclass
class Passed:
    """`overrides` are taken out of the arguments, so that they mean the same before and after `--`."""

    arguments: list[str] = field(default_factory=list)
    overrides: list[str] = field(default_factory=list)

    def has(self, *flags: str) -> bool:
        return any(argument.partition("=")[0] in flags for argument in self.arguments)

    @property
    def only_looks(self) -> bool:
        return self.has(*_LOOKING, "-np", "-pn", "-nq")

    @property
    def names_rules(self) -> bool:
        """Whether the user has something in mind for one of the rules that derive output."""
        return any(rule in argument for argument in self.arguments for rule in _DERIVING)

    @property
    def forces(self) -> bool:
        return self.has("--forceall", "-F", "--forcerun", "-R")

    @property
    def names_executor(self) -> bool:
        return self.has("--executor", "-e", "--profile", "--workflow-profile") or "SNAKEMAKE_PROFILE" in os.environ


def sort_passed(given: list[str]) -> Passed:
    passed, flag = Passed(), ""
    for argument in given:
        name, equals, value = argument.partition("=")
        if argument.startswith("-"):
            flag = name
            if flag in _OURS:
                raise BadInput(f"{flag} cannot be passed on to Snakemake; give {_OURS[flag]} to `epiroam run` itself")
        if flag in ("--config", "-C"):
            passed.overrides += [argument] if name != flag else [value] if equals else []
        elif flag == "--report" and argument != flag:
            # Snakemake works in the results folder, but the user means the one they are in.
            passed.arguments += [flag, os.path.abspath(value)] if name == flag else [os.path.abspath(argument)]
        else:
            passed.arguments.append(argument)
    return passed


def snakemake_command(
    results: Path, handover: str, cores: int | None, profile: str | None, passed: Passed
) -> list[str]:
    """epiroam's own lock and receipts stand in for Snakemake's lock and its other reasons to run a job again."""
    # With -P, a `signal.py` in the user's folder is not taken for the standard library's.
    command = [sys.executable, "-P", "-m", "snakemake", *passed.arguments]
    command += ["--snakefile", str(ROOT / "Snakefile"), "--directory", str(results.absolute()), "--config", handover]
    command += ["--nolock", "--rerun-incomplete", "--keep-going", "--rerun-triggers", "mtime", "--drop-metadata"]
    if not passed.has("--scheduler"):
        command += ["--scheduler", "greedy"]
    if cores and not passed.has("--cores", "-c"):
        command += ["--cores", str(cores)]
    return command + profile_options(profile)


def profile_options(profile: str | None) -> list[str]:
    if not profile:
        return []
    shipped = ROOT / "workflow" / "profiles" / profile
    return ["--profile", str(shipped) if profile.isidentifier() and shipped.is_dir() else profile]
