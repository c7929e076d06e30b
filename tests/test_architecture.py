"""Imports point one way, the general code names no model, and planning stays light."""

import re
import subprocess
import sys

import pytest

from epiroam.modelling.registry import built_in_names
from tests.bench import ROOT

PACKAGE = ROOT / "workflow" / "epiroam"
LAYERS = ["numerics", "common", "modelling", "models", "tracks", "config", "store", "planning", "running"]
LAYERS += ["datasets", "report", "cli"]
# All that one model may take from another.
SHARED = {
    ("territory_chain", "territory_pair"): r"\w+",
    ("population", "tethered_pair"): "rates",
    ("population", "restricted_movement"): "theory",
}


def sources(folder):
    return {path: path.read_text() for path in folder.rglob("*") if path.suffix in (".py", ".jinja", ".smk")}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    for path, text in sources(PACKAGE / layer).items():
        imported = set(re.findall(r"^\s*(?:from|import) epiroam\b\.?(\w*)", text, re.MULTILINE))
        assert imported <= {"_version", *LAYERS[: LAYERS.index(layer) + 1]}, path


def test_general_code_names_no_model():
    for path, text in sources(ROOT / "workflow").items():
        if path.parent.name not in built_in_names():
            assert not re.search(rf"\b({'|'.join(built_in_names())})\b", text), path


@pytest.mark.parametrize("model", built_in_names())
def test_models_use_only_each_others_public_functions(model):
    for path, text in sources(PACKAGE / "models" / model).items():
        for other, module in re.findall(r"epiroam\.models\.(\w+)(?:\.| import )(\w+)", text):
            assert (
                other in (model, None)
                or other not in built_in_names()
                or re.fullmatch(SHARED.get((model, other), ""), module)
            ), path


def test_no_selection_is_lost_to_xarrays_method_keyword():
    for path, text in sources(PACKAGE).items():
        assert not re.search(r"\.sel\([^)]*\bmethod=(?!\"nearest)", text), path


def test_planning_imports_neither_numba_nor_matplotlib(tmp_path):
    code = (
        "import atexit, sys; from epiroam.cli.main import main\n"
        "atexit.register(lambda: print(sorted({'numba', 'matplotlib', 'xarray', 'zarr'} & set(sys.modules)))); main()"
    )
    command = [sys.executable, "-c", code, "plan", ROOT / "config/config.yaml", "--results", tmp_path]
    assert subprocess.check_output(command, text=True).splitlines()[-1] == "[]"
