"""How a race is timed, and how its result is put into words."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

#: Each side's time is the least of this many rounds, which alternate between the two.
ROUNDS = 12


class MissingPeerError(Exception):
    """An optional program is not installed. The message says how to get it."""


@dataclass(frozen=True)
class Result:
    """The CPU seconds of the two sides, and the least ratio of theirs to ours that we aim at."""

    work: str
    peer: str
    ours: float
    theirs: float
    target: float

    def row(self) -> str:
        """Return a line of a Markdown table."""
        ratio = self.theirs / self.ours
        verdict = f"{self.target:.2g}" + ("" if ratio >= self.target else ", missed")
        cells = self.work, self.peer, duration(self.ours), duration(self.theirs)
        just_short = ratio < self.target <= float(significant(ratio))
        return table_row(*cells, f"{ratio:.3g}" if just_short else significant(ratio), verdict)


def seconds(work: Callable[[], object], least: float = 0.1) -> float:
    """Return the CPU time of one call, averaged over as many calls as fill ``least`` seconds."""
    calls, started = 0, time.process_time()
    while not calls or time.process_time() - started < least:
        work()
        calls += 1
    return (time.process_time() - started) / calls


def race(ours: Callable[[], object], theirs: Callable[[], object]) -> tuple[float, float]:
    """Time two functions in turn, so that a slow spell of the machine falls on both."""
    rounds = [(seconds(ours), seconds(theirs)) for _ in range(ROUNDS)]
    return min(mine for mine, _ in rounds), min(other for _, other in rounds)


def require_agreement(what: str, ours: ArrayLike, theirs: ArrayLike, tolerance: float) -> None:
    """Stop unless two answers agree, relative to their largest entry."""
    a, b = np.asarray(ours, float), np.asarray(theirs, float)
    if a.shape != b.shape or not abs(a - b).max() <= tolerance * abs(b).max():
        raise SystemExit(f"The two sides disagree about {what}, so their times mean nothing.")


def significant(x: float) -> str:
    """Round to two digits, which is all that a timing can bear."""
    return f"{float(f'{x:.2g}'):,g}"


def duration(time: float) -> str:
    """Put a number of seconds into a convenient unit."""
    return f"{significant(time)} s" if time >= 1 else f"{significant(1000 * time)} ms"


def table_row(*cells: str) -> str:
    """Join cells into a line of a Markdown table."""
    return f"| {' | '.join(cells)} |"
