"""Differentiate a dynamic Lagrangian. Importing this module loads sympy."""

from collections.abc import Mapping

import sympy as sp

from saddlepath.equations.parser import parse_symbol
from saddlepath.equations.symbolic import Dated, shifted


def condition(
    choice: str, objective: sp.Expr, slacks: Mapping[Dated, sp.Expr], discount: sp.Expr
) -> list[sp.Expr]:
    """Return the terms, summing to zero, of the Lagrangian's derivative in today's choice.

    Each period adds objective + sum(multiplier * slack) to the Lagrangian. Where that contains
    the choice with a lag of j, today's choice appears in the period j ahead.
    """
    terms = []
    for multiplier, part in [(sp.S.One, objective), *slacks.items()]:
        for dated in sorted(part.atoms(Dated), key=str):
            name, shift = parse_symbol(dated.name)
            if name == choice:
                slope = multiplier * sp.powsimp(part.diff(dated))
                terms.append(weight(discount, -shift) * shifted(slope, -shift))
    return terms


def weight(discount: sp.Expr, periods: int) -> sp.Expr:
    """Return the weight of a period so far ahead (or back), given the one-period discount."""
    if periods < 0:
        return 1 / shifted(weight(discount, -periods), periods)
    return sp.Mul(*(shifted(discount, j) for j in range(periods)))
