"""What each rule runs, by its path: `python -P launch.py OUTPUT THREADS MINUTES MEGABYTES PLACE`.

Snakemake takes PYTHONPATH away from a job in a conda environment, and the folder around an installed epiroam holds
another Python's libraries. So this loads the one package that it lies in, and nothing beside it.
"""

import os
import signal
import sys
from importlib import util
from pathlib import Path

_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def _load_package() -> None:
    spec = util.spec_from_file_location("epiroam", Path(__file__).parents[2] / "__init__.py")
    assert spec
    assert spec.loader
    sys.modules["epiroam"] = package = util.module_from_spec(spec)
    spec.loader.exec_module(package)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.environ.update(dict.fromkeys((*_THREAD_COUNTS, "NUMBA_NUM_THREADS"), "1"))
    # It was set for Snakemake, and would keep a model's own scripts from importing what lies beside them.
    if os.environ.get("PYTHONSAFEPATH") == "epiroam":
        del os.environ["PYTHONSAFEPATH"]
    _load_package()
    from epiroam.cli.rules.job import main

    main(*sys.argv[1:])
