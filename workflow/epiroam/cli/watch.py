"""Let a process notice that the run it belongs to was killed."""

import os
import threading
import time
from collections.abc import Callable

from epiroam.cli.lock import Owner

_OWNER_VARIABLE = "EPIROAM_OWNER"


def owner_environment() -> dict[str, str]:
    return {_OWNER_VARIABLE: str(Owner.this_process())}


def when_owner_dies(action: Callable[[], object]) -> None:
    """Does nothing in a job on another machine, or outside `epiroam run`."""
    owner = Owner.parse(os.environ.get(_OWNER_VARIABLE, ""))

    def watch(owner: Owner) -> None:
        while not owner.is_surely_gone():
            time.sleep(0.5)
        action()

    if owner:
        threading.Thread(target=watch, args=(owner,), daemon=True).start()
