"""Where the Snakefile, the profiles and the shipped configs are: in a wheel, or in the checkout around the package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent

ROOT = _PACKAGE / "_checkout" if (_PACKAGE / "_checkout").is_dir() else _PACKAGE.parent.parent
DEFAULT_CONFIG = Path("config/config.yaml")
