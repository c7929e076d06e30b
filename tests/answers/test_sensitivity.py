import pytest
from SALib.analyze import sobol
from scipy.stats import sobol_indices

from tests.answers.bench import BOX, NAMES, TRUTH, Answers, known, normal


def saltelli(count, ranges=BOX):
    return {"design": "saltelli", "count": count, "ranges": ranges}


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    answers = Answers(tmp_path_factory.mktemp("sensitivity"))
    normals = {name: normal() for name in NAMES}
    answers.write(
        ishigami=known(saltelli(4096)),
        noisy=known(
            saltelli(256, normals | {"spare": {"from": 1, "to": 2}}),
            "simulation",
            parameters={"scatter": 4},
            replicates=4,
        ),
        gaps=known(saltelli(256, normals), parameters={"trouble": ["gaps", "fails", "skips"]}, times=[0, 2]),
        single=known(saltelli(8), "simulation", replicates=1),
    ).run()
    return answers


def test_the_ishigami_indices_are_right_to_a_fiftieth(ran):
    table = ran.table("ishigami", "sensitivity", observable="ishigami")
    assert table["input"].tolist() == NAMES
    for key, truth in TRUTH.items():
        assert table[key].values == pytest.approx(truth, abs=0.02)
        assert (table[f"{key}_low"] <= truth).all()
        assert (truth <= table[f"{key}_high"]).all()
    assert "matters most to the Ishigami function is the first input (x1)" in ran.text("ishigami")


@pytest.mark.filterwarnings("ignore:::SALib")
def test_salib_and_scipy_find_the_same_in_the_same_results(ran):
    table = ran.table("ishigami", "sensitivity", observable="ishigami")
    blocks = ran.dataset("ishigami")["ishigami"].values.reshape(-1, 5)
    problem = {"num_vars": 3, "names": NAMES}
    theirs = sobol.analyze(
        problem, blocks[:, [0, 2, 3, 4, 1]].ravel(), calc_second_order=False, num_resamples=50, seed=1
    )
    pages = {"f_A": blocks[None, :, 0].copy(), "f_B": blocks[None, :, 1].copy(), "f_AB": blocks.T[2:, None].copy()}
    scipys = sobol_indices(func=pages, n=4096)
    for key, salib, scipy in (("first_order", "S1", scipys.first_order), ("total", "ST", scipys.total_order)):
        assert table[key].values == pytest.approx(theirs[salib], abs=1e-5)
        assert table[key].values == pytest.approx(scipy, abs=1e-9)
        assert (table[f"{key}_high"] - table[key]).values == pytest.approx(theirs[f"{salib}_conf"], rel=0.35)


def test_the_noise_of_replicates_is_taken_out(ran):
    """The level has a variance of 1 + 4, and noise adds 4. Left in, it would give x3 a total index of 4/9."""
    table = ran.table("noisy", "sensitivity", observable="level").set_index("input")
    for key in TRUTH:
        for name, truth in {"x1": 0.2, "x2": 0.8, "x3": 0}.items():
            assert table.loc[name, f"{key}_low"] < truth < table.loc[name, f"{key}_high"]
    assert table.loc["x3", "total_high"] < 0.3
    assert table["noise"].values == pytest.approx(4 / 9, abs=0.06)
    # An input that the method ignores leaves the runs as they are, so there is no noise to take out.
    assert table.loc["spare", ["first_order", "total"]].tolist() == [0, 0]


def test_unknown_noise_is_said(ran):
    assert ran.table("single", "sensitivity")["noise"].isna().all()
    assert "One replicate a case leaves the noise" in ran.text("single")


def test_a_curve_is_ranked_by_its_summed_variance(ran):
    table = ran.table("gaps", "sensitivity", observable="line", trouble="gaps")
    assert table["total"].values == pytest.approx([2 / 6, 4 / 6, 0], abs=0.04)


def test_cases_without_a_value_are_counted_and_explained(ran):
    data = ran.dataset("gaps").isel(method=0)
    for trouble, column in {"gaps": "undefined", "fails": "failed", "skips": "skipped"}.items():
        table = ran.table("gaps", "sensitivity", observable="level", trouble=trouble)
        lacking = int(data["level"].sel(trouble=trouble).isnull().sum())
        assert lacking > 0
        assert (table[column] == lacking).all()
        assert (table["rows_used"] < table["rows"]).all()
        if trouble != "skips":
            assert (table["total_low"] <= [0.2, 0.8, 0]).all()
            assert (table["total_high"] >= [0.2, 0.8, 0]).all()
    gate = ran.table("gaps", "sensitivity", observable="level_exists", trouble="gaps")
    assert gate["total"].values == pytest.approx([0, 0, 1], abs=0.05)
    assert "whether there is a level at all is the third input" in ran.text("gaps")
    assert "the answer leaves out" in ran.text("gaps")


def test_raising_the_count_keeps_the_earlier_points(answers):
    few, many = (answers.write(a=known(saltelli(count))).load().studies[0].grid.cases for count in (6, 16))
    assert few == {name: column[:30] for name, column in many.items()}
