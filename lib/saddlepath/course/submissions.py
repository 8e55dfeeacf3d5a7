"""Find the notebooks that a class handed in, and read their Python. Nothing is changed."""

import ast
import io
import json
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from saddlepath.errors import SaddlepathError
from saddlepath.files import decoded

MAX_BYTES = 50_000_000
MAX_CELLS = 5000
_NOT_PYTHON = re.compile(
    r"^([ \t]*)(?:%time +(?=\S)|(?:[%!?]|\w+ *= *[%!]|(?:pip3?|conda) +install\b|[\w.]+\?+$).*)",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Submission:
    """A student's code cells, or the reason why there are none."""

    student: str
    origin: str
    cells: tuple[str, ...] = ()
    problem: str = ""


def collect(source: Path, skip: Path) -> tuple[list[Submission], list[str]]:
    """Return the submissions in a folder, a zip or one file, and the names of other files there.

    A student is named by the file's stem. Where stems coincide, the folders are part of the name.
    """
    if not source.exists():
        raise SaddlepathError(f"There is nothing at {source}.")
    found, others = [], []
    for origin, content in _files(source, skip.resolve()):
        path = PurePosixPath(unicodedata.normalize("NFC", origin))
        cells, problem = ((), content) if isinstance(content, str) else _code(content)
        if problem and not re.search(r"\.ipynb|\.zip$", path.name, re.IGNORECASE):
            others.append(str(path))
        else:
            student = re.sub(r"\.ipynb$", "", path.stem, flags=re.IGNORECASE)
            found.append(Submission(student, str(path), cells, problem))
    if not found:
        raise SaddlepathError(f"There is no notebook in {source}.")
    for longer in (lambda s: s.origin.rpartition(".")[0], lambda s: s.origin):
        uses = Counter(each.student for each in found)
        found = [replace(s, student=longer(s)) if uses[s.student] > 1 else s for s in found]
    seen: Counter[str] = Counter()
    for i, each in enumerate(found):  # a zip may hold one name twice
        seen[each.student] += 1
        if seen[each.student] > 1:
            found[i] = replace(each, student=f"{each.student} ({seen[each.student]})")
    return sorted(found, key=lambda each: each.student), others


def as_python(cell: str) -> str:
    """Blank the lines of a cell that are for IPython or the shell, and keep the line numbers."""
    with suppress(SyntaxError, ValueError, RecursionError, MemoryError):
        ast.parse(cell)
        return cell
    magic = re.search(r"^%%(\w+)", cell, re.MULTILINE)
    if magic and magic[1] not in ("time", "capture"):
        return ""
    return _NOT_PYTHON.sub(lambda m: m[1] + ("" if m[0].strip() == "%time" else "pass"), cell)


def _files(source: Path, skip: Path) -> Iterator[tuple[str, bytes | str]]:
    """Yield each file's name with its contents, or with the reason why it cannot be read."""
    for path in sorted(source.rglob("*")) if source.is_dir() else [source]:
        name = path.relative_to(source).as_posix() if source.is_dir() else path.name
        name = name.encode("utf-8", "replace").decode()
        if not path.is_file() or _hidden(name) or skip in path.resolve().parents:
            continue
        try:
            if path.suffix.lower() == ".zip":
                yield from _members(path, f"{name[:-4]}/" if source.is_dir() else "", 0)
            else:
                yield name, path.read_bytes() if path.stat().st_size <= MAX_BYTES else _TOO_LARGE
        except (OSError, zipfile.BadZipFile) as error:
            yield name, f"The file cannot be opened: {getattr(error, 'strerror', None) or error}."


_TOO_LARGE = f"The file is larger than {MAX_BYTES // 10**6} MB."


def _members(file: Path | io.BytesIO, folder: str, depth: int) -> Iterator[tuple[str, bytes | str]]:
    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            name = member.filename
            if not member.flag_bits & 0x800:  # many programs write UTF-8 without saying so
                with suppress(UnicodeError):
                    name = name.encode("cp437").decode()
            name = folder + name.replace("\\", "/")
            if member.is_dir() or _hidden(name):
                continue
            try:
                if member.file_size > MAX_BYTES:
                    yield name, _TOO_LARGE
                elif name.lower().endswith(".zip") and not depth:
                    yield from _members(io.BytesIO(archive.read(member)), f"{name[:-4]}/", 1)
                else:
                    yield name, archive.read(member)
            except Exception as error:  # damage, a password, or an unknown kind of compression
                yield name, f"The file cannot be unpacked: {error}."


def _hidden(name: str) -> bool:
    return any(re.match(r"__MACOSX$|\.(?!\.?$)", part) for part in name.split("/"))


def _code(content: bytes) -> tuple[tuple[str, ...], str]:
    try:
        cells = json.loads(decoded(content))["cells"]
        code = tuple("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    except (ValueError, KeyError, TypeError, RecursionError):
        return (), "The file is corrupt, or is not a Jupyter notebook."
    return (code, "") if len(code) <= MAX_CELLS else ((), f"There are over {MAX_CELLS} cells.")
