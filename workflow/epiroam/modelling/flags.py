"""Which values a flag concerns. It is kept for a whole result, but a model may say that it concerns only some."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from epiroam.numerics.arrays import Array

# How the status of a flagged result starts.
FLAGGED = "done, flagged: "
# The attribute of an observable that lists, in JSON, the flags that do not concern it.
SPARED = "spared_by"


def reason_for(status: str, attrs: Mapping[Any, Any]) -> str:
    """Why the observable with these attributes is flagged in a result with this status. Empty if it is not."""
    if not status.startswith(FLAGGED):
        return ""
    # Several flags are joined by semicolons.
    text = f"; {status.removeprefix(FLAGGED)}; "
    for flag in json.loads(attrs[SPARED]) if SPARED in attrs else ():
        text = text.replace(f"; {flag}; ", "; ")
    return text[2:-2]


def are_flagged(statuses: Array, attrs: Mapping[Any, Any]) -> Array:
    texts = statuses.ravel().tolist()
    if not (marked := {text for text in set(texts) if reason_for(text, attrs)}):
        return np.zeros(statuses.shape, bool)
    return np.fromiter(map(marked.__contains__, texts), bool, len(texts)).reshape(statuses.shape)
