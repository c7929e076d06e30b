"""A model's helpers and data, as `evaluate` and planning see them."""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import ModuleType

import pytest

import epiroam
from epiroam.modelling.loading import load_installed
from epiroam.modelling.registry import ModelError, load_file
from tests.bench import ROOT
from tests.modelling.projects import write_files, write_model

TOP = "import glob, os, sqlite3, subprocess, sys, tempfile\nfrom pathlib import Path\nHERE = Path(__file__).parent"


def value(model):
    return epiroam.evaluate(model, "work", x=1).y.item()


def reads(model):
    value(model)
    return sorted(load_file(model).reads)


@pytest.mark.parametrize(
    ("top", "body", "helper"),
    [
        ("import rates", "", "rates_py"),
        ("", "import rates", "rates_py"),
        ("from . import rates", "", "rates_py"),
        ("from parts import rates", "", "parts__rates_py"),
        ("import importlib", "rates = importlib.import_module('rat' + 'es')", "rates_py"),
        ("import sys; sys.path.insert(0, '../lib')", "import rates", "..__lib__rates_py"),
    ],
)
def test_an_edit_to_a_helper_is_seen_at_once(tmp_path, top, body, helper):
    model = write_model(tmp_path / "own", f"{body}\nreturn {{'y': rates.RATE}}", top, **{helper: "RATE = 2"})
    before = os.getcwd(), sys.path[:]
    assert value(model) == 2
    write_files(model.parent, **{helper: "RATE = 3"})
    assert value(model) == 3
    assert (os.getcwd(), sys.path) == before
    assert not {"rates", "parts"} & set(sys.modules)


def test_models_keep_their_own_helpers_and_folders_also_in_threads(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rates", foreign := ModuleType("rates"))
    body = "import rates, time\ntime.sleep(0.002)\nreturn {'y': rates.RATE + float(Path('a.txt').read_text())}"
    models = [write_model(tmp_path / n, body, TOP, rates_py=f"RATE = {n}0", a_txt=n) for n in "12"]
    monkeypatch.chdir(tmp_path)
    models = [model.relative_to(tmp_path) for model in models]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(value, models * 4)) == [11, 22] * 4
    assert sys.modules["rates"] is foreign


def test_a_file_beside_the_model_hides_neither_python_nor_a_library(tmp_path):
    body = "import colorsys\nreturn {'y': colorsys.ONE_THIRD * len(yaml.__name__)}"
    model = write_model(tmp_path, body, "import yaml", colorsys_py="1 / 0").rename(tmp_path / "yaml.py")
    assert value(model) == pytest.approx(4 / 3)
    with pytest.raises(ModelError, match=r"m.py:1: ImportError: .*rename colorsys.py, since Python has a module"):
        load_file(write_model(tmp_path, "pass", "from colorsys import mine"))


@pytest.mark.parametrize(("text", "cause"), [("\n1 / 0", "ZeroDivisionError"), ("\nif", "invalid syntax")])
def test_an_error_in_a_helper_names_its_line(tmp_path, text, cause):
    with pytest.raises(ModelError, match=f"rates.py:2: {cause}"):
        load_file(write_model(tmp_path, "pass", "import rates", rates_py=text))


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("Path('a.txt').read_text()", ["file:a.txt"]),
        ("import numpy; numpy.loadtxt(HERE / 'data' / 'b.txt')", ["file:data/b.txt"]),
        ("(HERE.parent / 'up.txt').read_text()", ["file:../up.txt"]),
        ("list(HERE.glob('data/*.txt')); glob.glob('*.csv')", ["listing:*.csv", "listing:data/*.txt"]),
        ("os.listdir('data')", ["listing:data/*"]),
        ("sqlite3.connect('a.txt').close()", ["file:a.txt"]),
        ("os.system('cat a.txt > out.txt'); Path('out.txt').read_text()", ["file:a.txt"]),
        ("Path('log').write_text('1'); Path('log').read_text()", []),
        ("with tempfile.TemporaryDirectory() as d: os.system(f'echo > {d}/o'); Path(d, 'o').read_text()", []),
        ("import importlib.metadata as m, inspect; m.version('numpy'); inspect.getsource(work)", []),
    ],
)
def test_inputs_are_told_from_output_and_from_libraries(tmp_path, body, expected):
    write_files(tmp_path, up_txt="1")
    model = write_model(tmp_path / "own", f"{body}\nreturn {{'y': 1}}", TOP, a_txt="", data__b_txt="1")
    time.sleep(0.03)
    assert reads(model) == expected


def test_data_that_a_model_keeps_in_memory_is_read_again_after_an_edit(tmp_path):
    top = f"{TOP}\nimport functools\nrate = functools.cache(lambda: float(Path('a.txt').read_text()))"
    model = write_model(tmp_path, "return {'y': rate()}", top, a_txt="2")
    assert value(model) == 2
    write_files(tmp_path, a_txt="3")
    assert value(model) == 3


def test_every_function_of_a_model_finds_its_files(tmp_path):
    fields = (
        "k: float = parameter('k', automatic=lambda values: float(Path('a.txt').read_text()))\n"
        "    def conflict(self): return Path('b.txt').read_text()"
    )
    assert value(write_model(tmp_path, "return {'y': point.k}", TOP, fields, a_txt="4", b_txt="")) == 4


def test_declared_files_may_be_folders_patterns_and_programs(tmp_path):
    files = {"data__a_txt": "", "data__deep__b_txt": "", "c_csv": ""}
    model = write_model(tmp_path, "return {'y': 1}", options="files=['data', '*.csv', 'sh']", **files)
    *near, program = sorted((name for name in reads(model) if "file:" in name), key=lambda name: ":/" in name)
    assert (near, program[-3:]) == (["file:c.csv", "file:data/a.txt", "file:data/deep/b.txt"], "/sh")
    with pytest.raises(ModelError, match=r"the model's files include lost\.bin, but there is no such file"):
        load_file(write_model(tmp_path, "pass", options="files=['lost.bin']"))


def test_the_example_that_wraps_a_program_agrees_with_its_exact_mean(monkeypatch):
    # As in a new process, where the first temporary folder is found under a lock.
    monkeypatch.setattr("tempfile.tempdir", None)
    model = ROOT / "config/examples/badgers/model.py"
    exact, simulated = (epiroam.evaluate(model, name, reproduction_number=2) for name in ("exact", "simulation"))
    assert abs(simulated.cases - exact.cases) < 4 * simulated.cases_stderr
    assert sorted(load_file(model).reads) == ["code:bridge.py", "file:groups.csv", "file:simulator.py"]


def test_a_program_that_seeds_itself_fails(tmp_path):
    body = "return {'y': [rng.random() + int(subprocess.check_output('echo $$', shell=True)) for rng in streams]}"
    with pytest.raises(ValueError, match="y varies by something other than"):
        epiroam.evaluate(write_model(tmp_path, body, TOP, simulation=True), "work", x=1, replicates=2)


def test_an_installed_model_is_keyed_by_the_code_of_its_whole_package(tmp_path, monkeypatch):
    write_model(tmp_path / "theirs", "return {'y': 1}", rates_py="RATE = 1")
    (about := tmp_path / "theirs-1.dist-info").mkdir()
    (about / "METADATA").write_text("Name: theirs\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[epiroam.models]\ntheirs = theirs.m:MODEL\n")
    monkeypatch.syspath_prepend(tmp_path)
    hashes = []
    for text in ("RATE = 1", "RATE = 1  # A note.", "RATE = 2"):
        write_files(tmp_path, theirs__rates_py=text)
        hashes.append(load_installed("theirs").code_hash)
    assert hashes[0] == hashes[1] != hashes[2]


def test_a_cached_kernel_is_filed_under_its_helpers_code_too(tmp_path, monkeypatch):
    monkeypatch.setenv("EPIROAM_CACHE", str(tmp_path / ".cache"))
    top = "import numba, rates\n@numba.njit(cache=True)\ndef rate(): return rates.RATE"
    model = write_model(tmp_path, "return {'y': rate()}", top, rates_py="RATE = 2")
    assert value(model) == 2
    write_files(tmp_path, rates_py="RATE = 3")
    assert value(model) == 3
