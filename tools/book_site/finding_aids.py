"""The concordance and the index, made from the CSV files beside their pages."""

import csv
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from sphinx.application import Sphinx

#: The first word of an item in concordance.csv, and the key of its source in the bibliography.
SOURCES = {
    "Canova": "canova2007",
    "Christiano": "christiano2001",
    "Krueger": "krueger2007",
    "Leonard": "leonard2018",
    "Santaeulalia-Llopis": "santaeulalia2015",
}
_TITLED = re.compile(
    r"^\((?P<label>[\w-]+)\)=\n#+ (?:\d+[ab]?\. )?(?P<title>.+)"
    r"|^```\{(?P<kind>exercise|prf:\w+)\} (?P<name>.+)\n:label: (?P<target>[\w-]+)",
    re.MULTILINE,
)


def fill_in(app: Sphinx, page: str, source: list[str]) -> None:
    """Add the entries below the introduction of either page."""
    root = Path(app.srcdir)
    if make := {"chapters/concordance": concordance, "chapters/subjects": subjects}.get(page):
        with (root / f"{page}.csv").open(encoding="utf-8", newline="") as file:
            rows = list(csv.reader(file))[1:]
        source[0] += "\n" + "\n".join(make(rows, links(root))) + "\n"


def links(root: Path) -> dict[str, str]:
    """Return a link for each labelled section, box and exercise, which says where it is."""
    found = {}
    for page in sorted([*root.glob("chapters/*.md"), *root.glob("exercises/*.md")]):
        text = page.read_text("utf-8")
        number = re.search(r"^# (?:Exercises for chapter )?(\d+[ab]?)", text, re.MULTILINE)
        place = f"chapter\N{NO-BREAK SPACE}{number[1]}" if number else "appendix"
        for match in _TITLED.finditer(text):
            label, title = match["label"] or match["target"], match["title"] or match["name"]
            if match["kind"] == "exercise":
                found[label] = f"{{ref}}`{label}`, “{title}”"
            elif match["kind"]:
                found[label] = f"{{prf:ref}}`{label}`, “{title}”"
            else:
                found[label] = f"{{ref}}`{title} <{label}>` ({place})"
    return found


def concordance(rows: list[list[str]], link: dict[str, str]) -> Iterator[str]:
    """Yield a list of definitions for each source: an item, and the places that treat it."""
    for author, key in SOURCES.items():
        yield f"## {author.replace('Santaeulalia', 'Santaeulàlia')}\n"
        yield f"The numbering is that of {{cite:t}}`{key}`.\n"
        own = (row for row in rows if row[0].split()[0] == author)
        for item, places in groupby(own, key=lambda row: row[0].removeprefix(f"{author} ")):
            yield f"Section {item}" if item[0].isdigit() else item[0].upper() + item[1:]
            for _, label, note in places:
                plain = re.sub(r"[*_<\[\]$\\]", r"\\\g<0>", note)
                yield f": {link[label]}. {plain}"
            yield ""


def subjects(rows: list[list[str]], link: dict[str, str]) -> Iterator[str]:
    """Yield the terms in alphabetical order, each with the sections that explain it."""
    ordered = sorted(rows, key=lambda row: row[0].casefold())
    for letter, terms in groupby(ordered, key=lambda row: row[0][0].upper()):
        yield f"## {letter}\n"
        for term, labels in terms:
            yield f"{term}\n: {'; '.join(link[label] for label in labels.split())}\n"
