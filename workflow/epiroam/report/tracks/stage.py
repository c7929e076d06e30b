"""The step that reads a config's tracks, fits the animals that are new, and writes all that follows from the fits."""

import json
from collections.abc import Callable
from pathlib import Path

from epiroam.common.errors import BadInput, Failure
from epiroam.common.files import checksum, replacing
from epiroam.config.tracks import TRACKS
from epiroam.planning.manifests import TracksOrder
from epiroam.planning.receipts import TracksReceipt
from epiroam.planning.tracks import fits_folder, private_folder
from epiroam.report.tracks.products import FILES, write_tracks, write_withheld
from epiroam.report.tracks.section import SECTION, WITHHELD
from epiroam.tracks.analysis import Analysis
from epiroam.tracks.options import Fitting, Reading
from epiroam.tracks.reading import read_fixes
from epiroam.tracks.stored import fit_missing


def take_step(order: TracksOrder, results: Path, confirm: Callable[[], object]) -> TracksReceipt:
    """A file that cannot be read is a failure in the receipt, so that the rest of the run goes on."""
    tracks, path = order.tracks, Path(order.tracks.path)
    try:
        fixes = read_fixes(path, Reading(**tracks.reading))
    except BadInput as error:
        return TracksReceipt(basis=order.basis, failures=[f"{TRACKS}.{tracks.name}: {error}"])
    if checksum(path) != order.content:
        raise Failure(f"{path} has changed since this job was planned")
    fitting = Fitting(**tracks.fitting)
    fits, fitted = fit_missing(fixes, fitting, fits_folder(results))
    analysis = Analysis.of(fixes, fitting, tracks.distance, fits)

    confirm()
    folder, private = results / TRACKS / tracks.name, private_folder(results, tracks.name)
    section = write_tracks(analysis, tracks.name, order.style, folder, fixes=tracks.archive_positions)
    with replacing(private) as fresh:
        fresh.mkdir()
        (fresh / SECTION).write_text(json.dumps(section))
        if not tracks.archive_positions:
            write_withheld(analysis, folder, fresh / WITHHELD)
    receipt = TracksReceipt(basis=order.basis, animals=len(fits), fitted=fitted, crs=fixes.crs)
    receipt.flagged, receipt.warnings = sum(bool(fit.flags) for fit in analysis.fits.values()), analysis.warnings
    receipt.list_files(results, [*(folder / name for name in FILES if (folder / name).exists()), private])
    return receipt
