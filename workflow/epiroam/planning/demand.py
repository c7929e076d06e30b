"""What a study asks of the store at each point."""

from epiroam.config.study import Study
from epiroam.modelling.interface import Method
from epiroam.modelling.runner import Runner
from epiroam.models import Formula
from epiroam.store.index import Block, Index
from epiroam.store.keys import Keys, stopping_key


class Demand:
    """One method of a study. `count` is its evaluations a point, or the most that its `precision` may take."""

    def __init__(self, study: Study, method: Method) -> None:
        self.runner = Runner(study.loaded, method, study.times)
        self.stored = stored = self.runner.stored
        self.keys = Keys(study.loaded, stored, study.times, study.seed)
        self.deterministic = isinstance(stored, Formula)
        fixed = 1 if isinstance(stored, Formula) else stored.replicates
        self.count = fixed or study.replicates
        self.precision = None if fixed else study.precision
        rule = self.precision
        self._rule = f"{rule.relative_error!r}|{rule.observable}|{self.count}|{study.times!r}" if rule else ""

    def stopping_key(self, key: bytes) -> bytes:
        return stopping_key(key, self._rule)

    def stopping_record(self, key: bytes, index: Index) -> Block | None:
        """The record, if there is one, whose `stop` is the count at which the precision rule stopped."""
        return next(iter(index.blocks(self.stopping_key(key))), None) if self.precision else None
