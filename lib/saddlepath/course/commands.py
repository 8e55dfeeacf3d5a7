"""The commands saddlepath assign and saddlepath grade."""

import json
import math
import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path

from saddlepath.course.grading import grade
from saddlepath.course.homework import make_homework
from saddlepath.course.marking import Limits
from saddlepath.course.pages import book_tasks
from saddlepath.errors import SaddlepathError, counted


def add_course_commands(add_parser: Callable[..., ArgumentParser]) -> None:
    """Describe the two commands to argparse."""
    assign = add_parser("assign", help="make a homework notebook")
    assign.set_defaults(run=_assign)
    option = assign.add_argument
    option(
        "names",
        nargs="*",
        metavar="LABEL_OR_CHAPTER",
        help="an exercise, a chapter such as 10-klein or 10, or a .md file; add =2 for two points",
    )
    option("--list", action="store_true", help="print the exercises' labels, one a line")
    option("--out", type=Path, metavar="hw.ipynb")
    option("--with-solutions", action="store_true", help="make the answer key")
    option("--overwrite", action="store_true", help="replace the notebook if it exists")

    marking = add_parser("grade", help="mark a class; this runs the students' code")
    marking.set_defaults(run=_grade)
    option = marking.add_argument
    option("homework", type=Path, metavar="hw.ipynb", help="your own copy, as assign wrote it")
    option("submissions", type=Path, metavar="SUBMISSIONS", help="a folder, a zip or a notebook")
    option("--out", type=Path, metavar="GRADES", required=True)
    option("--timeout", type=_positive, default=30, metavar="SECONDS", help="for a statement (30)")
    option("--memory", type=_positive, default=2000, metavar="MB", help="for each student (2000)")
    option("--jobs", type=_positive, default=os.cpu_count() or 1, help="students marked at once")
    option("--gradescope", action="store_true", help="also write Gradescope's results.json")
    option = marking.add_mutually_exclusive_group().add_argument
    for name, use in (("resume", "keep the marks in GRADES"), ("overwrite", "replace them")):
        option(f"--{name}", dest="earlier", action="store_const", const=name, help=use)


def _positive(text: str) -> float:
    if not 0 < float(text) < 1e6:
        raise ArgumentTypeError(f"{text} is not a number between zero and a million")
    return float(text)


def _assign(options: Namespace) -> None:
    if options.list:
        notebook = make_homework(options.names or list(book_tasks()))
        print(*(item["label"] for item in notebook["metadata"]["saddlepath"]["items"]), sep="\n")
        return
    if not options.names or not options.out:
        raise SaddlepathError("Name some exercises or chapters and give --out, or use --list.")
    notebook = make_homework(options.names, options.with_solutions)
    if options.out.exists() and not options.overwrite:
        raise SaddlepathError(f"{options.out} exists already. Add --overwrite to replace it.")
    options.out.parent.mkdir(parents=True, exist_ok=True)
    options.out.write_text(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n", "utf-8")
    items = notebook["metadata"]["saddlepath"]["items"]
    print(f"Wrote {counted(len(items), 'exercise')} to {options.out}.")


def _grade(options: Namespace) -> None:
    students, others = grade(
        options.homework,
        options.submissions,
        options.out,
        Limits(options.timeout, int(options.memory * 2**20)),
        jobs=math.ceil(options.jobs),
        earlier=options.earlier,
        gradescope=options.gradescope,
    )
    print(f"Marked {counted(students, 'submission')}: see {options.out / 'grades.csv'}.")
    if others:
        print(f"Passed over {counted(others, 'other file')}, listed in summary.txt.")
