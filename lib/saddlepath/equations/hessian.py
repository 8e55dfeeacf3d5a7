"""Exact second derivatives of an equation.

An operation adds its own curvature times the gradients of its arguments, weighted by how much the
whole equation responds to it. The gradients have come up the tree, and the weights pass down it.
"""

import math
from collections import defaultdict

from saddlepath.equations.dual import Dual, or_nan
from saddlepath.equations.functions import OPERATIONS
from saddlepath.equations.tree import Symbol


def hessian(residual: Dual) -> dict[tuple[Symbol, Symbol], float]:
    """Return the second derivatives of an evaluated tree, for each ordered pair of symbols."""
    found: dict[tuple[Symbol, Symbol], float] = defaultdict(float)
    pending = [(residual, 1.0)] if residual.parts else []
    while pending:
        dual, weight = pending.pop()
        parts = dual.parts
        moving = [i for i, part in enumerate(parts) if part.gradient]
        for i, j, bend in _bends(dual, moving):
            for a, slope_a in parts[i].gradient.items():
                for b, slope_b in parts[j].gradient.items():
                    found[a, b] += weight * bend * slope_a * slope_b
        for i in moving:
            if parts[i].parts:
                pending.append((parts[i], weight * dual.slopes[i]))
    return found


def _bends(dual: Dual, moving: list[int]) -> list[tuple[int, int, float]]:
    """Return the second derivatives of one operation in the arguments that vary."""
    if dual.operator in ("+", "-"):
        return []
    inputs = [part.value for part in dual.parts]
    if dual.operator == "*":
        return [(i, j, _product_without(inputs, i, j)) for i in moving for j in moving if i != j]
    seconds = or_nan(OPERATIONS[dual.operator].seconds, inputs)
    return [(i, j, seconds[i + j]) for i in moving for j in moving] if seconds else []


def _product_without(factors: list[float], i: int, j: int) -> float:
    others = factors.copy()
    others[i] = others[j] = 1.0
    return math.prod(others)
