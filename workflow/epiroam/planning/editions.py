"""Which of the store's files belong to a user's model as it is now.

Files with no provenance are from the first release. Their keys hash the model's very text, and they do not say what it
read. They are used if nothing suggests that they could be wrong, and the store then goes on knowing the model's code
by the hash of that text, so that later harmless edits are free too.
"""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from epiroam.common.files import write_whole
from epiroam.modelling.inputs import DEFAULT, LISTING, Inputs, guessed_names, path_of
from epiroam.modelling.registry import Loaded
from epiroam.modelling.sources import source_of, text_hash
from epiroam.planning.jobs import MANIFESTS
from epiroam.store.index import store_folder, stored_batches
from epiroam.store.provenance import Provenance, read_provenance


class Edition:
    """`loaded` is the model with the hash that this store knows it by, and `scope` tells it from one with the same
    keys and other inputs."""

    def __init__(self, loaded: Loaded, results: Path) -> None:
        self.loaded, self._results, self._model = loaded, results, loaded.model.name
        self._records: dict[str, Provenance | None] = {}
        self.scope = ""
        self._stale: set[str] = set()
        self._current: set[str] = set()
        if not (home := loaded.home):
            return
        self.scope = repr((home.folder, sorted(home.at_load.items()), home.defaults))
        records = [self._record(batch) for batch in stored_batches(results, self._model)]
        self._trusts_unrecorded = None in records and _is_self_contained(loaded)
        key = self._key([record for record in records if record])
        own = [record for record in records if record and record.key == key]
        recorded = {name for record in own for name in record.inputs if not name.startswith(DEFAULT)}
        # Work from before a parameter was added holds at its first default, and so is in doubt if that has moved.
        moved = {name for name, now in home.defaults.items() for record in own if record.inputs.get(name, now) != now}
        self._required = {*home.at_load, *moved}
        self._trusts_unrecorded &= not moved and not any(map(loaded.counts, recorded))
        self.loaded = replace(loaded, source_hash=key, inputs=self._digests(recorded))

    def _record(self, batch: str) -> Provenance | None:
        if batch not in self._records:
            self._records[batch] = read_provenance(self._results, self._model, batch)
        return self._records[batch]

    def _key(self, records: list[Provenance]) -> str:
        loaded = self.loaded
        with suppress(OSError, ValueError):
            return bytes.fromhex(self._alias.read_text()).hex()
        if known := [record.key for record in records if record.code == loaded.code_hash]:
            return known[0]
        if not self._trusts_unrecorded or loaded.model.revision is not None:
            return loaded.code_hash
        return _last_run_text(loaded, self._results) or loaded.text_hash

    @property
    def _alias(self) -> Path:
        return store_folder(self._results) / self._model / f"{self.loaded.code_hash[:32]}.alias"

    def remember(self) -> None:
        """Needs the lock."""
        if self.loaded.source_hash != self.loaded.code_hash and not self._alias.exists():
            write_whole(self._alias, self.loaded.source_hash.encode())

    def admits(self, batch: str) -> bool:
        if not (home := self.loaded.home):
            return True
        if (record := self._record(batch)) is None:
            return self._trusts_unrecorded
        if record.key != self.loaded.source_hash:
            return False
        # A later addition that has been taken out again has no default to differ.
        edited = {name for name, digest in record.inputs.items() if home.digest(name) not in (digest, None)}
        stale = set(filter(self.loaded.counts, edited | (self._required - record.inputs.keys())))
        self._stale |= stale
        self._current.update(() if stale else record.inputs)
        return not stale

    @property
    def edited(self) -> list[str]:
        """In words, the inputs that have changed since all the stored work that read them."""
        words = {DEFAULT: "the default of ", LISTING: "the list of "}
        names = sorted(self._stale - self._current)
        return [words.get(name.removesuffix(path_of(name)), "") + path_of(name) for name in names]

    def as_used(self, batches: set[str]) -> Loaded:
        """The model with the inputs of these files alone."""
        if not self.loaded.home:
            return self.loaded
        records = filter(None, map(self._record, batches))
        names = {name for record in records for name in record.inputs if not name.startswith(DEFAULT)}
        return replace(self.loaded, inputs=self._digests(names))

    def _digests(self, names: set[str]) -> Inputs:
        assert self.loaded.home
        return {name: str(self.loaded.home.digest(name)) for name in sorted({*names, *self.loaded.home.at_load})}


def _is_self_contained(loaded: Loaded) -> bool:
    """Whether its text shows no helper, no data, and nothing that the first release took wrongly."""
    assert loaded.home
    if loaded.home.at_load or loaded.source is None:
        return not loaded.home.at_load
    source = source_of(loaded.source)
    named = guessed_names(source, loaded.home.folder, data=source.may_read)
    return not (named or source.may_mask or source.may_draw_globally)


def _last_run_text(loaded: Loaded, results: Path) -> str | None:
    """The hash of the text that the first release last ran, if only harmless edits have been made since."""
    for path in (results / MANIFESTS).glob("report.*.jsonl"):
        with suppress(OSError, ValueError, KeyError, TypeError, SyntaxError):
            for study in json.loads(path.read_bytes().partition(b"\n")[2])["studies"]:
                text = (study["model"]["source"] or "").encode("latin-1")
                if source_of(text).digest == loaded.code_hash:
                    return text_hash(text)
    return None
