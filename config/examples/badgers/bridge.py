"""Write the simulator's input, run it, and read its output."""

import subprocess
import sys
import tempfile
from pathlib import Path

# For a compiled program: ["./simulator"].
COMMAND = [sys.executable, "-S", "simulator.py"]


def run(runs: list[tuple[int, float, int]]) -> list[int]:
    # Jobs run side by side in the model's folder, so each call keeps its files in a folder of its own.
    with tempfile.TemporaryDirectory() as scratch:
        given, results = Path(scratch, "runs.txt"), Path(scratch, "results.txt")
        given.write_text("".join(f"{size} {number} {seed}\n" for size, number, seed in runs))
        done = subprocess.run([*COMMAND, given, results], capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"the simulator ended with status {done.returncode}: {done.stderr[-300:]}")
        return [int(line) for line in results.read_text().split()]
