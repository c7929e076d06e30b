"""What tells a study's listed cases apart, for figures and tables alike."""

from collections.abc import Mapping
from typing import Any, Protocol


class Labelled(Protocol):
    """A dataset of xarray's, or one that is being assembled. Its variables have `dims`, `attrs` and `values`."""

    @property
    def coords(self) -> Mapping[Any, Any]: ...

    @property
    def data_vars(self) -> Mapping[Any, Any]: ...

    def __getitem__(self, name: str, /) -> Any: ...


def case_inputs(dataset: Labelled) -> list[str]:
    """The coordinates along `case`, without those that follow from the rest."""
    names = [str(name) for name, values in dataset.coords.items() if values.dims == ("case",) and name != "case"]
    return [name for name in names if not dataset[name].attrs.get("computed")] or names
