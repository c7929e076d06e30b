import numpy as np
import pytest
from matplotlib.figure import Figure

from epiroam.modelling.drawing import plot_series
from epiroam.report.figures.frames import selected
from epiroam.report.figures.lines import draw_lines
from epiroam.report.figures.remarks import Remarks
from tests.bench import study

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
