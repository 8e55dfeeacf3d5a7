"""Follow the simplest lines of MATLAB in a .mod file, and refuse any that might do more."""

from collections.abc import Iterator, Sequence

from saddlepath.dynare.commands import DECISIVE_OPTIONS, HARMLESS
from saddlepath.dynare.contents import Contents
from saddlepath.dynare.macros import Line
from saddlepath.dynare.scanner import DynareParser, is_function
from saddlepath.equations.tokens import Token
from saddlepath.errors import ModelError

_UNKNOWN = "This line of MATLAB might change the model, and nothing in a file is executed."


def follow(tokens: list[Token], contents: Contents, lines: Sequence[Line]) -> None:
    """Record the scalars that a line assigns."""
    for statement in _statements(tokens):
        line = lines[statement[0].line]
        first, *rest = (token.text for token in statement)
        if first == "set_param_value" and len(rest) > 4 and rest[0] + rest[2] + rest[-1] == "(,)":
            if contents.kinds.get(name := rest[1][1:-1]) != "parameters":
                line.refuse(f"{name} is not a parameter.")
            contents.values[name] = contents.number(
                DynareParser(statement[4:-1], lines).whole(), line
            )
        elif first == "options_" and rest[:1] == ["."] and "=" in rest:
            if rest[1] in DECISIVE_OPTIONS:
                line.refuse(f"Setting options_.{rest[1]} by hand is not supported.")
        elif rest[:1] == ["="] and len(rest) > 1 and first not in ("M_", "oo_", "options_"):
            _assign(first, statement[2:], contents, lines)
        elif first in HARMLESS:
            if "(" in rest:
                _require_no_calls(statement, contents, line)
        elif rest or first not in contents.values:  # a name alone just prints its value
            line.refuse(_UNKNOWN)


def _assign(name: str, tokens: list[Token], contents: Contents, lines: Sequence[Line]) -> None:
    line, kind = lines[tokens[0].line], contents.kinds.get(name)
    if kind == "parameters":
        line.refuse(
            f"Dynare takes this whole line as MATLAB, so the parameter {name} would not be set. "
            "Put its assignment on a line of its own."
        )
    try:
        if any(contents.kinds.get(token.text, "parameters") != "parameters" for token in tokens):
            line.refuse("MATLAB does not know the model's variables.")
        value = contents.number(DynareParser(tokens, lines).whole(), line)
    except ModelError:  # a string or a matrix does no harm, unless it is used later
        _require_no_calls(tokens, contents, line)
        contents.values.pop(name, None)
        contents.opaque.add(name)
    else:
        if kind is None:
            contents.values[name] = value


def _require_no_calls(tokens: list[Token], contents: Contents, line: Line) -> None:
    known = {*HARMLESS, *contents.known(), *contents.opaque, "M_", "oo_", "options_"}
    for before, token in zip([tokens[0], *tokens], tokens, strict=False):
        free = token.kind == "name" and before.text != "."
        if free and token.text not in known and not is_function(token.text):
            line.refuse(f"{token.text} is not known. {_UNKNOWN}")


def _statements(tokens: list[Token]) -> Iterator[list[Token]]:
    found: list[Token] = []
    depth = 0
    for token in tokens:
        depth += (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}"))
        if depth > 0 or token.text not in (";", ","):
            found.append(token)
        elif found:
            yield found
            found = []
    if found:
        yield found
