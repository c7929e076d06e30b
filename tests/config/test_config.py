"""Mistakes in a config, its limits, and the ways in which it may be saved."""

import pytest

from epiroam.common import limits
from epiroam.config.load import load_project

GOOD = """\
seed: 1
studies:
  a:
    model: toy.py
    description: Café
    methods: [theory, simulation]
    parameters:
      rate: [0.001, 2]
      size: 10
    replicates: 20
"""
BOMB = "x0: &x0 [a, a, a, a, a, a, a, a, a]\n" + "".join(
    f"x{n}: &x{n} [{', '.join([f'*x{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("size: 10", "sise: 10", 9, "studies.a.parameters.sise: unknown parameter of toy; did you mean size?"),
        ("replicates", "replicats", 10, "did you mean replicates?"),
        ("size: 10", "rate: 10", 9, "duplicate key"),
        ("size: 10", "Rate: 10", 9, "given twice"),
        ("size: 10", "size: 0", 9, "out of range"),
        ("size: 10", "size: 2.5", 9, "not a whole number"),
        ("size: 10", "size: 1,5", 9, "decimal point"),
        ("size: 10", "size: []", 9, "empty"),
        ("size: 10", "size: {from: 1, to: 5}", 9, "either step or count"),
        ("size: 10", "size: {from: 5, to: 1, step: 1}", 9, "does not lead"),
        ("size: 10", "part: 99", 3, "no point of this study is valid"),
        ("size: 10", "kind: unfair", 9, "did you mean fair?"),
        ("[0.001, 2]", "[0.001, inf]", 8, "out of range"),
        ("[0.001, 2]", "[0.001, .nan]", 8, "not a number"),
        ("[0.001, 2]", "1e-10", 3, "refused: it would never end"),
        ("simulation]", "simulaton]", 6, "did you mean simulation?"),
        ("toy.py", "territory", 4, "unknown model"),
        ("toy.py", "absent.py", 4, "cannot read"),
        ("  a:", "  ../a:", 3, "a name is a letter"),
        ("  a:", "  _store:", 3, "a name is a letter"),
        ("      size", "\tsize", 9, "not tabs"),
        ("size: 10", "size: !!python/name:os.getcwd x", 9, "tags"),
        ("replicates: 20", "replicates: 20\n    precision: 0.1", 11, "not both"),
        ("replicates: 20", "figures: [{y: share}]", 10, "needs times"),
        ("replicates: 20", "figures: [{y: mean_time, select: {rate: 3}}]", 10, "no point with rate = 3"),
        ("replicates: 20", "together: {part: [1, 2], horizon: [1]}", 10, "same number of values"),
        ("replicates: 20", "replicates: 1e12", 10, "limit of 100,000,000 replicates"),
        ("[0.001, 2]", "{from: 1, to: 2, count: 1e12}", 8, "limit of 10,000,000 grid points"),
        ("[0.001, 2]", "{from: 1, to: 2, step: 1e-300}", 8, "limit of 10,000,000 grid points"),
        ("replicates: 20", "sample: {count: 1e12, ranges: {horizon: {from: 1, to: 2}}}", 10, "grid points"),
        ("replicates: 20", "times: {from: 0, to: 1, count: 1e12}", 10, "limit of 100,000 times"),
        ("size: 10", "size: " + "[" * 5000 + "]" * 5000, 9, "levels of nesting"),
        ("seed: 1\n", BOMB, 7, "aliases expanded"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_is_reported_with_its_line_before_any_job(bench, old, new, line, message):
    status, output = bench.write(GOOD.replace(old, new)).call("run", "config.yaml")
    assert status == 2
    assert output.startswith(f"config.yaml:{line}: "), output
    assert message in output
    assert not bench.results.exists()


def test_a_huge_file_is_refused(bench):
    status, output = bench.write(GOOD + "#" * limits.FILE_BYTES).call("plan")
    assert status == 2
    assert "limit of 10,000,000 bytes" in output


@pytest.mark.parametrize(
    "saved",
    [
        GOOD.encode("utf-8-sig"),
        GOOD.encode("utf-16"),
        GOOD.encode("utf-16-be"),
        GOOD.encode("cp1252"),
        GOOD.replace("\n", "\r\n").encode(),
        GOOD.replace("0.001, 2", "1e-3, 2.0, 2").replace("size: 10", "Size : 010").encode(),
        GOOD.replace("[theory, simulation]", "[' Simulation', THEORY, theory]").encode(),
    ],
    ids=range(7),
)
def test_a_config_means_the_same_however_it_is_saved(bench, saved):
    clean = bench.write(GOOD).load()
    bench.config.write_bytes(saved)
    assert bench.load().studies == clean.studies
    assert bench.load().settings.studies["a"].description == "Café"


@pytest.mark.parametrize(
    ("override", "old", "new"),
    [
        ("studies.a.replicates=1e3", "replicates: 20", "replicates: 1000"),
        ("studies.a.parameters.rate=[1e-2, 010]", "[0.001, 2]", "[0.01, 10]"),
        ("studies={a: {parameters: {size: 012}}}", "size: 10", "size: 12"),
        ("seed=7", "seed: 1", "seed: 7"),
    ],
)
def test_an_override_means_the_same_as_an_edit(bench, override, old, new):
    overridden = load_project([bench.write(GOOD).config], [override])
    assert overridden.studies == bench.write(GOOD.replace(old, new)).load().studies


def test_a_bad_override_names_itself(bench):
    status, output = bench.write(GOOD).call("plan", "--config", "seed=2", "studies.a.replicates=0")
    assert status == 2
    assert output.startswith("--config studies.a.replicates")


def test_a_broken_model_file_names_its_line(bench):
    (bench.folder / "toy.py").write_text("import math\nmath.sqrt(-1)\n")
    status, output = bench.write(GOOD).call("plan")
    assert status == 2
    assert "toy.py:2: ValueError" in output
