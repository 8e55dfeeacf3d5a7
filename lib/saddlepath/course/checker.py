"""Judge an attempt, and tell the reader what was found."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from saddlepath.course.attempt import Attempt, attempt
from saddlepath.course.exercise import Case, Exercise, find_exercise
from saddlepath.course.expect import Wrong, examining

Status = Literal["correct", "wrong", "error", "not attempted", "missing"]


@dataclass(frozen=True)
class Verdict:
    """The result of a check. It is true if the answer passed.

    ``hint`` is the part of the message that does not depend on the inputs drawn.
    """

    label: str
    status: Status
    message: str
    hint: str = ""

    @property
    def passed(self) -> bool:
        """Whether the answer is correct."""
        return self.status == "correct"

    def __bool__(self) -> bool:
        return self.passed

    def _ipython_display_(self) -> None:
        """Show nothing at the end of a cell: `check` has already printed the message."""


def check(label: str, answer: Any, *, seed: int | None = None) -> Verdict:
    """Test an answer to one of the book's exercises, and print what was found.

    The inputs are drawn afresh on each call. Give a ``seed`` to meet the same ones again.

    >>> import sympy as sp
    >>> b = sp.Symbol("b")
    >>> _ = check("doubling-time", (100 * (sp.exp(b / 25) - 1), 25 * sp.log(2) / b))
    Correct. Your answer to doubling-time passed on 8 fresh sets of inputs.
    """
    exercise = find_exercise(label)
    cases = exercise.cases(seed)
    verdict = judge(exercise, cases, attempt(answer, exercise.kind, cases))
    for line in verdict.message.splitlines():
        print(textwrap.fill(line, 80, break_on_hyphens=False))
    return verdict


def judge(exercise: Exercise, cases: Sequence[Case], tried: Attempt) -> Verdict:
    """Decide whether a recorded attempt is correct. No code of the reader's runs here."""
    label = exercise.label
    if "blank" in tried:
        return Verdict(label, "not attempted", "Not attempted. Replace the ... with your answer.")
    if "unusable" in tried:
        return Verdict(label, "wrong", f"Not yet. {tried['unusable']}")

    for case, outcome in zip(cases, tried["outcomes"], strict=False):
        inputs = ", ".join(f"{name}={_brief(value)}" for name, value in case.items())
        where = f"For {inputs} your" if case else "Your"
        if "raised" in outcome:
            error = f"raised {outcome['raised']}"
            return Verdict(label, "error", f"Not yet. {where} code {error}", error.split("\n")[0])
        if "unusable" in outcome:
            return Verdict(label, "wrong", f"Not yet. {outcome['unusable']}")
        try:
            # A wild answer may overflow on its way to failing.
            with np.errstate(all="ignore"), examining():
                exercise.examine(outcome["value"], **case)
        except Wrong as hint:
            found = f"{where} answer is {_brief(outcome['value'])}."
            chapter = f" in chapter {exercise.chapter}" if exercise.chapter else ""
            see = f'See "{exercise.see}"{chapter}.'
            return Verdict(label, "wrong", f"Not yet. {found}\n{hint}\n{see}", str(hint))
    if len(tried["outcomes"]) != len(cases):
        return Verdict(label, "error", "Not yet. Your answer did not finish every trial.")
    trials = f" on {len(cases)} fresh sets of inputs" if cases[0] else ""
    return Verdict(label, "correct", f"Correct. Your answer to {label} passed{trials}.")


def _brief(value: Any) -> str:
    """Write out a small value, and abbreviate a large one."""
    if isinstance(value, np.ndarray):
        if value.ndim > 1 and value.size > 4:
            return f"<{' by '.join(map(str, value.shape))} array>"
        value = value.tolist()
    if isinstance(value, dict):
        return "{" + ", ".join(f"{k}: {_brief(v)}" for k, v in list(value.items())[:8]) + "}"
    if isinstance(value, list | tuple):
        if len(value) <= 6 and len(text := ", ".join(map(_brief, value))) <= 160:
            return f"[{text}]"
        return f"[{_brief(value[0])}, and {len(value) - 1} more]"
    return f"{value:.6g}" if isinstance(value, float) else repr(value)[:80]
