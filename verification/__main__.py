"""The checks that take too long for the tests: each suite's `CHECKS` and `SCENARIOS`. Exits 1 if one fails."""

import argparse
import pkgutil
import sys
import zlib
from importlib import import_module
from pathlib import Path

import numpy as np

from verification.harness import Check, Scenario, departures


def _passes(check: Check, seed: int, scale: float) -> bool:
    rng = np.random.default_rng([seed, zlib.crc32(check.name.encode())])
    rows = [check.scores(rng) for _ in range(max(10, round(check.points * scale)))]
    passed = True
    for quantity in dict.fromkeys(name for row in rows for name in row):
        z = np.array([row[quantity] for row in rows if quantity in row])
        wrong = departures(z)
        verdict = f"departs: {', '.join(wrong)}" if wrong else "standard normal"
        print(
            f"| {check.name} | {quantity} | {len(z)} | {z.mean():+.2f} | {z.std(ddof=1):.2f} | {verdict} |", flush=True
        )
        passed &= not wrong
    return passed


def _succeeds(scenario: Scenario, seed: int, scale: float) -> bool:
    try:
        measured = scenario.run(np.random.default_rng([seed, zlib.crc32(scenario.name.encode())]), scale)
    except AssertionError as error:
        print(f"- {scenario.name}: FAILED: {error}", flush=True)
        return False
    print(f"- {scenario.name}: {measured}", flush=True)
    return True


def main() -> int:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    known = [module.name for module in modules if module.name not in ("harness", "__main__")]
    parser = argparse.ArgumentParser(prog="scripts/verify", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(known)} (default: all)")
    parser.add_argument("--seed", type=int, default=0, help="picks the points and the simulations' seeds")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the number of points")
    parser.add_argument("--only", default="", metavar="TEXT", help="run the checks that have this in their name")
    parser.add_argument("--tracks", type=Path, metavar="FOLDER", help="also read and fit the real tracking files in it")
    options = parser.parse_args()
    if options.tracks and not options.tracks.is_dir():
        parser.error(f"--tracks: {options.tracks} is not a folder")
    if unknown := set(options.names) - set(known):
        parser.error(f"unknown suite {min(unknown)}; choose from {', '.join(known)}")
    suites = [import_module(f"verification.{name}") for name in options.names or known]
    checks, scenarios = (
        [item for suite in suites for item in getattr(suite, kind, ()) if options.only in item.name]
        for kind in ("CHECKS", "SCENARIOS")
    )
    if options.tracks:
        if not (real := import_module("verification.tracks").real_scenarios(options.tracks)):
            parser.error(f"--tracks: {options.tracks} holds no CSV, TSV or zip file")
        scenarios += [scenario for scenario in real if options.only in scenario.name]
    if not checks and not scenarios:
        parser.error(f"no check has {options.only!r} in its name")
    if checks:
        print("| check | quantity | points | mean z | spread of z | verdict |\n| --- | --- | --- | --- | --- | --- |")
    wrong = [check.name for check in checks if _passes(check, options.seed, options.scale) == check.biased]
    print()
    wrong += [scenario.name for scenario in scenarios if not _succeeds(scenario, options.seed, options.scale)]
    print(f"\nFAILED: {'; '.join(wrong)}" if wrong else "\nEvery check gave the verdict that it should.")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
