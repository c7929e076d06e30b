"""`epiroam clean`: list, ask, remove."""

from collections.abc import Sequence
from pathlib import Path

from epiroam.cli.lock import Lock
from epiroam.cli.messages import say
from epiroam.common.errors import BadInput
from epiroam.common.wording import counted
from epiroam.config.load import Project
from epiroam.planning.plan import settled_now
from epiroam.planning.surplus import find_surplus, remove_surplus
from epiroam.store.index import store_folder


def clean_store(projects: Sequence[Project], results: Path, yes: bool) -> None:
    if not store_folder(results).is_dir():
        raise BadInput(f"{results} has no store")
    with Lock(results):
        projects = [settled_now(project, results) for project in projects]
        waiting = [entry for project in projects for entry in project.waiting]
        for entry in waiting:
            say(f"{entry.message}. Its points are not known, so all of {entry.outline.loaded.model.name} is kept.")
        found = find_surplus(projects, results)
        if not found:
            say("Nothing to remove." if waiting else "Every stored unit is needed; nothing to remove.")
            return
        say("Not needed by these configs:")
        for surplus in found:
            amount = f"{counted(surplus.units, 'unit')} of {surplus.units + len(surplus.keep):,}"
            what = f"{amount} ({counted(surplus.evaluations, 'evaluation')})" if surplus.units else "damaged"
            say(f"  {surplus.path}: {what}")
        units = counted(sum(surplus.units for surplus in found), "unit")
        if yes or _confirmed(f"Remove {units}? They would have to be computed again."):
            remove_surplus(found, results)
            say(f"Removed {units}.")
        else:
            say("Nothing was removed. With --yes, there is no question.")


def _confirmed(question: str) -> bool:
    try:
        return input(f"{question} [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        return False
