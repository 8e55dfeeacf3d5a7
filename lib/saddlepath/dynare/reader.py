"""Follow a .mod file statement by statement, as far as its first stoch_simul."""

from collections.abc import Iterator, Sequence

from saddlepath.dynare import blocks, commands, matlab
from saddlepath.dynare.contents import Contents
from saddlepath.dynare.macros import Line
from saddlepath.dynare.scanner import DynareParser, is_function, scan
from saddlepath.equations.tokens import Token

_DECLARATIONS = ("var", "varexo", "varexo_det", "parameters")
_BLOCKS = {
    "model": blocks.model,
    "initval": blocks.initval,
    "steady_state_model": blocks.steady_state_model,
    "shocks": blocks.shocks,
}


def read_contents(lines: Sequence[Line]) -> Contents:
    """Return what the lines have declared and assigned by the first stoch_simul, or by the end."""
    contents, stream = Contents(), _Stream(lines)
    while first := stream.first():
        word, line = first.text.lower(), lines[first.line]
        if first.text in contents.kinds and stream.peek(1) == "=":
            if contents.kinds[first.text] == "parameters":
                tree = DynareParser(stream.statement(least=3)[2:], lines).whole()
                contents.values[first.text] = contents.number(tree, line)
            else:  # this sets a MATLAB variable of that name, which Dynare never looks at
                matlab.follow(stream.rest_of_line(), contents, lines)
        elif word in commands.REFUSED:
            line.refuse(f"{commands.REFUSED[word]} is not supported.")
        elif word in _DECLARATIONS or word == "predetermined_variables":
            _declare(word, stream.statement(), contents, line)
        elif word in _BLOCKS or word in commands.IDLE_BLOCKS:
            options = split_options(stream.statement(), line)[0]
            body = [DynareParser(statement, lines) for statement in stream.block(line)]
            if word in _BLOCKS:
                _BLOCKS[word](body, options, contents)
        elif word == "stoch_simul":
            contents.options, rest = split_options(stream.statement(), line)
            if "partial_information" in contents.options:
                line.refuse("partial_information is not supported.")
            contents.shown = [token.text for token in rest if token.kind == "name"]
            return contents
        elif word in commands.REPORTS:
            stream.statement()
            _recalibrate(word, contents)
        else:
            matlab.follow(stream.rest_of_line(), contents, lines)
    if contents.experiment:
        contents.experiment.refuse("A deterministic experiment is not supported.")
    return contents


def _recalibrate(command: str, contents: Contents) -> None:
    """Let later expressions see the parameters that steady_state_model has set."""
    if command in ("steady", "resid") and (names := contents.calibrated()):
        values = contents.run_closed_form()
        contents.values |= {name: values[name] for name in names}


def split_options(statement: list[Token], line: Line) -> tuple[dict[str, str], list[Token]]:
    """Return the options in brackets after a statement's first word, and what follows them."""
    if len(statement) < 2 or statement[1].text != "(":
        return {}, statement[1:]
    groups: list[list[str]] = [[]]
    depth = 0
    for position, token in enumerate(statement[1:], start=2):
        depth += (token.text in ("(", "[")) - (token.text in (")", "]"))
        if depth == 0:
            options = {words[0].lower(): " ".join(words[2:]) for words in groups if words}
            return options, statement[position:]
        if depth == 1 and token.text == ",":
            groups.append([])
        elif position > 2:
            groups[-1].append(token.text)
    line.refuse("A closing bracket is missing.")


def _declare(kind: str, statement: list[Token], contents: Contents, line: Line) -> None:
    options, tokens = split_options(statement, line)
    if options:
        line.refuse(f"{kind}({next(iter(options))}) is not supported.")
    depth = 0  # long names and partitions stand in brackets
    for token in tokens:
        depth += (token.text == "(") - (token.text == ")")
        if depth or token.kind == "string" or token.text in ",)":
            continue
        if token.kind != "name" or is_function(token.text) or token.text in _DECLARATIONS:
            line.refuse(f"{token.text[:40]!r} cannot be declared. Is a semicolon missing?")
        if kind == "predetermined_variables":
            if contents.kinds.get(token.text) != "var":
                line.refuse(f"{token.text} has not been declared as a variable.")
            contents.predetermined.add(token.text)
        elif token.text not in contents.kinds:
            contents.kinds[token.text] = kind
            contents.values.pop(token.text, None)  # MATLAB's variable of that name is another thing
        elif contents.kinds[token.text] != kind:
            line.refuse(f"{token.text} is already declared by {contents.kinds[token.text]}.")


class _Stream:
    """The tokens, taken as Dynare's statements or as MATLAB's lines."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines, self.tokens = lines, scan(lines)[::-1]

    def first(self) -> Token | None:
        while self.tokens and self.tokens[-1].text in ("", ";"):
            self.tokens.pop()
        return self.tokens[-1] if self.tokens else None

    def peek(self, ahead: int) -> str:
        texts = (token.text for token in reversed(self.tokens) if token.text)
        return next((text for i, text in enumerate(texts) if i == ahead), "")

    def statement(self, least: int = 1) -> list[Token]:
        line = self.lines[self.tokens[-1].line]
        found: list[Token] = []
        while self.tokens:
            token = self.tokens.pop()
            if token.text == ";":
                if len(found) < least:
                    line.refuse("This statement is not complete.")
                return found
            found += [token] if token.text else []
        line.refuse("This statement has no closing semicolon.")

    def block(self, opening: Line) -> Iterator[list[Token]]:
        while self.first():
            statement = self.statement()
            if [token.text.lower() for token in statement] == ["end"]:
                return
            yield statement
        opening.refuse("This block has no end.")

    def rest_of_line(self) -> list[Token]:
        found: list[Token] = []
        depth = 0  # a matrix may run over several lines
        while self.tokens and (self.tokens[-1].text or depth > 0):
            token = self.tokens.pop()
            depth += (token.text in ("[", "{")) - (token.text in ("]", "}"))
            found += [token] if token.text else []
        return found
