"""Values and exact derivatives of trees, by the chain rule.

Each node returns a dual number: its value, with its gradient in the symbols below it. An equation
mentions few of a model's variables, so a gradient is a small dictionary. Where a value or a
derivative does not exist, as for log(-1), it is NaN, and the caller says what that means.
"""

import math
from collections.abc import Callable, Container, Mapping, Sequence
from typing import NamedTuple

from saddlepath.equations.functions import OPERATIONS
from saddlepath.equations.tree import Equation, Operation, Symbol, Tree


class Dual(NamedTuple):
    """A value, its gradient, and the size of the terms that were added up to make it.

    The size is the yardstick for "nearly zero": a - b = 0.001 is a fine residual when a and b are
    in the trillions, and no solution at all when they are 0.002 and 0.001.
    """

    value: float
    gradient: dict[Symbol, float]
    size: float


def evaluate(tree: Tree, values: Mapping[str, float], variables: Container[str] = ()) -> Dual:
    """Evaluate a tree at rest, where every date of a name has the same value.

    The gradient has an entry for each date of each of ``variables`` that appears in the tree.
    """
    if isinstance(tree, Symbol):
        value = values[tree.name]
        return Dual(value, {tree: 1.0} if tree.name in variables else {}, abs(value))
    if not isinstance(tree, Operation):
        return Dual(tree, {}, abs(tree))

    parts = [evaluate(argument, values, variables) for argument in tree.arguments]
    inputs = [part.value for part in parts]
    if tree.operator == "+":
        return _chain(sum(inputs), [1.0] * len(parts), parts)
    if tree.operator == "*":
        product = parts[0]
        for part in parts[1:]:
            slopes = [part.value, product.value]
            product = _chain(product.value * part.value, slopes, [product, part])
        return product
    function = OPERATIONS[tree.operator]
    slopes = [or_nan(partial, inputs) for partial in function.partials]
    return _chain(or_nan(function.value, inputs), slopes, parts)


def residual(equation: Equation, values: Mapping[str, float], variables: Container[str]) -> Dual:
    """Evaluate the left side of an equation minus its right side."""
    sides = [evaluate(side, values, variables) for side in (equation.left, equation.right)]
    return _chain(sides[0].value - sides[1].value, [1.0, -1.0], sides)


def frozen(tree: Tree, values: Mapping[str, float]) -> Tree:
    """Replace each steady_state(...) by its value, so that it has no derivatives."""
    if not isinstance(tree, Operation):
        return tree
    if tree.operator == "steady_state":
        value = evaluate(tree, values).value
        return Operation("-", (-value,)) if value < 0 else value
    return Operation(tree.operator, tuple(frozen(part, values) for part in tree.arguments))


def _chain(value: float, slopes: Sequence[float], parts: Sequence[Dual]) -> Dual:
    """Apply the chain rule, given the slope of a value in each of its parts."""
    gradient: dict[Symbol, float] = {}
    size = abs(value)
    for slope, part in zip(slopes, parts, strict=True):
        for symbol, derivative in part.gradient.items():
            gradient[symbol] = gradient.get(symbol, 0.0) + slope * derivative
        if size < (inherited := abs(slope) * part.size) < math.inf:
            size = inherited
    return Dual(value, gradient, size)


def or_nan(function: Callable[..., float], inputs: Sequence[float]) -> float:
    """Call a function, or return NaN where it is undefined."""
    try:
        return math.nan if any(map(math.isnan, inputs)) else function(*inputs)
    except (ValueError, ArithmeticError):
        return math.nan
