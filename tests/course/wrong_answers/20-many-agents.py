"""For each exercise, a function from its right answer to {part of a hint: a wrong answer}."""

from functools import cache

import numpy as np
import sympy as sp

from saddlepath.linear import regulator

a1, a3, tau = sp.symbols("a1 a3 tau", positive=True)
beta, rho, cov = sp.symbols("beta rho cov")
BRACKET = a1 ** (1 / a3) + (1 - a1) ** (1 / a3) * tau ** (-(1 - a3) / a3)


def changed(right, position, change):
    def answer(*given):
        output = list(right(*given))
        output[position] = change(output[position])
        return output

    return answer


def old_interest_rate(right):
    def answer(y1, y2, k, beta, theta):
        b, _, xi = right(y1, y2, k, beta, theta)
        return b, right(y1, y2, np.inf, beta, theta)[1], xi

    return answer


def rough_curvature(right):
    def answer(*given):
        u_bar, Q, R, N, _, _ = right(*given)
        Q = 1.0001 * Q
        A, B = np.diag([0, 0, 0.95, 0.95]), np.eye(4, 6) * [1, 1, 0, 0, 0, 0]
        rule = regulator(A, B, Q, R, N, beta=0.99)
        return u_bar, Q, R, N, rule.P, rule.F

    return answer


def planner_mistakes(right):
    right = cache(right)  # most of these spoil the same solution
    return {
        "not the steady state": lambda Omega, *rest: right(1, *rest),
        "swapped": lambda Omega, *rest: right(1 / Omega, *rest),
        "wrong sign": changed(right, 1, np.negative),
        "half the Hessian": changed(right, 3, lambda N: 2 * N),
        "magnifies their small errors": rough_curvature(right),
        "matrix of the value": changed(right, 4, np.negative),
        "minus sign": changed(right, 5, np.negative),
    }


WRONG = {
    "countries-trade-demands": lambda right: {
        "exponent of the common factor": (BRACKET * right[0], BRACKET * right[1], right[2]),
        "upside down": tuple(part.subs(tau, 1 / tau) for part in right),
        "only in the limit": (*right[:2], 1 - a1),
    },
    "countries-trade-volatility": lambda right: {
        "leaves out the covariance": tuple(part.subs(cov, 0) for part in right),
        "wrong sign": (right[0], right[1].subs(cov, -cov), *right[2:]),
        "demand curve": (*right[:3], -right[3]),
        "supply curve": (*right[:2], -right[2], -right[3]),
    },
    "countries-three-equilibria": lambda right: {
        "there are more": lambda *given: right(*given)[:1],
        "prices of good 1": lambda *given: 1 / right(*given)[::-1],
        "smallest first": lambda *given: right(*given)[::-1],
        "does not balance": lambda y1, y2, omega, theta: [(y1 / y2) ** (1 / theta)],
    },
    "countries-bond-by-hand": lambda right: {
        "grows at the rate of interest": (0, 0, 1 / beta, right[3]),
        "break the budget": (right[0], 0, *right[2:]),
        "divide by it": (*right[:3], beta * right[3]),
        "expected to change": (right[0], right[1].subs(rho, 0), 1, right[3].subs(rho, 0)),
    },
    "countries-debt-at-rest": lambda right: {
        "steady state for -b": lambda b, *rest: right(-b, *rest),
        "costs beta and pays one": lambda b, *rest: right(b / 0.99, *rest),
        "do not clear": changed(right, 0, lambda tau: 1 / tau),
    },
    "countries-borrowing-limit": lambda right: {
        "more than its capital": lambda y1, y2, k, *rest: right(y1, y2, np.inf, *rest),
        "rate without a limit": old_interest_rate(right),
        "easing the limit": changed(right, 2, lambda xi: 0.0),
    },
    "countries-unequal-regulator": planner_mistakes,
}
