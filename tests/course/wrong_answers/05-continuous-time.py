"""For each exercise, a function from its right answer to {part of a hint: a wrong answer}."""

import sympy as sp

alpha, delta, gamma, n, s0, s1, varrho = sp.symbols("alpha delta gamma n s0 s1 varrho")
k, lam, omega, r, w = sp.symbols("k lam omega r w")


def old_consumption(alpha, delta, varrho, *_):
    k = (alpha / (delta + varrho)) ** (1 / (1 - alpha))
    return k**alpha - delta * k


WRONG = {
    "solow-thrift": lambda right: {
        "ratio of outputs": ((s1 / s0) ** (alpha / (1 - alpha)), right[1]),
        "a factor 1 - alpha": (right[0], right[1] * (1 - alpha)),
        "dilutes capital": (right[0], right[1].subs({gamma: 0, n: 0})),
    },
    "hamiltonian-wealth": lambda right: {
        "marginal utility of capital": (right[0].subs(omega, 0), *right[1:]),
        "current-value costate": (right[0] - varrho * lam, *right[1:]),
        "minus the growth rate": (right[0], -right[1], right[2]),
        "love of wealth": (*right[:2], varrho),
    },
    "hjb-exponential": lambda right: {
        "Consuming all income": (r * k + w, right[1]),
        "sign of saving": (2 * (r * k + w) - right[0], right[1]),
        "constant consumption": (right[0], right[1] * r / varrho),
    },
    "ramsey-constant-saving": lambda right: {
        "c/k that is constant": (alpha, *right[1:]),
        "not that of the steady state": (1 / alpha, alpha, right[2]),
        "A stable root is negative": (*right[:2], -right[2]),
        "explosive root": (*right[:2], varrho - right[2]),
    },
    "taxed-saddle-path": lambda right: {
        "with no tax": lambda *given: right(*given[:-1], 0),
        "tighten the tolerances": lambda *given: 1.001 * right(*given),
        "hoards capital": lambda *given: 0.8 * right(*given),
    },
    "announced-capital-tax": lambda right: {
        "react to the news": old_consumption,
        "starts at once": lambda *given: right(*given[:-1], 1e-5),
        "below the new saddle path": lambda *given: right(*given[:-1], given[-1] + 1),
        "above the new saddle path": lambda *given: right(*given[:-1], given[-1] - 1),
    },
}
