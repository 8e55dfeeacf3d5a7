"""For each exercise, a function from its right answer to {part of a hint: a wrong answer}."""

import numpy as np
import sympy as sp

alpha, beta, delta, omega, rho = sp.symbols("alpha beta delta omega rho")
Pi_next, Pi, z, k_lag = sp.symbols("Pi_next Pi z k_lag")
c1, y1, k0, k1 = sp.symbols("c1 y1 k0 k1")


def entrywise_square(U, V1, V2, W, N):
    stacked = np.kron(np.eye(len(N)), U) + np.kron(N.T, V1) + np.kron(N.T**2, V2)
    return np.linalg.solve(stacked, W.ravel("F")).reshape(W.shape, order="F")


def unstacked_by_rows(right):
    return lambda U, V1, V2, W, N: right(U, V1, V2, W, N).ravel("F").reshape(W.shape)


def share_without_lag(right):
    def answer(alpha, beta, delta, rho):
        consumption = right(alpha, beta, delta, rho)[0]
        share = alpha * beta * delta / (1 - beta * (1 - delta))
        output = np.array([1, 0, 1 / alpha]) - (1 - alpha) / alpha * consumption
        return np.array([consumption, (output - (1 - share) * consumption) / share])

    return answer


WRONG = {
    "uhlig-moving-target": lambda right: {
        "explosive one": (1 / (beta * right[0]), right[1]),
        "not zero": (right[0], right[1].subs(rho, 0)),
        "left out the term": (right[0], omega / (1 + beta + omega - beta * rho)),
        "which is discounted": (right[0].subs(beta, 1), right[1]),
    },
    "uhlig-any-solvent": lambda right: {
        "transpose": lambda *given: right(*given).T,
        "other roots": lambda Psi, G, T, chosen: right(Psi, G, T, list(range(len(Psi)))),
        "signs of Gamma": lambda Psi, G, T, chosen: right(Psi, -G, T, chosen),
    },
    "uhlig-two-leads": lambda right: {
        "transpose of N": lambda *given: right(*given[:4], given[4].T),
        "squares each entry": entrywise_square,
        "misplaced": unstacked_by_rows(right),
    },
    "uhlig-money-conditions": lambda right: {
        "net return": (right[0] - 1, *right[1:]),
        "Inflation erodes": (*right[:2], right[2].subs(Pi_next, 1 / Pi_next)),
        "Check the sign": (*right[:2], right[2].subs(beta, -beta)),
    },
    "uhlig-money-blocks": lambda right: {
        "what share": (right[0], z - (1 - alpha) * k_lag, *right[2:]),
        "is a difference": (*right[:4], right[4].subs(Pi, 1)),
    },
    "uhlig-money-rules": lambda right: {
        "demand for money": lambda *given: right(*given[:7], 0),
        "Euler equation": lambda *given: right(*given[:6], 0, given[7]),
        "The rows are": lambda *given: right(*given)[[0, 3, 1, 2]],
    },
    "uhlig-delivery-euler": lambda right: {
        "first produces": (beta * (1 - delta + alpha * y1 / k0) / c1, right[1]),
        "capital in use": (right[0].subs(k1, k0), right[1]),
        "one more period's interest": (right[0], right[1] / beta),
    },
    "uhlig-delivery-rules": lambda right: {
        "without the lag": share_without_lag(right),
        "two periods ahead": lambda *given: right(*given[:3], 0),
        "The rows are": lambda *given: right(*given)[::-1],
    },
}
