"""The files that marking writes. Each is plain text, CSV or JSON, so no name can act as markup."""

import csv
import io
import json
import re
import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from saddlepath.course.checker import Verdict
from saddlepath.course.homework import Homework, Item
from saddlepath.course.marking import Marks, fingerprint
from saddlepath.course.submissions import Submission

FORMAT = 1


class Results:
    """A folder of results, which is valid after each student."""

    def __init__(self, folder: Path, homework: Homework) -> None:
        self.folder, self.homework = folder, homework
        self.marks: dict[str, Marks] = {}
        self.stems: dict[str, str] = {}

    def begin(self, submissions: Sequence[Submission]) -> None:
        """Give each student a file name that is safe on every system, and start the table."""
        plain = {s.student: re.sub(r"[^\w\- ]", "_", s.student)[:60].strip() for s in submissions}
        uses = Counter(stem.casefold() for stem in plain.values())
        for student, stem in plain.items():
            unique = stem and uses[stem.casefold()] == 1
            self.stems[student] = stem if unique else f"{stem}-{fingerprint(student)[:8]}"
        self._table()

    def recall(self, submission: Submission) -> Marks | None:
        """Return the marks that an earlier run gave to this very notebook, for this homework."""
        try:
            record = json.loads(self._record(submission).read_text("utf-8"))
            verdicts = {label: Verdict(**found) for label, found in record["verdicts"].items()}
            return Marks(verdicts, record["notes"])
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def add(self, submission: Submission, marks: Marks) -> None:
        """Store one student's marks and feedback."""
        student = submission.student
        self.marks[student] = marks
        _write(self._record(submission), json.dumps({"format": FORMAT, **asdict(marks)}))
        _write(self.folder / "feedback" / f"{self.stems[student]}.txt", self._feedback(student))
        with (self.folder / "grades.csv").open("a", encoding="utf-8", newline="") as file:
            csv.writer(file).writerow(self._row(student))

    def finish(self, expected: int, passed_over: Sequence[str], gradescope: bool) -> None:
        """Sort the table, and write the summary of the students marked so far."""
        self._table()
        _write(self.folder / "summary.txt", self._summary(expected, passed_over))
        for student, marks in self.marks.items() if gradescope else ():
            place = (
                self.folder if expected == 1 else self.folder / "gradescope" / self.stems[student]
            )
            _write(place / "results.json", json.dumps(self._gradescope(marks), indent=1))

    def _record(self, submission: Submission) -> Path:
        key = fingerprint(asdict(self.homework), submission.cells, submission.problem)
        return self.folder / "records" / f"{key[:32]}.json"

    def _points(self, marks: Marks) -> list[float]:
        return [item.points * marks.verdicts[item.label].passed for item in self.homework.items]

    def _row(self, student: str) -> list[str]:
        points, notes = self._points(self.marks[student]), " ".join(self.marks[student].notes)
        return [
            _as_text(student),
            *(f"{x:g}" for x in [*points, sum(points)]),
            _as_text(notes[:500]),
        ]

    def _table(self) -> None:
        text = io.StringIO()
        header = ["student", *(item.label for item in self.homework.items), "total", "note"]
        csv.writer(text).writerows([header, *map(self._row, sorted(self.marks))])
        _write(self.folder / "grades.csv", text.getvalue())

    def _feedback(self, student: str) -> str:
        marks, items = self.marks[student], self.homework.items
        points = self._points(marks)
        parts = [f"{student}: {sum(points):g} of {sum(item.points for item in items):g}"]
        for item, earned in zip(items, points, strict=True):
            message = textwrap.indent(marks.verdicts[item.label].message[:2000], "    ")
            parts.append(f"{item.label}: {earned:g} of {item.points:g}\n{message}")
        if marks.notes:
            parts.append(
                "While your notebook ran:\n" + textwrap.indent("\n".join(marks.notes), "    ")
            )
        return _printable("\n\n".join(parts)) + "\n"

    def _summary(self, expected: int, passed_over: Sequence[str]) -> str:
        totals = [sum(self._points(marks)) for marks in self.marks.values()]
        mean = f" The mean mark is {sum(totals) / len(totals):.2f}." if totals else ""
        parts = [f"{len(totals)} of {expected} submissions are marked.{mean}"]
        parts += [_how_it_went(item, self.marks) for item in self.homework.items]
        if passed_over:
            parts.append("These files are not notebooks:\n    " + "\n    ".join(passed_over))
        return _printable("\n\n".join(parts)) + "\n"

    def _gradescope(self, marks: Marks) -> dict[str, object]:
        points, as_text = self._points(marks), {"output_format": "text"}
        tests = [
            {"name": item.label, "score": earned, "max_score": item.points}
            | {"output": marks.verdicts[item.label].message[:2000], **as_text}
            for item, earned in zip(self.homework.items, points, strict=True)
        ]
        return {"score": sum(points), "output": "\n".join(marks.notes), **as_text, "tests": tests}


def _how_it_went(item: Item, marks: Mapping[str, Marks]) -> str:
    """Count the verdicts on an exercise, and its commonest hints with their numbers masked."""
    verdicts = [each.verdicts[item.label] for each in marks.values()]
    statuses = Counter(verdict.status for verdict in verdicts)
    hints = Counter(
        re.sub(r"-?\d+\.\d+(e[-+]\d+)?", "#", verdict.hint or verdict.message)[:300]
        for verdict in verdicts
        if verdict.status in ("wrong", "error")
    )
    counts = ", ".join(f"{n} {status}" for status, n in sorted(statuses.items()))
    lines = [f"    {n:3} x {' '.join(hint.split())}" for hint, n in hints.most_common(5)]
    return "\n".join([f"{item.label}: {counts}", *lines])


def _as_text(value: str) -> str:
    """Keep a spreadsheet from taking a cell for a formula."""
    value = " ".join(_printable(value).split("\n"))
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def _write(path: Path, text: str) -> None:
    """Replace a file in one step, so that an interruption never leaves half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.part")
    draft.write_text(text, "utf-8", newline="")
    draft.replace(path)
