"""Mark a whole class, several notebooks at a time."""

import shutil
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from saddlepath.course.homework import read_homework
from saddlepath.course.kernel import Kernel
from saddlepath.course.marking import Limits, mark
from saddlepath.course.results import Results
from saddlepath.course.submissions import collect
from saddlepath.errors import SaddlepathError

_WRITTEN = ("grades.csv", "summary.txt", "results.json", "feedback", "records", "gradescope")


def grade(
    notebook: Path,
    source: Path,
    out: Path,
    limits: Limits,
    *,
    jobs: int,
    earlier: str | None,
    gradescope: bool,
) -> Results:
    """Mark every submission. ``earlier`` is "resume" or "overwrite", if there are results."""
    homework = read_homework(notebook)
    if out.resolve() in (source.resolve(), *source.resolve().parents):
        raise SaddlepathError("The results need a folder that does not hold the submissions.")
    submissions, passed_over = collect(source, skip=out)
    _make_room(out, earlier)
    results = Results(out, homework)
    results.begin(submissions)

    pool = ThreadPoolExecutor(jobs)
    try:
        waiting = {}
        for submission in submissions:
            if earlier == "resume" and (marks := results.recall(submission)):
                results.add(submission, marks)
            else:
                waiting[submission] = pool.submit(mark, homework, submission, limits)
        owners = {future: submission for submission, future in waiting.items()}
        _bar(len(results.marks), len(submissions))
        for future in as_completed(owners):
            results.add(owners[future], future.result())
            _bar(len(results.marks), len(submissions))
    finally:
        limits.interrupted.set()
        pool.shutdown(wait=False, cancel_futures=True)
        for kernel in list(Kernel.running):
            kernel.kill()
        results.finish(len(submissions), passed_over, gradescope)
    return results


def _make_room(out: Path, earlier: str | None) -> None:
    present = [out / name for name in _WRITTEN if (out / name).exists()]
    if present and not earlier:
        raise SaddlepathError(
            f"{out} already holds results. Add --resume to keep the marks that it has, or "
            "--overwrite to mark everything again."
        )
    for path in present if earlier == "overwrite" else ():
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def _bar(done: int, total: int) -> None:
    if sys.stderr.isatty():
        end = "\n" if done == total else ""
        bar = "#" * (30 * done // total)
        print(f"\r[{bar:30}] {done} of {total}", end=end, file=sys.stderr, flush=True)
