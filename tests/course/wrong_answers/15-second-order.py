"""For each exercise, a function from its right answer to {part of a hint: a wrong answer}."""

import numpy as np
import sympy as sp

R, v, beta, b, c_bar, k_bar = sp.symbols("R v beta b c_bar k_bar")


def unpruned(right):
    def answer(rho, a, b, r, std, shocks):
        x, path = 0, []
        for e in shocks:
            x = rho * x + e + a * x**2 + b * x * e + r
            path.append(x)
        return path, *right(rho, a, b, r, std, shocks)[1:]

    return answer


def only_the_short_bond(right):
    return lambda n, *rest: (right(n, *rest)[0], right(1, *rest)[0])


WRONG = {
    "second-order-two-risks": lambda right: {
        "whole second derivative": (2 * right[0], 2 * right[1]),
        "moves both sides": (right[0] * (1 + R), right[1]),
        "also multiplies": (right[0], right[0]),
    },
    "second-order-neutral-price": lambda right: {
        "half of g_zz": (right[0], right[1] / 2, right[2]),
        "curved rule": (*right[:2], beta * v / (1 - beta)),
        "contains the risk correction": (*right[:2], right[2] * (1 - beta)),
    },
    "second-order-into-logs": lambda right: {
        "not enough": (right[0], b * k_bar**2 / c_bar, right[2]),
        "exponential of its log": (right[0], right[1] - right[0], right[2]),
        "logarithm of consumption": (right[0], right[1] + right[0] ** 2, right[2]),
    },
    "second-order-stacked-sylvester": lambda right: {
        "P X P'": lambda M, P, D: right(M, P.T, D),
        "transpose of M": lambda M, P, D: right(M.T, P, D),
        "does not satisfy": lambda M, P, D: D + np.tensordot(M, P.T @ D @ P, 1),
    },
    "second-order-prune-one-state": lambda right: {
        "unpruned path": unpruned(right),
        "a square has a mean": lambda *given: (*right(*given)[:2], right(*given)[1]),
    },
    "second-order-long-bond": lambda right: {
        "The correction is half": lambda *given: tuple(2 * x for x in right(*given)),
        "moves all the forecasts": only_the_short_bond(right),
    },
    "second-order-many-countries": lambda right: {
        "second derivative": lambda *given: 2 * right(*given),
        "independent shocks": lambda n, correlation, std: right(n, 0, std),
    },
}
