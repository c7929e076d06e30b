import numpy as np
import pytest
from matplotlib.figure import Figure

from epiroam.datasets import zarr_reader
from epiroam.datasets.reading import open_lazily
from epiroam.modelling.drawing import plot_series
from epiroam.report.figures import frames
from epiroam.report.figures.frames import selected
from epiroam.report.figures.lines import draw_lines
from epiroam.report.figures.maps import draw_map
from epiroam.report.figures.remarks import Remarks
from epiroam.report.figures.ticks import tidy_ticks
from tests.bench import Bench, study

SPAN = {"from": 1, "to": 5}


@pytest.mark.parametrize(
    "grid",
    [
        {"parameters": {"rate": 1}, "times": [1]},
        {"parameters": {"rate": 1, "kind": ["fair", "biased"], "horizon": [1, "inf"]}},
        {"parameters": {"rate": SPAN | {"count": 30}, "size": SPAN | {"to": 20, "step": 1}, "part": [1, 9]}},
        {"parameters": {}, "sample": {"count": 32, "ranges": {"rate": SPAN, "horizon": SPAN}}},
    ],
    ids=["one point", "words and infinity", "dense", "sampled"],
)
def test_default_figures_suit_any_grid(bench, grid):
    bench.write(a=study(figures=None, methods=["theory", "exact"]) | grid, top={"style": {"formats": "png"}}).run()
    assert not bench.receipt()["failures"]
    assert (bench.results / "a/figures/mean_time.png").stat().st_size > 5000


@pytest.mark.parametrize(("top", "factor"), [(2e7, "×10⁷"), (2e-7, "×10⁻⁷"), (2, "")])
def test_a_common_factor_of_the_ticks_is_a_power_of_ten(top, factor):
    axes = Figure().subplots()
    axes.set(ylim=(0, top), yticks=[0, top])
    tidy_ticks(axes.figure)
    formatter = axes.yaxis.get_major_formatter()
    assert (formatter.format_ticks([0, top]), formatter.get_offset()) == (["0", "2"], factor)


def test_a_drawing_that_asks_for_plain_ticks_keeps_them():
    axes = Figure().subplots()
    axes.set_ylim(0, 2e7)
    axes.ticklabel_format(style="plain")
    tidy_ticks(axes.figure)
    assert axes.yaxis.get_major_formatter().format_ticks([0, 2e7]) == ["0", "20000000"]


def test_a_value_between_two_gaps_is_drawn():
    axes = Figure().subplots()
    plot_series(axes, range(5), [1, np.nan, 3, 4, np.nan], style={"linestyle": "--"}, colour="black")
    assert [line.get_xydata().tolist() for line in axes.lines if line.get_marker() == "_"] == [[[0, 1]]]


def test_each_line_shows_the_values_that_its_labels_name(bench):
    bench.write(a=study(parameters={"load": [1, 2, 4], "size": [2, 3], "part": [1, 2], "horizon": [1, 2]})).run()
    figure, part = Figure(), selected(bench.dataset(), {"part": [2]}, ["exact"])
    settings = {"y": ["mean_time"], "x": "rate", "color": "horizon", "panel": "size"}
    caption = draw_lines(figure, part, settings, Remarks())
    assert [axes.get_title() for axes in figure.axes] == ["size = 2", "size = 3"]
    for size, axes in zip((2, 3), figure.axes, strict=True):
        assert len(axes.lines) == 2
        for line in axes.lines:
            np.testing.assert_allclose(line.get_xydata(), [[load / size, size / load] for load in (1, 2, 4)])
    assert caption.startswith("Mean time against rate")


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    parameters = {"rate": [1, 500, 2000], "size": {"from": 1, "to": 40, "step": 1}, "part": [1, 2]}
    bench = Bench(tmp_path_factory.mktemp("swept"))
    bench.write(a=study(methods=["theory", "exact"], parameters=parameters, times=[1, 2, 3])).run()
    return bench


def test_just_the_flagged_values_are_marked_and_their_reason_is_given(swept):
    figure, remarks = Figure(), Remarks()
    draw_lines(figure, selected(swept.dataset(), {"size": [2], "part": [1]}, None), {"y": ["mean_time"]}, remarks)
    assert [line.get_xydata().tolist() for line in figure.axes[0].lines if line.get_gid()] == [[[2000, 1.2 / 2000]]]
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["theory", "exact", "flagged"]
    assert remarks.flags() == ["theory: too fast"]

    figure, settings = Figure(), {"value": "mean_time", "x": "rate", "y": "size", "xscale": "linear"}
    draw_map(figure, selected(swept.dataset(), {"part": [2]}, None), settings, Remarks())
    (hatch,), () = (axes.patches for axes in figure.axes[:2])
    assert hatch.get_path().get_extents().extents.tolist() == [1250, 1.5, 2750, 40.5]


def test_a_figure_of_a_vast_dataset_reads_a_part_and_says_so(swept, monkeypatch):
    monkeypatch.setattr(zarr_reader, "_LOADED_CELLS", 0)
    monkeypatch.setattr(frames, "_MOST_READ", 30)
    dataset, take, read = open_lazily(swept.results / "a"), zarr_reader._StoredArray.take, []
    monkeypatch.setattr(zarr_reader._StoredArray, "take", lambda *args: read.append(take(*args)) or read[-1])
    figure, remarks, settings = Figure(), Remarks(), {"y": ["share"], "x": "size", "color": "rate", "panel": "part"}
    draw_lines(figure, selected(dataset, {"load": [2, 3, 1000]}, None), settings, remarks)
    draw_lines(Figure(), dataset, settings, remarks)
    assert 0 < max(piece.size for piece in read) <= 30 * dataset.sizes["method"]
    assert {"At t = 3.", "5 of the 40 values of size are shown."} <= set(remarks.notes)
    drawn = {(x, y) for line in figure.axes[0].lines for x, y in line.get_xydata().tolist() if y == y}
    assert sorted(drawn) == [(2, pytest.approx(1 - np.exp(-3))), (2, 1), (3, pytest.approx(1 - np.exp(-3)))]
