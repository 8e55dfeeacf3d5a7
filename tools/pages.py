"""Work on single pages of the book: run them, preview them, or refresh their reference outputs.

A NAME is a path such as chapters/10-klein.md, or a stem such as 10-klein, which stands for the
chapter, its exercises and its solutions.
"""

import argparse
import os
import re
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parents[1]
REFERENCES = ROOT / "tests" / "notebooks"
FOLDERS = ("chapters", "exercises", "solutions")
COMPARED = ("text/plain", "text/latex")


def code_cells(page: Path) -> list[str]:
    """Return the source of each code cell of a page or a notebook."""
    return [cell.source for cell in jupytext.read(page).cells if cell.cell_type == "code"]


def executable_pages() -> list[Path]:
    """List the pages that have code, chapters first."""
    pages = [page for folder in FOLDERS for page in sorted((ROOT / folder).glob("*.md"))]
    return [page for page in pages if "```{code-cell}" in page.read_text("utf-8")]


def reference_of(page: Path) -> Path:
    """Return the notebook in which nbval finds the outputs that a page should give."""
    return REFERENCES / page.relative_to(ROOT).with_suffix(".ipynb")


def execute(page: Path) -> NotebookNode:
    """Run a page's code in a new kernel, and return the cells with their text outputs."""
    cells = [nbformat.v4.new_code_cell(source) for source in code_cells(page)]
    notebook = nbformat.v4.new_notebook(cells=cells)
    NotebookClient(notebook, timeout=120, record_timing=False, coalesce_streams=True).execute()
    notebook.metadata = {"language_info": {"name": "python"}}
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        for output in cell.outputs:
            if output.get("name") == "stderr":
                raise SystemExit(f"{page.name} warns, which fails the build:\n{output.text}")
            if "data" in output:
                output.data = {kind: output.data[kind] for kind in COMPARED if kind in output.data}
                output.metadata = {}
    return notebook


def run(pages: list[Path]) -> None:
    """Print what each cell prints, under its first line."""
    for page in pages:
        print(f"==== {page.relative_to(ROOT)}")
        for cell in execute(page).cells:
            texts = [out.get("text") or out.data.get("text/plain", "") for out in cell.outputs]
            if texts:
                print(f"---- {cell.source.splitlines()[0]}", *map(str.rstrip, texts), sep="\n")


def refresh(pages: list[Path]) -> None:
    """Store what the pages print now as what they should print."""
    for page in pages:
        reference = reference_of(page)
        reference.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(execute(page), reference)
        print(f"wrote {reference.relative_to(ROOT)}")


def preview(pages: list[Path]) -> None:
    """Build these pages alone. Their links to other pages are left as plain text."""
    folder = ROOT / "_build" / "preview" / pages[0].stem
    folder.mkdir(parents=True, exist_ok=True)
    names = [page.relative_to(ROOT).with_suffix("").as_posix() for page in pages]
    root, *rest = dict.fromkeys(["chapters/bibliography", *names])
    entries = "".join(f"  - file: {name}\n" for name in rest)
    toc = folder / "_toc.yml"
    toc.write_text(f"format: jb-book\nroot: {root}\nchapters:\n{entries}", "utf-8")
    build = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    options = ["--toc", str(toc), "--path-output", str(folder), "--all", "-qWn", "--keep-going"]
    environment = os.environ | {"SADDLEPATH_PREVIEW": "1"}
    done = subprocess.run([*build, str(ROOT), *options], env=environment, stdout=subprocess.PIPE)
    if done.returncode:
        raise SystemExit("The preview has errors; see above.")
    print(*(folder / "_build" / "html" / f"{name}.html" for name in names), sep="\n")


def find(name: str) -> list[Path]:
    """Return the pages that a name stands for."""
    pages = executable_pages()
    found = [page for page in pages if name == page.stem or Path(name).resolve() == page]
    if not found:
        stems = ", ".join(dict.fromkeys(page.stem for page in pages))
        raise SystemExit(f"No page with code is called {name!r}. The pages are: {stems}.")
    return found


def main() -> None:
    """Read the command line."""
    actions = {"run": run, "preview": preview, "refresh": refresh}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=actions)
    parser.add_argument("names", nargs="*", metavar="NAME", help="refresh takes all by default")
    arguments = parser.parse_args()
    if not arguments.names and arguments.action != "refresh":
        parser.error(f"name a page, as in: make {arguments.action} PAGE=10-klein")
    pages = [page for name in arguments.names for page in find(name)] or executable_pages()
    try:
        actions[arguments.action](pages)
    except CellExecutionError as error:
        raise SystemExit(re.sub(r"\x1b\[[0-9;]*m", "", str(error))) from None


if __name__ == "__main__":
    main()
