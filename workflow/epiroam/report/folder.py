"""Check every file of a results folder. It takes no lock, and passes over what a run replaces meanwhile."""

from contextlib import suppress
from pathlib import Path

from epiroam.common.errors import BadInput
from epiroam.common.files import checksum, files_under
from epiroam.datasets.reading import check_dataset
from epiroam.datasets.zarr_format import DATASET
from epiroam.planning.jobs import RECEIPTS, REPORT_STEP, WORK
from epiroam.planning.receipts import Receipt, ReportReceipt, read_receipt
from epiroam.planning.tracks import fits_folder
from epiroam.report.archive.verify import Verdict
from epiroam.store.container import SUFFIX, is_intact
from epiroam.store.index import store_folder

_SHOWN = 5


def verify_folder(results: Path) -> Verdict:
    datasets = sorted(results.glob(f"[!.]*/{DATASET}"))
    if not datasets and not store_folder(results).is_dir():
        raise BadInput(f"{results} is not a results folder: it has no store and no dataset")
    verdict = Verdict()
    for path in sorted(store_folder(results).glob(f"*/[!.]*{SUFFIX}")):
        with suppress(FileNotFoundError):
            if not is_intact(path):
                verdict.problems.append(f"{path} is damaged: it does not match its checksum")
            verdict.files += 1
    verdict.notes += [f"Note: {path} was set aside." for path in sorted(store_folder(results).glob("*/*.damaged"))]
    _check_fits(fits_folder(results), verdict)
    checked: set[Path] = set()
    for step in sorted(path.stem for path in (results / RECEIPTS).glob("*.json")):
        if not _was_dropped(results, step):
            checked |= _check_step(results, step, verdict)
    for path in datasets:
        # It has checksums of its own, which hold also where `_work` has been deleted.
        if checked.isdisjoint(files := files_under(path)):
            checked.update(files)
            verdict.files += len(files)
            verdict.problems += _dataset_problems(path)
    output = [path for path in results.glob("[!._]*") if path.is_file() or (path / DATASET).is_dir()]
    others = [file for path in output for file in files_under(path) if file not in checked and file.name[0] != "."]
    if others:
        names = ", ".join(str(file.relative_to(results)) for file in others[:_SHOWN])
        verdict.notes.append(
            f"Note: no checksum is kept of {names}{', …' * (len(others) > _SHOWN)} ({len(others):,} in all)."
        )
    return verdict


def _check_fits(folder: Path, verdict: Verdict) -> None:
    if folder.is_dir():
        from epiroam.tracks.stored import stored_files

        files = stored_files(folder)
        verdict.files += len(files)
        verdict.problems += [f"{path} is damaged: it does not match its checksum" for path in files if not files[path]]


def _was_dropped(results: Path, step: str) -> bool:
    """Whether its study has left the config, and the user has deleted the folder."""
    receipt, report = read_receipt(results, step, Receipt), read_receipt(results, REPORT_STEP, ReportReceipt)
    if receipt is None or step == REPORT_STEP or (report and step in _steps_of(report)):
        return False
    return not any((results / name).exists() for name in receipt.files if not name.startswith(WORK))


def _steps_of(report: ReportReceipt) -> list[str]:
    return [
        step for entries in (report.order.studies, report.order.tracks) for entry in entries for step in entry.steps
    ]


def _check_step(results: Path, step: str, verdict: Verdict) -> set[Path]:
    receipt = read_receipt(results, step, Receipt)
    if receipt is None:
        if (path := results / RECEIPTS / f"{step}.json").exists() and read_receipt(results, step, Receipt) is None:
            verdict.problems.append(f"{path} is damaged")
        return set()
    problems = [f"{results / name} is missing" for name in receipt.stamps if not (results / name).is_file()]
    for name, digest in receipt.files.items():
        with suppress(FileNotFoundError, IsADirectoryError, NotADirectoryError):
            if checksum(results / name) != digest:
                problems.append(f"{results / name} has been altered")
    if problems and read_receipt(results, step, Receipt) != receipt:
        return set()
    verdict.problems += [problem for problem in problems if problem not in verdict.problems]
    verdict.files += sum(not name.startswith(WORK) for name in receipt.files)
    return {results / name for name in receipt.files}


def _dataset_problems(path: Path) -> list[str]:
    """A run may have replaced it while it was read, so a problem must show twice."""
    for _ in range(2):
        try:
            check_dataset(path)
        except (BadInput, OSError) as error:
            problem = str(error)
        else:
            return []
    return [problem]
