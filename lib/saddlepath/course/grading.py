"""Mark a whole class, several notebooks at a time."""

import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from saddlepath.course.homework import read_homework
from saddlepath.course.kernel import Kernel
from saddlepath.course.marking import Limits, mark
from saddlepath.course.results import Results
from saddlepath.course.submissions import collect
from saddlepath.errors import SaddlepathError


def grade(
    notebook: Path,
    source: Path,
    out: Path,
    limits: Limits,
    *,
    jobs: int,
    earlier: str | None,
    gradescope: bool,
) -> tuple[int, int]:
    """Mark every submission. Return the number of students, and of files that are not notebooks."""
    homework = read_homework(notebook)
    if out.resolve() in (source.resolve(), *source.resolve().parents):
        raise SaddlepathError("The results need a folder that does not hold the submissions.")
    submissions, passed_over = collect(source, skip=out)
    results = Results(out, homework, (limits.seconds, limits.memory))
    results.begin(submissions, earlier)

    pool = ThreadPoolExecutor(jobs)
    try:
        owners = {
            pool.submit(mark, homework, s, limits): s for s in submissions if not results.has(s)
        }
        _bar(0, len(owners))
        for done, future in enumerate(as_completed(owners), start=1):
            results.add(owners[future], future.result())
            _bar(done, len(owners))
    finally:
        limits.interrupted.set()
        pool.shutdown(wait=False, cancel_futures=True)
        for kernel in list(Kernel.running):
            kernel.kill()
        results.finish(passed_over, gradescope)
    return len(results.marks), len(passed_over)


def _bar(done: int, total: int) -> None:
    if total and sys.stderr.isatty():
        end = "\n" if done == total else ""
        bar = "#" * (30 * done // total)
        print(f"\r[{bar:30}] {done} of {total}", end=end, file=sys.stderr, flush=True)
