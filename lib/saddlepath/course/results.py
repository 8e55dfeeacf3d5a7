"""The files that marking writes. Each is plain text, CSV or JSON, so no name can act as markup."""

import csv
import io
import json
import re
import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from saddlepath.course.checker import Verdict
from saddlepath.course.homework import Homework, Item
from saddlepath.course.marking import Marks, fingerprint
from saddlepath.course.submissions import Submission
from saddlepath.errors import SaddlepathError

FORMAT = 1
_WRITTEN = ["grades.csv", "summary.txt", "results.json"]
_WRITTEN += ["feedback/{}.txt", "records/{}.json", "gradescope/{}/results.json"]


class Results:
    """A folder of results, which is valid after each student.

    ``records`` in it holds a file for each student, from which all the rest is made.
    """

    def __init__(self, folder: Path, homework: Homework, limits: tuple[float, int]) -> None:
        self.folder, self.homework, self.limits = folder, homework, list(limits)
        self.marks: dict[str, Marks] = {}
        self.records: dict[str, dict[str, Any]] = {}
        self.stems: dict[str, str] = {}

    def begin(self, submissions: Sequence[Submission], earlier: str | None) -> None:
        """Take over the folder. ``earlier`` is "resume" or "overwrite", if it has results."""
        stamp, mine = self.folder / "records" / "homework.id", fingerprint(asdict(self.homework))
        used = [name for name in _WRITTEN if (self.folder / name.split("/")[0]).exists()]
        if self.folder.is_file() or (used and not stamp.exists()):
            raise SaddlepathError(
                f"{self.folder} is a file, or holds files that marking would disturb. "
                "Give a new folder."
            )
        if used and not earlier:
            raise SaddlepathError(
                f"{self.folder} already holds results. Add --resume to keep the marks that it "
                "has, or --overwrite to mark everything again."
            )
        if used and earlier == "resume" and stamp.read_text("utf-8") != mine:
            raise SaddlepathError(f"{self.folder} holds the marks of another homework.")
        for path in sorted(self.folder.glob("records/*.json")):
            self._load(path)
        if earlier == "overwrite":
            self._remove()
        _write(stamp, mine)

        taken = {record["stem"].casefold() for record in self.records.values()}
        for student in (s.student for s in submissions if s.student not in self.stems):
            stem = re.sub(r"[^\w\- ]", "_", student)[:60].strip()  # a safe name on every system
            stem += f"-{fingerprint(student)[:8]}" if not stem or stem.casefold() in taken else ""
            self.stems[student] = stem
            taken.add(stem.casefold())
        self._table()

    def has(self, submission: Submission) -> bool:
        """Whether this very notebook is marked, and was not cut short by other limits."""
        record = self.records.get(submission.student)
        if not record or record["code"] != fingerprint(submission.cells, submission.problem):
            return False
        return record["limits"] == self.limits or "limit" not in json.dumps(record["marks"])

    def add(self, submission: Submission, marks: Marks) -> None:
        """Store one student's marks and feedback."""
        student, stem = submission.student, self.stems[submission.student]
        again = student in self.marks
        self.marks[student] = marks
        self.records[student] = record = {
            "format": FORMAT,
            "student": student,
            "stem": stem,
            "file": submission.origin,
            "code": fingerprint(submission.cells, submission.problem),
            "limits": self.limits,
            "marks": asdict(marks),
        }
        _write(self.folder / "records" / f"{stem}.json", json.dumps(record))
        _write(self.folder / "feedback" / f"{stem}.txt", self._feedback(student))
        if again:
            self._table()
        else:
            with (self.folder / "grades.csv").open("a", encoding="utf-8", newline="") as file:
                csv.writer(file).writerow(self._row(student))

    def finish(self, passed_over: Sequence[str], gradescope: bool) -> None:
        """Sort the table, and write the summary of the students marked so far."""
        self._table()
        expected = len(self.stems)
        _write(self.folder / "summary.txt", self._summary(expected, passed_over))
        for student, marks in self.marks.items() if gradescope else ():
            place = (
                self.folder if expected == 1 else self.folder / "gradescope" / self.stems[student]
            )
            _write(place / "results.json", json.dumps(self._gradescope(marks), indent=1))

    def _load(self, path: Path) -> None:
        with suppress(ValueError, KeyError, TypeError):  # a damaged record is marked again
            record = json.loads(path.read_text("utf-8"))
            if record["format"] > FORMAT:
                raise SaddlepathError(f"{self.folder} was written by a newer saddlepath.")
            verdicts = {k: Verdict(**found) for k, found in record["marks"]["verdicts"].items()}
            student = record["student"]
            self.marks[student] = Marks(verdicts, record["marks"]["notes"])
            self.records[student], self.stems[student] = record | {"stem": path.stem}, path.stem

    def _remove(self) -> None:
        """Delete the files that earlier marking wrote, and no others."""
        for name in {name.format(stem) for name in _WRITTEN for stem in self.stems.values()}:
            (self.folder / name).unlink(missing_ok=True)
        self.marks, self.records, self.stems = {}, {}, {}

    def _points(self, marks: Marks) -> list[float]:
        return [item.points * marks.verdicts[item.label].passed for item in self.homework.items]

    def _row(self, student: str) -> list[str]:
        points, notes = self._points(self.marks[student]), " ".join(self.marks[student].notes)
        return [
            _as_text(student),
            *(f"{x:g}" for x in [*points, sum(points)]),
            _as_text(notes[:500]),
            _as_text(self.records[student]["file"]),
        ]

    def _table(self) -> None:
        text = io.StringIO()
        header = ["student", *(item.label for item in self.homework.items), "total", "note", "file"]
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
    commonest = sorted(hints.items(), key=lambda pair: (-pair[1], pair[0]))[:5]
    lines = [f"    {n:3} x {' '.join(hint.split())}" for hint, n in commonest]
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
