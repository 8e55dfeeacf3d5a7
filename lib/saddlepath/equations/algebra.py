"""Equations as the reader handles them: as text for a `Model`, typeset, or in sympy."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

from saddlepath.equations.latex import aligned, equation_latex
from saddlepath.equations.parser import parse_symbol
from saddlepath.equations.text import equation_text
from saddlepath.equations.tree import Equation
from saddlepath.errors import ModelError, unknown

if TYPE_CHECKING:
    import sympy as sp


class Equations(tuple[str, ...]):
    """A tuple of equations as text, which a notebook typesets and sympy can work on.

    >>> from saddlepath import Model
    >>> equations = Model("I = 2*I(-1)^beta", {"beta": 0.5}).equations
    >>> equations.to_sympy()[0].rhs.diff(equations.symbols("I(-1)"))
    2*I(-1)**beta*beta/I(-1)
    """

    _parsed: tuple[Equation, ...]
    _parameters: frozenset[str]

    def __new__(cls, parsed: Iterable[Equation], parameters: Collection[str]) -> Equations:
        parsed = tuple(parsed)
        self = super().__new__(cls, map(equation_text, parsed))
        self._parsed, self._parameters = parsed, frozenset(parameters)
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return Equations, (self._parsed, self._parameters)

    def to_sympy(self) -> list[sp.Eq]:
        """Return each equation as a sympy equality. Expectations are implied, as in the text."""
        import sympy as sp

        from saddlepath.equations.symbolic import to_sympy

        return [
            sp.Eq(*(to_sympy(side, self._parameters) for side in (e.left, e.right)), evaluate=False)
            for e in self._parsed
        ]

    def symbols(self, names: str) -> sp.Symbol | tuple[sp.Symbol, ...]:
        """Return the symbols that `to_sympy` uses for names such as "c c(+1) k(-1) beta"."""
        from saddlepath.equations.symbolic import to_sympy

        known = self._names() | self._parameters
        found = []
        for symbol in map(parse_symbol, names.replace(",", " ").split() or [names]):
            if symbol.name not in known:
                raise ModelError(unknown("name", symbol.name, sorted(known)))
            if symbol.shift and symbol.name in self._parameters:
                raise ModelError(f"{symbol.name} is a parameter, and has no date.")
            found.append(to_sympy(symbol, self._parameters))
        return found[0] if len(found) == 1 else tuple(found)

    def _names(self) -> set[str]:
        return {symbol.name for equation in self._parsed for symbol in equation.symbols()}

    def __repr__(self) -> str:
        return "\n".join(self)

    def _repr_latex_(self) -> str:
        dated = self._names() - self._parameters
        return aligned(equation_latex(equation, dated) for equation in self._parsed)
