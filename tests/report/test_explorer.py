"""The explorer and the report's layout in a real browser, from an unpacked archive and with no network."""

import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiroam.datasets.contents import Contents, Variable
from epiroam.report.digest import with_error
from epiroam.report.explorer import values
from epiroam.report.thinning import thinned
from tests.bench import Bench, study, wait_for
from tests.report.browser import Browser

MARKUP = '</script><img src=x onerror=alert(1)><a href="x">%{y}</a> &amp; $\\bad{$'
STUDIES = {
    "a": study(
        parameters={"rate": [1, 2, 4, 2000], "size": [2, 3], "part": [1, 3], "kind": ["fair", "biased"]},
        times=[0.1, 1, 2],
        units={"time": "τ_H"},
        figures=[{"y": "mean_time", "methods": ["theory"]}],
    ),
    "words": study(
        description=MARKUP,
        parameters={"size": [2, 3]},
        cases=[{"label": MARKUP, "rate": 1}, {"label": "<b>b</b>", "rate": 2}],
        units={"time": MARKUP.replace(";", "")},
    ),
    "cases": study(methods=["exact"], parameters={}, cases=[{"rate": 1 + k, "size": 1 + k % 3} for k in range(30)]),
    "one": study(parameters={"rate": 2000}),
}


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with Browser(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("explorer"))
    bench.write(top={"archive": {"title": MARKUP}, "style": {"formats": "png"}}, **STUDIES).run()
    assert bench.call("archive", "--results", bench.results, bench.config, "--output", bench.folder / "a.zip")[0] == 0
    with zipfile.ZipFile(bench.folder / "a.zip") as archive:
        archive.extractall(bench.folder / "un packed#")
    return bench


@pytest.fixture(scope="module")
def unpacked(made):
    return made.folder / "un packed#"


@pytest.fixture
def explorer(browser, unpacked):
    """Goes to a view by its address. Afterwards the page must have had no error, and have asked only for its files."""

    def show(address):
        if not browser.ask("location.href").startswith(unpacked.as_uri() + "/explorer.html"):
            browser.open(unpacked / "explorer.html", address)
        browser.ask(f"history.replaceState(null, '', '#{address}'); dispatchEvent(new Event('hashchange'))")
        browser.settle()
        return browser

    yield show
    assert not browser.complaints
    assert all(url.startswith((unpacked.as_uri(), "data:", "blob:")) for url in browser.requests)


def traces(browser):
    return browser.ask("byId('plot').data.map(({x, y, z, name, hoverinfo}) => ({x, y, z, name, hoverinfo}))")


def curves(browser):
    return [trace for trace in traces(browser) if trace["hoverinfo"] == "none"]


def readings(browser):
    rows = browser.ask("[...byId('readings').rows].map((row) => [...row.cells].map((cell) => cell.innerText))")
    return {method: rest for method, *rest in rows}


def on_screen(browser, x, y):
    return browser.ask(
        "{const {xaxis, yaxis} = byId('plot')._fullLayout, box = byId('plot').getBoundingClientRect();"
        f"[box.x + xaxis._offset + xaxis.d2p({x}), box.y + yaxis._offset + yaxis.d2p({y})]}}"
    )


def test_menus_and_sliders_show_the_datasets_values_errors_and_status(explorer, made):
    page, data = explorer("study=a&at.rate=1&at.size=1&at.part=0"), made.dataset()
    page.set("second", "")
    page.set("at-kind", 1)
    part = data.sel(size=3, part=1, kind="biased")
    assert [curve["y"] for curve in curves(page)] == part["mean_time"].transpose("method", "rate").values.tolist()
    one = part.sel({"rate": 2, "method": "simulation"})
    expected = with_error(one["mean_time"].item(), one["mean_time_stderr"].item())
    assert readings(page)["simulation"] == [expected, "20", "done"]

    page.set("at-rate", 3)
    assert readings(page)["theory"] == ["0.0006", "–", "flagged: too fast"]
    assert [(one["x"], one["y"]) for one in traces(page) if one.get("name") == "flagged"] == [([2000], [1.2 / 2000])]
    page.set("at-size", 0)
    page.set("at-part", 1)
    assert readings(page)["exact"][2] == "skipped: part (3) is larger than size (2)"

    page.set("at-part", 0)
    page.set("observable", "share")
    page.set("show-simulation", False)
    assert [curve["x"] for curve in curves(page)] == [[0.1, 1, 2]] * 4
    np.testing.assert_allclose([c["y"] for c in curves(page)], -np.expm1(-np.outer([1, 2, 4, 2000], [0.1, 1, 2])))
    before = traces(page)
    wait_for(lambda: "hide=simulation" in page.ask("location.hash"))
    address = page.ask("location.hash")[1:]
    explorer("study=one")
    assert traces(explorer(address)) == before


def test_a_group_can_be_an_axis_and_a_click_on_a_map_reads_its_cell(explorer):
    page = explorer("study=a&x=load@rate&second=size&hide=theory&hide=simulation&hide=median")
    assert [curve["x"] for curve in curves(page)] == [[2, 4, 8, 4000], [3, 6, 12, 6000]]
    page = explorer("study=a&view=map&x=size&second=rate&method=exact&logvalue=0")
    assert curves(page)[0]["z"] == [[1 / rate] * 2 for rate in (1, 2, 4, 2000)]
    place = on_screen(page, 3, 4)
    page.mouse("mouseMoved", *place)
    wait_for(lambda: "exact: 0.25 τH" in page.text("#tip"))
    for action in ("mousePressed", "mouseReleased"):
        page.mouse(action, *place)
    wait_for(lambda: "r = 4/τH, size = 3" in page.text("#place"))
    assert readings(page)["exact"][0] == "0.25"
    page.set("method", "theory")
    page.set("logy", False)
    (hatch,) = (one for one in traces(page) if one.get("name") == "flagged")
    assert (hatch["x"][:2], hatch["y"][1:3]) == ([1.5, 3.5], [1002, 2998])


def test_cases_are_filtered_by_their_other_inputs_and_one_point_shows_by_method(explorer):
    page = explorer("study=cases")
    assert curves(page)[0]["x"] == list(range(1, 31))
    page.set("only-size", 2)
    assert curves(page)[0]["x"] == list(range(2, 31, 3))
    page = explorer("study=one&at.rate=99&x=nothing")
    assert [curve["y"] for curve in curves(page)][:2] == [[1.2 / 2000], [1 / 2000]]


@pytest.mark.parametrize("axes", ["x=size&second=label", "view=map&x=size&second=label"])
def test_text_stays_text_and_nothing_can_be_uploaded(explorer, axes):
    page = explorer(f"study=words&{axes}")
    assert page.text("#description") == MARKUP
    assert MARKUP in page.text("#place")
    drawn = page.ask("[...document.querySelectorAll('#plot text')].map((text) => text.textContent)")
    assert "<b>b</b>" in drawn
    assert any(MARKUP.replace(";", "") in text for text in drawn)
    assert page.ask("document.querySelectorAll('img, b, #plot text a, [data-title^=Share]').length") == 0


def synthetic(sizes, mean_time, statuses):
    dims = (*sizes, "method")
    coords = {name: Variable.of(name, np.arange(1.0, size + 1), {}) for name, size in sizes.items()}
    coords |= {name: Variable.of("method", np.array(["exact"], object), {}) for name in ("method", "role")}
    data = {
        "mean_time": Variable.of(dims, mean_time[..., None], {}),
        "status": Variable.of(dims, statuses[..., None], {}),
    }
    return Contents(data, coords, {"study": "cases"})


@pytest.fixture
def replaced(explorer, unpacked):
    """Shows another dataset in place of a study's."""
    path = unpacked / "cases" / values.VALUES
    kept = path.read_bytes()

    def show(dataset):
        values.write_values(dataset, {"exact": ["mean_time"]}, path)
        explorer("study=one")
        return explorer("study=cases&logvalue=0")

    yield show
    path.write_bytes(kept)
    explorer("study=one")


def test_a_million_points_are_thinned_in_the_open_and_zooming_brings_them_back(replaced):
    times, statuses = np.ones(10**6), np.array(["done"], object).repeat(10**6)
    times[123_456], statuses[654_321] = 9, "done, flagged: rare"
    page = replaced(synthetic({"rate": 10**6}, times, statuses))
    (curve,) = curves(page)
    assert f"shows {len(curve['x']):,} of the 1,000,000 values" in page.text("#notes")
    assert len(curve["x"]) < 3000
    assert curve["x"][curve["y"].index(9)] == 123_457
    assert [one["x"] for one in traces(page) if one.get("name") == "flagged"] == [[654_322]]
    page.ask("Plotly.relayout('plot', {'xaxis.range': [1000, 1100]}).then(() => 0)")
    page.settle()
    assert curves(page)[0]["x"] == list(range(999, 1102))
    assert not page.text("#notes")
    assert page.ask("byId('plot')._fullLayout.xaxis.range") == [1000, 1100]


def test_a_study_too_large_for_its_file_says_what_is_left_out(replaced, monkeypatch):
    monkeypatch.setattr(values, "MOST_NUMBERS", 50_000)
    times, statuses = np.outer(np.arange(1, 1001), np.arange(1, 301)) * 1e-60, np.full((1000, 300), "done", object)
    statuses[1, 0] = statuses[0, 0] = "failed: no"
    page = replaced(synthetic({"rate": 1000, "size": 300}, times, statuses))
    assert "224 of the 1,000 values of rate and 223 of the 300 values of size" in page.text("#thinned")
    assert "1 of the 2 flagged or failed results" in page.text("#thinned")
    page.set("view", "map")
    (cells,) = curves(page)
    np.testing.assert_allclose(cells["z"], np.outer(cells["y"], cells["x"]) * 1e-60)
    assert (cells["x"][-1], cells["y"][-1]) == (1000, 300)


def test_a_missing_file_is_named_and_a_run_restores_it(browser, made):
    path = made.results / "one" / values.VALUES
    path.unlink()
    browser.open(made.results / "explorer.html", "study=one")
    assert "one/explorer.js is missing" in browser.text("#problem")
    (made.results / "explorer.html").unlink()
    made.run()
    browser.set("study", "one")
    assert (readings(browser)["exact"][0], browser.text("#problem")) == ("0.0005", "")
    assert "Permission is hereby granted" in (made.results / "explorer.html").read_text()


def test_the_report_opens_with_answers_and_a_picture_and_keeps_its_contents_in_reach(browser, unpacked):
    browser.open(unpacked / "report.html")
    assert browser.box(".answers")["top"] < browser.box(".card img")["top"] < 800
    for width, contents in ((1280, "nav.side"), (380, "nav.bar")):
        browser.resize(width, 800)
        browser.ask("scrollTo(0, 1e6)")
        assert browser.box(contents)["top"] == 0 < browser.box(contents)["height"]
        assert browser.ask("document.documentElement.scrollWidth") <= width
    browser.resize(1280, 800)
    assert (browser.complaints, browser.text("h1")) == ([], MARKUP)


def test_much_trouble_still_starts_on_the_first_screen(browser, bench, monkeypatch):
    monkeypatch.setenv("TOY", str(bench.folder))
    (bench.folder / "fail").touch()
    entry = study(parameters={"rate": [1, 13], "kind": "biased"}, methods=["exact", "simulation"], replicates=1000)
    bench.write(**{f"s{number}": entry for number in range(3)}).run()
    browser.open(bench.results / "report.html")
    assert max(browser.box(part)["bottom"] for part in ("#failed + table", "#defects + p + table")) < 800


@given(st.lists(st.integers(1, 3000), max_size=6), st.integers(1, 10**5))
def test_thinning_keeps_to_its_budget_and_only_when_it_must(lengths, most):
    sizes = {str(dim): length for dim, length in enumerate(lengths)}
    cut = thinned(sizes, most)
    assert np.prod([len(cut[dim]) if dim in cut else size for dim, size in sizes.items()], dtype=float) <= most
    assert bool(cut) == (np.prod(lengths, dtype=float) > most)
    assert all(kept == [0] or (kept[0], kept[-1]) == (0, sizes[dim] - 1) for dim, kept in cut.items())
