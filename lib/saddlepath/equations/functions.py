"""The functions that an equation may call, each with its partial derivatives."""

import math
from collections.abc import Callable
from typing import NamedTuple


class Function(NamedTuple):
    """A function, and one partial derivative for each of its arguments."""

    value: Callable[..., float]
    partials: tuple[Callable[..., float], ...]


def _normal_density(x: float) -> float:
    return math.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def _exceeds(a: float, b: float) -> float:
    """The slope of max(a, b) in a. At the kink there is none."""
    return math.nan if a == b else float(a > b)


def _falls_short(a: float, b: float) -> float:
    return _exceeds(b, a)


def _slope_in_base(base: float, exponent: float) -> float:
    return exponent * math.pow(base, exponent - 1) if exponent else 0.0


def _slope_in_exponent(base: float, exponent: float) -> float:
    power = math.pow(base, exponent)
    return power * math.log(base) if power else 0.0


FUNCTIONS: dict[str, Function] = {
    "exp": Function(math.exp, (math.exp,)),
    "log": Function(math.log, (lambda x: 1 / x,)),
    "ln": Function(math.log, (lambda x: 1 / x,)),
    "sqrt": Function(math.sqrt, (lambda x: 0.5 / math.sqrt(x),)),
    "abs": Function(abs, (lambda x: x / abs(x),)),
    "max": Function(max, (_exceeds, _falls_short)),
    "min": Function(min, (_falls_short, _exceeds)),
    "erf": Function(math.erf, (lambda x: 2 * math.exp(-x * x) / math.sqrt(math.pi),)),
    "normpdf": Function(_normal_density, (lambda x: -x * _normal_density(x),)),
    "normcdf": Function(lambda x: math.erfc(-x / math.sqrt(2)) / 2, (_normal_density,)),
}

#: The functions, with the operators that take a fixed number of arguments.
OPERATIONS: dict[str, Function] = FUNCTIONS | {
    "-": Function(lambda x: -x, (lambda x: -1.0,)),
    "/": Function(lambda x: 1 / x, (lambda x: -1 / x / x,)),
    "^": Function(math.pow, (_slope_in_base, _slope_in_exponent)),
}
