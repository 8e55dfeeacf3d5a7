"""For each exercise, a function from its right answer to {part of a hint: a wrong answer}."""

from itertools import combinations

import numpy as np
import sympy as sp

rho, theta, sigma, s_c = sp.symbols("rho theta sigma s_c")
sigma_e, sigma_u = sp.symbols("sigma_e sigma_u")
beta, rho_d, rho_v, h_bar = sp.symbols("beta rho_d rho_v h_bar")


def with_B(right, change):
    def answer(*parameters):
        A, B = right(*parameters)
        return A, change(B, parameters[-1])

    return answer


def real_parts(g):
    stable = [root for root in np.roots(g) if abs(root) < 1]
    return [((a + b).real, -(a * b).real) for a, b in combinations(stable, 2)]


def real_roots_only(right):
    return lambda g: [(A1, A2) for A1, A2 in right(g) if A1**2 + 4 * A2 > 0]


WRONG = {
    "preset-price-money": lambda right: {
        "flexible price": (right[0] / rho, right[1]),
        "do not expect output to be zero": (rho, 1 + theta * rho),
        "expected inflation": (right[0], 1),
    },
    "hours-with-investment-fixed": lambda right: {
        "proportionally more": (right[0].subs(s_c, 1), right[1]),
        "below the line": (right[0].subs(h_bar, 2 - 1 / h_bar), right[1]),
        "all output is consumed": (right[0], 1),
    },
    "hiring-before-the-shock": lambda right: {
        "Even with no shocks": lambda *given: (right(*given)[0].T, right(*given)[1]),
        "fixed capital in advance": with_B(right, lambda B, rho: B[::-1]),
        "not yet seen": with_B(right, lambda B, rho: B + np.array([[0, 0], [0.5, 0]])),
        "fails on average": with_B(right, lambda B, rho: B * [1, 0]),
        "Euler equation fails": with_B(
            right, lambda B, rho: B + np.array([[0.1, -0.1 * rho], [0, 0]])
        ),
    },
    "price-from-a-signal": lambda right: {
        "not a correlation": (right[0] * sigma_u / sigma_e, *right[1:]),
        "regressed u on e": (right[0] * (sigma_u / sigma_e) ** 2, *right[1:]),
        "dividend alone": (right[0] * (1 - beta * rho_d), *right[1:]),
        "all of v(t) as news": (right[0] / (1 - beta * rho_v), right[1], 0),
        "from d(t) on": (right[0], right[1] / rho_d, right[2]),
        "Only the surprise": (*right[:2], 0),
    },
    "many-quarters-to-build": lambda right: {
        "order is reversed": lambda *given: right(*given)[::-1],
        "signs are reversed": lambda *given: -right(*given),
        "depends on the shares": lambda a, b, d, w: right(a, b, d, np.full(len(w), 1 / len(w))),
    },
    "minimal-state-census": lambda right: {
        "needs its conjugate": real_parts,
        "so does each pair": real_roots_only(right),
        "appears twice": lambda g: 2 * right(g),
    },
}
