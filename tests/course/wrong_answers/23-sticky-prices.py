"""For each exercise, a function from its right answer to {part of a hint: a wrong answer}."""

import numpy as np
import sympy as sp

alpha, beta, theta, epsilon, iota, n = sp.symbols("alpha beta theta epsilon iota n")
c, h, w_1, w_2, pi_1, pi_2, pi_next = sp.symbols("c h w_1 w_2 pi_1 pi_2 pi_next")


def foreseen(price):
    return (price.subs({w_2: w_1, pi_2: pi_1}) + price.subs({w_1: w_2, pi_1: pi_2})) / 2


def scaled(right, *factors):
    return lambda *given: [f * np.array(x) for f, x in zip(factors, right(*given), strict=True)]


WRONG = {
    "calvo-two-quarters": lambda right: {
        "expectation of a ratio": foreseen(right),
        "markup is missing": right * (epsilon - 1) / epsilon,
        "could do better": right.subs({pi_1: 1, pi_2: 1}),
    },
    "calvo-steady-inflation": lambda right: {
        "breaks the price index": (1, *right[1:]),
        "different rates": (right[0], right[0] * (1 - 1 / epsilon), *right[2:]),
        "resting point": (*right[:2], 1, right[3]),
        "Costs diverge": (*right[:3], (beta * theta) ** (-1 / epsilon)),
        "reset price diverges": (*right[:3], theta ** (1 / (1 - epsilon))),
    },
    "calvo-indexed-prices": lambda right: {
        "both sides": tuple(x * (1 + beta * iota) for x in right),
        "Your a_f": (right[0], 1 - right[0], right[2]),
        "yet to be divided": (*right[:2], right[2] * (1 + beta * iota)),
    },
    "calvo-fixed-capital": lambda right: {
        "less leisure": (c - n * h, *right[1:]),
        "expected inflation": (right[0], right[1] - 2 * pi_next, *right[2:]),
        "marginal utility of money": (*right[:2], right[2].subs(c, -c), right[3]),
        "marginal product": (*right[:3], right[3].subs(alpha, 0)),
    },
    "calvo-utilisation": lambda right: {
        "wrong scale": scaled(right, 0.0025, 0.0025),
        "other economy": lambda *given: right(*given)[::-1],
        "marginal wear": lambda theta, rho, delta_2, phi: right(theta, rho, 1e9, phi),
        "Euler equation": lambda theta, rho, delta_2, phi: right(theta, rho, delta_2, 0),
    },
    "calvo-two-orders": lambda right: {
        "Look at a_0": scaled(right, 2, 1, 1),
        "Look at a_2": scaled(right, 1, 1, 2),
        "nonlinear equations": scaled(right, 0, 1, 0),
    },
}
