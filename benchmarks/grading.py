"""Time `saddlepath grade` on classes of 50 and 200, for a homework of five exercises."""

import json
import os
import tempfile
import time
from pathlib import Path

from saddlepath.cli import main

LABELS = [
    "doubling-time",
    "hp-with-gaps",
    "money-and-prices",
    "forcing-variables",
    "count-solutions",
]


def seconds_to_mark(students: int, folder: Path) -> float:
    """Mark a class in which three in four hand in the key, and the rest a blank notebook."""
    blank, key, inbox = folder / "hw.ipynb", folder / "key.ipynb", folder / "inbox"
    main(["assign", *LABELS, "--out", str(blank)])
    main(["assign", *LABELS, "--out", str(key), "--with-solutions"])
    inbox.mkdir()
    for i in range(students):
        notebook = json.loads((key if i % 4 else blank).read_text("utf-8"))
        notebook["cells"][1]["source"] += f"\n# student {i}"
        (inbox / f"{i}.ipynb").write_text(json.dumps(notebook))
    started = time.perf_counter()
    main(["grade", str(blank), str(inbox), "--out", str(folder / "grades")])
    elapsed = time.perf_counter() - started
    totals = [row.split(",")[-3] for row in (folder / "grades/grades.csv").read_text().split()[1:]]
    if totals.count("5") != sum(i % 4 > 0 for i in range(students)):
        raise SystemExit("The marks are wrong, so the time means nothing.")
    return elapsed


if __name__ == "__main__":
    for size in (50, 200):
        with tempfile.TemporaryDirectory() as scratch:
            seconds = seconds_to_mark(size, Path(scratch))
        print(f"{size} submissions on {os.cpu_count()} cores: {seconds:.0f} s")
