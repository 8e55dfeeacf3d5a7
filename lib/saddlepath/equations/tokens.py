"""Cut a model's text into tokens, and the tokens into statements."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from saddlepath.errors import ModelError

MAX_CHARACTERS = 2_000_000

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<name>[^\W\d]\w*)
      | (?P<operator>\*\*|[-+*/^(),=;|])
      | (?P<other>\S)""",
    re.VERBOSE,
)
# What a minus or a times sign becomes when it is pasted from a paper.
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "\ufeff": " "})
_BINARY = {"+", "-", "*", "/", "^", "**", "|"}


class Token(NamedTuple):
    """A number, a name or an operator, with the line that holds it."""

    kind: str
    text: str
    line: int
    column: int
    source: str


def statements(text: str) -> list[list[Token]]:
    """Split text into statements, at semicolons and at the ends of lines.

    A statement runs on to the next line inside brackets, after an operator, and when the next line
    begins with an operator and is no equation of its own.
    """
    if len(text) > MAX_CHARACTERS:
        raise ModelError(f"The text is longer than the limit of {MAX_CHARACTERS:,} characters.")
    found: list[list[Token]] = []
    depth, ended = 0, True
    for piece in _pieces(text):
        if piece[0].text == ";":
            depth, ended = 0, True
            continue
        first = piece[0].text
        runs_on = not ended and (
            depth > 0
            or found[-1][-1].text in _BINARY | {"="}
            or first == "="
            or (first in _BINARY and all(token.text != "=" for token in piece))
        )
        if not runs_on:
            found.append([])
        found[-1] += piece
        depth += sum((token.text == "(") - (token.text == ")") for token in piece)
        ended = False
    return found


def spelling(statement: list[Token]) -> str:
    """Return a statement as the user typed it, on one line."""
    lines = [list(tokens) for _, tokens in groupby(statement, key=lambda token: token.line)]
    return " ".join(t[0].source[t[0].column : t[-1].column + len(t[-1].text)] for t in lines)


def _pieces(text: str) -> Iterator[list[Token]]:
    """Yield the tokens of each line, with semicolons in pieces of their own."""
    for number, line in enumerate(text.translate(_LOOKALIKES).splitlines(), start=1):
        source = line.partition("#")[0].strip().replace("\t", " ")
        tokens = (
            Token(match.lastgroup or "other", match.group(), number, match.start(), source)
            for match in _TOKEN.finditer(source)
        )
        for _, piece in groupby(tokens, key=lambda token: token.text == ";"):
            yield list(piece)
