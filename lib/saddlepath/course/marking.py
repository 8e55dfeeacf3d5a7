"""Mark one submission: run its cells elsewhere, and judge its answers here."""

import hashlib
import json
import re
from collections import Counter
from dataclasses import dataclass, field
from threading import Event
from typing import Any

from saddlepath.course.checker import Verdict, judge
from saddlepath.course.exercise import Case, Exercise, find_exercise
from saddlepath.course.homework import MARKER, Homework, Item
from saddlepath.course.kernel import Kernel, Stopped
from saddlepath.course.submissions import Submission, as_python

#: After so many timeouts or crashes, and two more for each exercise, a notebook is given up.
SPARE_RESTARTS = 3


@dataclass(frozen=True)
class Limits:
    """The seconds for each statement and each answer, and the bytes for a student's process."""

    seconds: float
    memory: int
    interrupted: Event = field(default_factory=Event)


@dataclass(frozen=True)
class Marks:
    """A verdict for each exercise, and what went wrong on the way."""

    verdicts: dict[str, Verdict]
    notes: list[str]


def fingerprint(*parts: object) -> str:
    """Return a hash of some plain data."""
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def mark(homework: Homework, submission: Submission, limits: Limits) -> Marks:
    """Run a notebook from the top. If a step hangs or crashes, start again without it."""
    problem = submission.problem or "Not marked: too many cells timed out or crashed."
    verdicts = {item.label: Verdict(item.label, "error", problem) for item in homework.items}
    if submission.problem:
        return Marks(verdicts, [problem])

    steps = _plan(homework, submission.cells)
    final = len(steps) - len(homework.items)  # an answer that stalled gets one more try, from here
    notes: dict[int, str] = {}
    settled: set[int] = set()  # the statements to skip, and the tries that have been made
    stalls: Counter[str] = Counter()
    for _ in range(1 + SPARE_RESTARTS + 2 * len(homework.items)):
        if limits.interrupted.is_set():
            raise KeyboardInterrupt
        with Kernel(limits.memory) as kernel:
            for i, (title, step) in enumerate(steps):
                if i in settled:
                    continue
                try:
                    if not isinstance(step, Item):
                        if error := kernel.ask(("run", title, *step), limits.seconds):
                            notes[i] = f"{title} raised {str(error)[:300]}."
                    elif not verdicts[step.label] and stalls[step.label] < 1 + (i >= final):
                        settled.add(i)
                        found = _try(kernel, step, submission, limits)
                        verdicts[step.label] = _better(verdicts[step.label], found, problem)
                except Stopped as reason:
                    settled.add(i)
                    notes[i] = f"{title} {reason}."
                    if isinstance(step, Item):
                        verdicts[step.label] = Verdict(step.label, "error", notes[i])
                        stalls[step.label] += 1
                    break
            else:
                break
    else:
        notes[len(steps)] = problem
    return Marks(verdicts, list(dict.fromkeys(notes[i] for i in sorted(notes)))[:50])


def _plan(homework: Homework, cells: tuple[str, ...]) -> list[tuple[str, tuple[str, int] | Item]]:
    """List the statements to run, and the moments at which to try each answer.

    Later exercises may reuse an answer's names, so it is tried after its own cell and after its
    checks. It is tried at the end too, in case cells were moved or those were deleted.
    """
    tries = {item.label: (f"The answer to {item.label}", item) for item in homework.items}
    moments = {}
    for label in tries:
        sign = re.compile(rf"""{MARKER.format(label)}(?![\w-])|check\(\s*["']{label}["']""")
        found = [i for i, cell in enumerate(cells, start=1) if sign.search(cell)]
        moments[label] = {*found[:2], *found[-3:]}

    steps: list[tuple[str, tuple[str, int] | Item]] = []
    for i, cell in enumerate([homework.setup, *cells]):
        code, statements = as_python(cell)
        title = f"Code cell {i}" if i else "The set-up"
        steps += [(title, (code, position)) for position in range(statements)]
        steps += [tries[label] for label in tries if i in moments[label]]
    return [*steps, *tries.values()]


def _try(kernel: Kernel, item: Item, submission: Submission, limits: Limits) -> Verdict:
    """The inputs follow from the student's code: the same each time, but not to be foreseen."""
    exercise = find_exercise(item.label)
    cases = exercise.cases(int(fingerprint(submission.cells, item.label), 16))
    reply = kernel.ask(("try", item.answer, exercise.kind, cases), limits.seconds)
    return _judged(exercise, cases, reply)


def _judged(exercise: Exercise, cases: list[Case], reply: Any) -> Verdict:
    try:
        if "missing" in reply:
            return Verdict(exercise.label, "missing", f"No answer was found: {reply['missing']}.")
        return judge(exercise, cases, reply)
    except Exception as error:  # the reply is the student's, and may be anything
        return Verdict(exercise.label, "wrong", f"The answer could not be judged: {error!r}")


def _better(before: Verdict, now: Verdict, unmarked: str) -> Verdict:
    """Keep the first verdict on a real attempt, unless a later one passes."""
    nothing_yet = before.message == unmarked or before.status == "missing"
    tried = before.status == "not attempted" and now.status != "missing"
    return now if now.passed or nothing_yet or tried else before
