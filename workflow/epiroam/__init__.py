"""Predict how an infection spreads between animals that move.

The public interface is `evaluate`, `open_study`, `read_tracks`, `fit_tracks` and the names in `epiroam.models.__all__`.
Every other module is private and may change in any release.
"""

from typing import TYPE_CHECKING, Any

from epiroam._version import __version__

if TYPE_CHECKING:
    from epiroam.datasets.evaluate import evaluate
    from epiroam.datasets.reading import open_study
    from epiroam.tracks.interface import fit_tracks, read_tracks

__all__ = ["__version__", "evaluate", "fit_tracks", "open_study", "read_tracks"]

_HOMES = {"evaluate": "epiroam.datasets.evaluate", "open_study": "epiroam.datasets.reading"}
_HOMES |= dict.fromkeys(("fit_tracks", "read_tracks"), "epiroam.tracks.interface")


def __getattr__(name: str) -> Any:
    """Import on first use, so that planning and the command line start without xarray."""
    if name not in _HOMES:
        raise AttributeError(f"module 'epiroam' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
