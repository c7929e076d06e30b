"""Studies that wait, through the commands."""

import json
import zipfile

import pytest

import epiroam
from tests.answers.bench import known, normal
from tests.bench import EPIROAM, SNAKEMAKE


def chain(seen=1, **fit):
    sample = {"count": 32, "ranges": {"x1": normal(), "x2": normal()}}
    return {
        "after": known({"posterior": "fit", "count": 16}, parameters={"steps": [1, 2]}),
        "fit": known(sample, observed={"level": {"value": seen, "stderr": 2}}, **fit),
        "apart": known(None, parameters={"x3": [1, 2]}),
    }


def summary(answers, command):
    status, output = answers.call(command, "--json")
    assert status == 0, output
    return json.JSONDecoder().raw_decode(output)[0]


def test_snakemake_and_epiroam_settle_a_waiting_study_and_redo_only_what_depends(answers):
    answers.write(**chain())
    planned = summary(answers, "plan")
    assert (planned["missing"], planned["cost_known"]) == (32 + 32 + 2, False)
    assert planned["studies"]["after"]["waiting"] == "after waits for the posterior of fit"
    assert (
        "after waits for the posterior of fit. Its points and their cost are not known yet" in answers.call("plan")[1]
    )

    answers.shell(*SNAKEMAKE, "--cores", "1", "--configfile", "config.yaml")
    before = answers.dataset("after")
    assert set(before["x1"].values) <= set(answers.dataset("fit")["x1"].values)
    assert summary(answers, "status")["is_done"]
    untouched = (answers.results / "apart" / "summary.csv").stat().st_mtime_ns

    answers.write(**chain(seen=3))
    assert summary(answers, "plan")["studies"]["fit"]["missing"] == 0
    assert "after waits for the posterior of fit" in answers.call("status")[1]
    assert answers.call("archive", "-o", "deposit.zip") == (
        2,
        "after waits for the posterior of fit; use `epiroam run` first\n",
    )
    assert "fit: Given the observations, the level is" in answers.shell(*EPIROAM, "run", "--cores", "1")
    assert answers.dataset("after")["level"].mean() > before["level"].mean() + 0.5
    assert (answers.results / "apart" / "summary.csv").stat().st_mtime_ns == untouched

    assert answers.call("archive", "-o", "deposit.zip")[0] == 0
    with zipfile.ZipFile("deposit.zip") as archive:
        assert {"fit/posterior.csv", "after/uncertainty.csv"} <= set(archive.namelist())
        archive.extractall("unpacked")
    assert epiroam.open_study("deposit.zip", "fit", group="weights")["weight"].sum() == pytest.approx(1)
    table = answers.table("after", "uncertainty")
    answers.config, answers.results = answers.folder / "unpacked" / "config.yaml", answers.folder / "again"
    answers.run()
    assert answers.table("after", "uncertainty").equals(table)


def test_peek_and_clean_cope_with_a_study_that_waits(answers):
    answers.write(**chain()).run()
    assert "Every stored unit is needed" in answers.call("clean", "config.yaml", "--yes")[1]
    assert answers.call("peek", "-o", "whole")[0] == 0
    assert epiroam.open_study("whole", "after").equals(answers.dataset("after"))

    files = answers.store_files()
    answers.write(**chain(seen=3))
    assert "so all of known is kept" in answers.call("clean", "config.yaml", "--yes")[1]
    assert answers.store_files() == files
    assert "after waits for the posterior of fit, so it is left out" in answers.call("peek", "-o", "part")[1]
    assert "A study is left out" in (answers.folder / "part" / "report.html").read_text()


def test_without_a_posterior_the_run_fails_with_the_cause_and_leaves_no_old_answer(answers):
    answers.write(**chain()).run()
    answers.write(**chain(seen=1000)).run()
    assert answers.receipt()["failures"] == [
        "after cannot be run: fit has no posterior, since none of its cases explains what was observed."
    ]
    assert "No case reaches the observed level" in answers.text("fit")
    assert not (answers.results / "after" / "uncertainty.csv").exists()
    assert not (answers.results / "after" / "data.zarr").exists()


def test_failed_cases_upstream_do_not_hold_a_study_up(answers):
    answers.write(**chain(parameters={"trouble": "fails"})).run()
    assert answers.row("fit", "level")["failed"] > 0
    assert answers.row("after", "level", steps=1)["failed"] == 0
    assert summary(answers, "status")["studies"]["after"]["missing"] == 0
