"""Limits on a config, far above real use. Each is checked before the memory for it is taken."""

FILE_BYTES = 10_000_000
TABLE_BYTES = 200_000_000
TRACK_BYTES = 1_000_000_000
NESTING = 20
YAML_VALUES = 1_000_000
POINTS = 10_000_000
REPLICATES = 100_000_000
TIMES = 100_000
DATASET_CELLS = 100_000_000_000
LOADED_CELLS = 2_000_000_000
STUDIES = 1000
JOBS = 100_000


def check(count: float, limit: int, what: str) -> None:
    if count > limit:
        amount = f"{int(count):,}" if count < 1e18 else "more than 1e18"
        raise ValueError(f"{amount} {what} is past the limit of {limit:,} {what}")
