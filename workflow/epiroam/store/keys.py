"""What identifies a piece of work, and what fixes its random streams."""

import hashlib

from epiroam.modelling.parameters import added_defaults, kind_of
from epiroam.modelling.registry import Loaded
from epiroam.models import File, Formula, Parameters, Simulation

KEY_BYTES = 16


class Keys:
    """The keys of one method's units. Stored results are found by these, so their text is part of the store format."""

    def __init__(self, loaded: Loaded, method: Formula | Simulation, times: tuple[float, ...], seed: int) -> None:
        name = f"{loaded.model.name}|{method.name}"
        self._names = sorted(set(loaded.model.parameters.model_fields) - set(method.ignores))
        self._added = list(added_defaults(loaded.model.parameters).items())
        fields = loaded.model.parameters.model_fields
        self._files = [name for name in self._names if kind_of(name, fields[name])[0] is File]
        self._stream = f"{name}|seed={seed}|"
        read_times = "" if "times" in method.ignores else ",".join(map(repr, times))
        read_seed = seed if isinstance(method, Simulation) else ""
        self._start = hashlib.sha256(f"{name}|{method.version}|{loaded.source_hash}|{read_times}|{read_seed}|".encode())

    def key(self, point: Parameters) -> bytes:
        digest = self._start.copy()
        digest.update(self._values(point).encode())
        return digest.digest()[:KEY_BYTES]

    def stream(self, point: Parameters) -> str:
        """The label of the point's streams. Neither the times nor an edit to the model changes it."""
        return self._stream + self._values(point)

    def _values(self, point: Parameters) -> str:
        values, unused = point._keyed(), point.unused()
        if self._added:
            unused = {*unused, *[name for name, default in self._added if values[name] == default]}
        if self._files:
            values = dict(values) | {name: values[name] and values[name].digest for name in self._files}
        return ",".join([f"{name}={values[name]!r}" for name in self._names if name not in unused])


def stopping_key(key: bytes, rule: str) -> bytes:
    """The key under which a precision rule records how many replicates of `key` it took."""
    return hashlib.sha256(key + rule.encode()).digest()[:KEY_BYTES]
