"""The keys that a study asks for. They do not depend on the store, so a run works them out once."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from epiroam.common.errors import BadInput
from epiroam.common.wording import reason_kind
from epiroam.config.points import Conflict
from epiroam.config.study import Study
from epiroam.modelling.registry import Loaded
from epiroam.models import Parameters
from epiroam.planning.demand import Demand


@dataclass
class Ask:
    """A stored method's keys, each beside the values of its point."""

    demand: Demand
    keys: list[bytes] = field(default_factory=list)
    values: list[tuple[Any, ...]] = field(default_factory=list)


class Wants:
    def __init__(self, given: Study, loaded: Loaded) -> None:
        """`loaded` is the study's model as the store knows it."""
        self.given = given
        self.study = study = replace(given, loaded=loaded)
        self.skipped: Counter[str] = Counter()
        self._names = list(study.loaded.model.parameters.model_fields)
        demands = [Demand(study, method) for method in study.methods]
        asks = {demand.stored.name: Ask(demand) for demand in demands}
        conflicts, first = 0, ""
        for point in study.points():
            if isinstance(point, Conflict):
                conflicts, first = conflicts + 1, first or str(point)
                self.skipped[reason_kind(str(point))] += len(demands)
                continue
            values = tuple(point.__dict__.values())
            for demand in demands:
                ask = asks[demand.stored.name]
                if reason := demand.runner.skip_reason(point):
                    self.skipped[reason_kind(reason)] += 1
                elif not ask.values or ask.values[-1] is not values:
                    ask.keys.append(demand.keys.key(point))
                    ask.values.append(values)
        if conflicts == study.grid.size:
            raise BadInput(f"no point of this study is valid: {first}")
        self.asks = list(asks.values())

    def point(self, values: tuple[Any, ...]) -> Parameters:
        return self.study.loaded.model.parameters.model_validate(dict(zip(self._names, values, strict=True)))

    def described(self, values: tuple[Any, ...]) -> str:
        return ", ".join(f"{name} = {value}" for name, value in zip(self._names, values, strict=True))

    def all_keys(self) -> list[bytes]:
        """With those of the precision rule's records."""
        keys = [key for ask in self.asks for key in ask.keys]
        return keys + [ask.demand.stopping_key(key) for ask in self.asks if ask.demand.precision for key in ask.keys]
