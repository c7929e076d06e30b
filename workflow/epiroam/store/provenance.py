"""What the work in a store file rests on besides its keys, and so whether a user's model may still use it."""

import json
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from epiroam.modelling.inputs import Inputs, add_inputs
from epiroam.store.index import batch_path

NOTE = "provenance"


@dataclass
class Provenance:
    """The hash of the model's `code`, the one in its keys, the `inputs` that the job read, and the versions of NumPy
    that drew its replicates, since NumPy does not promise the same draws for ever."""

    code: str = ""
    key: str = ""
    inputs: Inputs = field(default_factory=dict)
    numpy: list[str] = field(default_factory=list)

    def add(self, other: "Provenance") -> None:
        self.code, self.key = other.code, other.key
        self.numpy = sorted({*self.numpy, *other.numpy})
        add_inputs(self.inputs, other.inputs)

    def notes(self) -> dict[str, Any]:
        return {NOTE: vars(self)} if self.key else {}


def read_provenance(results: Path, model: str, batch: str) -> Provenance | None:
    """None for a file that has none, as one of a built-in model or of the first release, or that does not open."""
    try:
        with zipfile.ZipFile(batch_path(results, model, batch)) as archive:
            return Provenance(**json.loads(archive.read(".zattrs"))[NOTE])
    except (OSError, zipfile.BadZipFile, KeyError, ValueError, TypeError, EOFError, RuntimeError, zlib.error):
        return None


def joint_provenance(results: Path, model: str, batches: Iterable[str]) -> Provenance:
    joint = Provenance()
    for batch in batches:
        if found := read_provenance(results, model, batch):
            joint.add(found)
    return joint
