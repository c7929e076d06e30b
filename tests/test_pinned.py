"""A built-in method's numbers must not change unless its version does, or stored results would mix with new ones.

`python -m tests.test_pinned` records the output of each method whose version or whose `pinned.json` is new.
"""

import json

import numpy as np
import pytest

import epiroam
from epiroam.modelling.registry import built_in_names, load_named
from tests.support import DATA

RECORDS = DATA / "pinned-output.json"


def cases(model):
    """By a name that holds the method's version."""
    loaded = load_named(model)
    listed = json.loads((DATA.parent / "models" / model / "pinned.json").read_text())
    return {
        f"{model} {case['method']} v{loaded.stored(loaded.method(case['method'])).version} {case['options']}": case
        for case in listed
    }


def output(model, case):
    """The sum of each variable. A solver's estimate of its own error is mostly rounding, so it is left out."""
    result = epiroam.evaluate(model, case["method"], **case["options"])
    names = [name for name in result.data_vars if name != "status" and not name.endswith("_error")]
    return {name: float(result[name].where(np.isfinite(result[name])).sum()) for name in names}


@pytest.mark.parametrize("model", built_in_names())
def test_output_changes_only_with_the_version(model):
    records = json.loads(RECORDS.read_text())
    assert {case["method"] for case in cases(model).values()} >= set(load_named(model).versions)
    for name, case in cases(model).items():
        assert name in records, "run python -m tests.test_pinned"
        assert output(model, case) == pytest.approx(records[name], rel=1e-6), f"{name}: raise the method's version"


if __name__ == "__main__":
    old = json.loads(RECORDS.read_text()) if RECORDS.exists() else {}
    new = {name: old.get(name) or output(m, case) for m in built_in_names() for name, case in cases(m).items()}
    RECORDS.write_text(json.dumps(new, indent=1) + "\n")
