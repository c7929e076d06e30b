"""Let a process notice that the run it belongs to was killed."""

import os
import threading
import time
from collections.abc import Callable

from epiroam.cli.lock import Owner

_OWNER_VARIABLE = "EPIROAM_OWNER"


def owner_environment() -> dict[str, str]:
    return {_OWNER_VARIABLE: str(Owner.this_process())}


def owner_is_gone() -> bool:
    """Never on another machine, or outside a run."""
    owner = Owner.parse(os.environ.get(_OWNER_VARIABLE, ""))
    return owner is not None and owner.is_surely_gone()


def when_owner_dies(action: Callable[[], object]) -> None:
    def watch() -> None:
        while not owner_is_gone():
            time.sleep(0.5)
        action()

    if _OWNER_VARIABLE in os.environ:
        threading.Thread(target=watch, daemon=True).start()
