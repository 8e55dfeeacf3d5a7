"""For each exercise, a function from its right answer to {part of a hint: a wrong answer}."""

import numpy as np
import sympy as sp

h, k_lag, w, tau, tau_bar, b, b_bar, y_bar = sp.symbols("h k_lag w tau tau_bar b b_bar y_bar")
alpha, sigma, rho, G, R, v_2, v_12 = sp.symbols("alpha sigma rho G R v_2 v_12")


def lead_as_a_state(right):
    def answer(lags, leads):
        A, B, C = right(lags, leads)
        A[1], B[1], C[1] = 0, [1, 0, 0, 0], [0, -1, 0, 0]
        return A, B, C

    return answer


def by_differences(a, a1, b, b1, step=1e-6):
    rules = (lambda x, y: x / y, lambda x, y: np.log(x), lambda x, y: x**y)
    return [(f(a, b), (f(a + step * a1, b + step * b1) - f(a, b)) / step) for f in rules]


def with_fixed_exponent(right):
    return lambda a, a1, b, b1: (*right(a, a1, b, b1)[:2], right(a, a1, b, 0)[2])


def with_true_mean(right):
    def answer(varrho, rho, sigma_e):
        below, error = right(varrho, rho, sigma_e)
        return below, varrho + error

    return answer


WRONG = {
    "hats-four-expressions": lambda right: {
        "one percent of hours": (sigma * h, *right[1:]),
        "steady state of the difference": (right[0], (1 - b) * right[1], *right[2:]),
        "not capital's share": (*right[:2], alpha * k_lag + (1 - alpha) * h, right[3]),
        "not a hat": (*right[:3], w - tau_bar * tau / (1 - tau_bar)),
    },
    "hats-round-a-trend": lambda right: {
        "divided by G": (G * right[0], right[1]),
        "not 1/beta": (right[0], right[1].subs(G, 1)),
        "divide by sigma": (right[0], sigma * right[1]),
    },
    "hats-saver-in-debt": lambda right: {
        "includes the interest": (right[0].subs(b_bar, 0), right[1]),
        "Divide by c_bar": (right[0], right[1] * (y_bar + (R - 1) * b_bar)),
        "persistence": (right[0], right[1].subs(rho, 0)),
    },
    "auxiliary-one-lead-one-lag": lambda right: {
        "reverse order": lambda lags, leads: right(lags, leads[::-1]),
        "sign is reversed": lambda *given: [-matrix for matrix in right(*given)],
        "check its dates": lambda *given: right(*given)[::-1],
        "cannot respond": lead_as_a_state(right),
        "gives its value today": lambda *given: [np.triu(m, 1) for m in right(*given)],
    },
    "dual-number-rules": lambda right: {
        "needs no step": by_differences,
        "exponent moves too": with_fixed_exponent(right),
    },
    "hats-best-power": lambda right: {
        "elasticity": (alpha, *right[1:]),
        "half of it": (right[0], 2 * right[1], right[2]),
        "still has a term": (*right[:2], 1 - alpha),
    },
    "lognormal-risk-constant": lambda right: {
        "must be negative": (-right[0], right[1]),
        "covariance is missing": (right[0].subs(v_12, 0), right[1]),
        "mean of log R": (right[0], right[1] - v_2 / 2),
    },
    "linear-rule-through-floor": lambda right: {
        "one shock": lambda varrho, rho, sigma_e: right(varrho, 0, sigma_e),
        "mean of the true rate": with_true_mean(right),
    },
}
