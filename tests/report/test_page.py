import re
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

from epiroam.datasets.contents import Contents
from epiroam.modelling.claims import Claim, Outcome
from epiroam.report.agreement import FALSE_ALARM, assess
from epiroam.report.claims import check_claims
from epiroam.report.digest import with_error
from tests.bench import study


def page_of(bench):
    bench.run()
    return (bench.results / "report.html").read_text()


def test_a_biased_simulation_is_a_defect_and_a_poor_formula_a_finding(bench):
    page = page_of(bench.write(a=study(parameters={"rate": 1, "kind": ["fair", "biased"]}, replicates=2000)))
    (defect,) = bench.receipt()["defects"]
    assert (defect["method"], defect["place"]) == ("simulation", "kind = biased")
    assert page.index('id="defects"') < page.index('id="gallery"') < page.index("theory against exact")


def test_a_formula_that_is_infinite_everywhere_is_a_finding(bench):
    model = bench.folder / "toy.py"
    model.write_text(model.read_text().replace("1.2 / point.rate", "np.inf"))
    bench.write(a=study(methods=["theory", "exact"])).run()
    page = (bench.results / "report.html").read_text()
    assert "2 of 2" in page
    assert "without bound" in page


def test_many_comparisons_raise_no_false_alarm(bench):
    rates = {"from": 0.01, "to": 100, "count": 300, "spacing": "log"}
    page = page_of(bench.write(a=study(parameters={"rate": rates}, times=[0.1, 1, 10], replicates=30)))
    assert "Simulations agree with exact results in 1,200 comparisons" in page
    assert np.nanmax(np.abs(np.genfromtxt(bench.results / "a/summary.csv", delimiter=",", usecols=-2))) > 3


@pytest.mark.parametrize(("survivors", "alarm"), [(2, False), (1000, True)])
def test_a_miss_is_judged_by_the_runs_that_it_rests_on(survivors, alarm):
    columns = {"front": [1.67, 0.79], "front_stderr": [np.nan, 0.03], "replicates": [0, 1000], "status": ["done"] * 2}
    methods = ["exact", "simulation"]
    data = xr.Dataset({name: ("method", values) for name, values in columns.items()})
    data = data.assign_coords(method=methods, role=("method", methods))
    data["survivors"] = ("method", [np.nan, survivors], {"diagnostic": 1})
    data["front"].attrs["among"] = "survivors"
    (suspect,) = assess(Contents.of(data)).suspects
    assert (suspect["chance"] < FALSE_ALARM) == alarm


def test_a_derived_method_adds_no_replicates(bench):
    page = page_of(bench.write(a=study(methods=["simulation", "median"], parameters={"rate": 1}, replicates=30)))
    assert "30 replicates in all" in page


def test_the_page_stands_alone_and_text_stays_text(bench):
    text = "<script>alert(1)</script> $\\bad{$"
    figures = [{"y": "mean_time", "caption": text}]
    entry = study(description=text, parameters={}, cases=[{"label": text, "rate": 1}], units={"time": text})
    page = page_of(bench.write(a=entry | {"figures": figures}, top={"archive": {"title": text}}))
    assert not bench.receipt()["failures"]
    assert "<script" not in page
    assert all(source.startswith("data:") for source in re.findall(r'src="([^"]*)', page))
    for link in re.findall(r'href="([^"]*)', page):
        assert f'id="{link[1:]}"' in page if link[0] == "#" else (bench.results / link.partition("#")[0]).exists()


def test_a_flagged_value_is_marked_with_its_reason_wherever_it_stands(bench):
    figures = [{"y": "mean_time", "caption": "Mine."}]
    grid = {"methods": ["theory", "exact"], "parameters": {"rate": [1, 2000]}, "figures": figures}
    page = page_of(bench.write(a=study(**grid), b=study(methods=["theory"], parameters={"rate": [1, 2, 2000]})))
    cells = re.findall(r'<td class="flagged" title="(.*?)">(\S+)', page)
    assert cells == [("Flagged: too fast", "0.0006")] * 2
    assert re.search(r"Mine\..*?Flagged</span> theory: too fast\s*</figcaption>", page, re.DOTALL)
    assert "from 0.6 (r = 2) to 1.2 (r = 1). Method: theory, at 2 of 3 points, without 1 flagged value." in page


def test_a_peek_shows_what_is_pending_and_calls_nothing_a_failure(bench):
    bench.write(a=study(methods=["exact"])).run()
    later = study(methods=["theory"], figures=[{"y": "mean_time"}])
    bench.write(a=study(methods=["exact"], parameters={"rate": [1, 2, 4]}), b=later)
    status, output = bench.call("peek", bench.config, "--results", bench.results, "--output", "look")
    page = (bench.folder / "look/report.html").read_text()
    assert (status, "Traceback" in output, 'id="failed"' in page) == (0, False, False)
    assert page.index("3 of 5 results are pending") < page.index("Answers so far") < page.index("no figure yet")
    assert page.count('<td class="pending">pending</td>') == 1
    assert "Method: exact, at 2 of 3 points." in page


def test_a_claim_that_reads_a_flagged_value_says_so():
    values = {"speed": [[1.0, 2.0]], "status": [["done", "done, flagged: rough"]]}
    data = xr.Dataset({name: (("method", "rate"), rows) for name, rows in values.items()})
    data = data.assign_coords(method=["exact"], rate=[1, 2])

    def claim(rate):
        def check(evidence):
            return Outcome(evidence.at("exact", "speed", rate=rate).value, holds=True)

        return Claim(paper="A paper", place="Fig. 1", statement="It is fast", printed="1", check=check)

    rows = check_claims(SimpleNamespace(claims=[claim(2), claim(1)]), [data])
    assert [row["flag"] for row in rows] == ["rough", ""]


def test_studies_are_grouped_by_model_and_methods_go_by_their_labels(bench):
    toy = (bench.folder / "toy.py").read_text().replace('name="toy"', 'name="other_toy"')
    (bench.folder / "other.py").write_text(toy.replace('name="theory",', 'name="theory", label="rule of thumb",'))
    entry = study(methods=["theory", "exact"])
    page = page_of(bench.write(a=entry, b=entry | {"model": "other.py"}, c=entry))
    assert re.findall(r'<section[^>]* id="(.*?)"', page) == ["model-1", "study-a", "study-c", "model-2", "study-b"]
    assert "<h2>Other toy</h2>" in page
    assert "<th>rule of thumb</th>" in page
    assert "rule of thumb against exact" in page


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(481.3, 7.04, "481.3 ± 7.0"), (21274.8, 474.7, "21270 ± 470"), (0.5, None, "0.5"), (np.nan, 1, "–")],
)
def test_digits_follow_the_error(value, error, text):
    assert with_error(value, error) == text
