"""The expressions of Dynare's macro language: numbers, strings, truth values, arrays and tuples."""

import math
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any

MAX_LENGTH = 100_000
_MAX_DEPTH = 50
_TOKEN = re.compile(r'(\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+|"[^"]*"|\w+|[<>=!]=|&&|\|\||\S)')

_STRENGTH = {
    symbol: strength
    for strength, symbols in enumerate(
        ["||", "&&", "== !=", "< > <= >=", "in", ":", "|", "&", "+ -", "* /", "", "^"]
    )
    for symbol in symbols.split()
}
_UNARY = _STRENGTH["^"] - 1
_ON_ANY: dict[str, Callable[[Any, Any], Any]] = {
    "||": lambda a, b: truth(a) or truth(b),
    "&&": lambda a, b: truth(a) and truth(b),
    "==": lambda a, b: type(a) is type(b) and a == b,
    "!=": lambda a, b: type(a) is not type(b) or a != b,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "in": lambda a, b: a in _array(b),
    "+": lambda a, b: a + b if type(a) is type(b) and not isinstance(a, bool) else float(a + b),
    "/": operator.truediv,
    "^": math.pow,
    "|": lambda a, b: _array(a) + _without(b, a),
    "&": lambda a, b: _without(a, _without(a, b)),
    "-": lambda a, b: _without(a, b) if isinstance(a, list) else a - b,
    "*": lambda a, b: float(a * b),
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "length": lambda x: float(len(x)),
    "isempty": lambda x: not len(x),
    "sum": math.fsum,
    "min": min,
    "max": max,
    "mod": math.fmod,
    "floor": lambda x: float(math.floor(x)),
    "ceil": lambda x: float(math.ceil(x)),
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
}


class MacroProblem(Exception):
    """An expression cannot be evaluated. The caller knows the line."""


def macro_value(text: str, names: Mapping[str, Any], spend: Callable[[int], None]) -> Any:
    """Evaluate an expression, given the macro variables. ``spend`` is told of the work done."""
    parser = _Evaluator(_TOKEN.findall(text), names, spend)
    try:
        value = parser.expression()
    except (TypeError, ValueError, IndexError, ArithmeticError):
        raise MacroProblem("This macro expression is not valid, or not supported.") from None
    if parser.tokens:
        raise MacroProblem(f"Unexpected {parser.tokens[-1]!r} in a macro expression.")
    return value


def macro_text(value: Any) -> str:
    """Write a value as it enters the file."""
    if isinstance(value, list | tuple):
        return ("[{}]" if isinstance(value, list) else "({})").format(
            ", ".join(map(macro_text, value))
        )
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value:.15g}"


class _Evaluator:
    def __init__(
        self, tokens: list[str], names: Mapping[str, Any], spend: Callable[[int], None]
    ) -> None:
        self.tokens, self.names, self.spend, self.depth = tokens[::-1], names, spend, 0

    def take(self, wanted: str) -> bool:
        return self.tokens[-1:] == [wanted] and bool(self.tokens.pop())

    def expression(self, weakest: int = 0) -> Any:
        self.depth += 1
        if self.depth > _MAX_DEPTH:
            raise MacroProblem(f"A macro expression is nested more than {_MAX_DEPTH} deep.")
        value = self.operand()
        while self.tokens and (strength := _STRENGTH.get(self.tokens[-1], -1)) >= weakest:
            symbol = self.tokens.pop()
            other = self.expression(strength + 1)
            if symbol != ":":
                value = _ON_ANY[symbol](value, other)
            elif self.take(":"):
                value = _range(value, other, self.expression(strength + 1))
            else:
                value = _range(value, 1.0, other)
            self.spend(_size(value) // 4)
        self.spend(_size(value) // 4)
        self.depth -= 1
        return value

    def operand(self) -> Any:
        token = self.tokens.pop()
        if token in ("-", "+", "!"):
            value = self.expression(_UNARY)
            return not truth(value) if token == "!" else -value if token == "-" else +value
        if token in "[(":
            items = self.items("]" if token == "[" else ")")
            return items if token == "[" else items[0] if len(items) == 1 else tuple(items)
        if token[0] == '"':
            return token[1:-1]
        if token[0].isdigit() or token[0] == ".":
            return float(token)
        if token == "defined" and self.take("("):
            name, closing = self.tokens.pop(), self.tokens.pop()
            if closing != ")":
                raise ValueError
            return name in self.names
        if token in _FUNCTIONS and self.take("("):
            return _FUNCTIONS[token](*self.items(")"))
        if token in ("true", "false"):
            return token == "true"
        if token not in self.names:
            raise MacroProblem(f"The macro variable {token} is not defined.")
        return _pick(self.names[token], self.items("]")) if self.take("[") else self.names[token]

    def items(self, closing: str) -> list[Any]:
        found: list[Any] = []
        while not self.take(closing):
            if found and not self.take(","):
                raise MacroProblem(f"Expected , or {closing}. Comprehensions are not supported.")
            found.append(self.expression())
        return found


def truth(value: Any) -> bool:
    """Return the truth value of a condition."""
    if not isinstance(value, bool | float):
        raise MacroProblem("A condition must be a number, true or false.")
    return bool(value)


def _array(value: Any) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise TypeError
    return list(value)


def _without(items: Any, others: Any) -> list[Any]:
    excluded = set(map(repr, _array(others)))
    return [item for item in _array(items) if repr(item) not in excluded]


def _range(first: float, step: float, last: float) -> list[float]:
    count = math.floor((last - first) / step + 1e-12) + 1
    if count > MAX_LENGTH:
        raise MacroProblem(f"A range is longer than the limit of {MAX_LENGTH:,}.")
    return [first + i * step for i in range(count)]


def _pick(value: Any, indices: list[Any]) -> Any:
    positions = [i for index in indices for i in (index if isinstance(index, list) else [index])]
    if not all(i == int(i) and i >= 1 for i in positions):
        raise IndexError
    picked = [value[int(i) - 1] for i in positions]
    if isinstance(value, str):
        return "".join(picked)
    return picked[0] if len(picked) == 1 else picked


def _size(value: Any) -> int:
    """Count the items inside a value, refusing one that is too large or too deep."""
    level, size = [value], 0
    for _ in range(_MAX_DEPTH):
        size += sum(len(item) for item in level if isinstance(item, list | tuple | str))
        if size > MAX_LENGTH:
            break
        level = [inner for item in level if isinstance(item, list | tuple) for inner in item]
        if not level:
            return size
    raise MacroProblem(f"A macro value is larger than the limit of {MAX_LENGTH:,} items.")
