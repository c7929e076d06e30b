"""What tells a study's listed cases apart, for figures and tables alike."""

import xarray as xr


def case_inputs(dataset: xr.Dataset) -> list[str]:
    """The coordinates along `case`, without those that follow from the rest."""
    names = [str(name) for name, values in dataset.coords.items() if values.dims == ("case",) and name != "case"]
    return [name for name in names if not dataset[name].attrs.get("computed")] or names
