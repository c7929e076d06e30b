"""Write the forecast example's simulated tracks or, given its results folder, the README's picture of it."""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from PIL import Image

import epiroam
from epiroam.modelling.drawing import COLOURS, NEUTRAL, colours
from epiroam.report.answers.threshold import traced
from epiroam.tracks.simulate import simulate_tracks, write_tracks

ROOT = Path(__file__).resolve().parent.parent
TRACKS = ROOT / "config" / "examples" / "simulated-tracks.csv"


def write_simulated_tracks() -> None:
    rng = np.random.default_rng(2026)
    tracks = simulate_tracks(
        rng, diffusion=1e5, attraction=1.0, range_variation=0.3, location_error=10.0, animals=9, fixes=200, days=50
    )
    write_tracks(tracks, TRACKS)


def draw_picture(results: Path, target: Path) -> None:
    figure = Figure(figsize=(9.6, 3), dpi=110, layout="constrained")
    ground, rate, band = figure.subplots(1, 3, width_ratios=(1, 1.15, 1.15))
    fixes = epiroam.read_tracks(TRACKS)
    for (_, own), colour in zip(fixes.groupby("animal"), 2 * colours(5), strict=False):
        ground.plot((own.x - fixes.x.min()) / 1000, (own.y - fixes.y.min()) / 1000, color=colour, linewidth=0.4)
    ground.set(title="Simulated GPS tracks", xlabel="east (km)", ylabel="north (km)", aspect="equal")

    rates = epiroam.open_study(results, "spread")["contact_rate"].values
    weights = epiroam.open_study(results, "spread", group="weights")
    edges = np.geomspace(rates.min(), rates.max(), 13).tolist()
    rate.hist(rates, edges, weights=weights["prior_weight"], color="#BBBBBB", label="before")
    rate.hist(rates, edges, weights=weights["weight"], color=COLOURS[0], alpha=0.65, label="after")
    rate.set(title="What the observed speed teaches", xlabel="contact rate (1/day)", ylabel="share of draws")
    rate.set_xscale("log")
    rate.set_xticks([2, 5, 10, 20], ["2", "5", "10", "20"])
    rate.minorticks_off()
    rate.legend(frameon=False)

    found = epiroam.open_study(results, "barrier", group="threshold").isel(method=0)
    widths, crossing, limit = found["control_width"] / 1000, found["crossing"].item() / 1000, found.attrs["limit"]
    curves = (traced(widths.values, found[key].values, limit) for key in ("mean", "mean_low", "mean_high"))
    (fine, mean), (_, low), (_, high) = curves
    band.fill_between(fine, low, high, color=COLOURS[0], alpha=0.2, linewidth=0)
    band.plot(fine, mean, color=COLOURS[0])
    band.plot(widths, found["mean"], "o", color=COLOURS[0], markersize=4)
    band.axhline(limit, color=NEUTRAL, linestyle="--", linewidth=0.9)
    arrow = {"arrowstyle": "->", "color": NEUTRAL}
    band.annotate(
        f"{limit:.0%} at {crossing:.1f} km", (crossing, limit), (crossing, 0.3), arrowprops=arrow, ha="center"
    )
    band.set(title="Will a vaccinated band hold?", xlabel="width of the band (km)", ylabel="chance of a breach", ylim=0)
    band.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(target)
    Image.open(target).convert("RGB").quantize(128).save(target, optimize=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        draw_picture(Path(sys.argv[1]), ROOT / "docs" / "forecast.png")
    else:
        write_simulated_tracks()
