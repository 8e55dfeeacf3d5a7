"""For each exercise, a function from its right answer to {part of a hint: a wrong answer}."""

from functools import cache

import numpy as np
import sympy as sp

from saddlepath import Model, economies

q, r, phi, delta, delta_0, k, h, y = sp.symbols("q r phi delta delta_0 k h y")
alpha, beta, chi, theta, s, u_max = sp.symbols("alpha beta chi theta s u_max")


@cache
def short_sighted():
    return Model(
        """
        q/c = 0.99/c(+1) * (0.36*exp(z(+1))*k^(-0.64) + 0.975*q(+1))
        1 = q*(1 - phi/2*(i/i(-1) - 1)^2 - phi*(i/i(-1) - 1)*i/i(-1))
        c + i = exp(z)*k(-1)^0.36
        k = 0.975*k(-1) + i*(1 - phi/2*(i/i(-1) - 1)^2)
        z = rho*z(-1) + e
        """,
        {"phi": 2, "rho": 0.9},
        {"e": 1},
        guess={"c": 2.75, "i": 0.95, "k": 38, "q": 1},
    )


def ignoring_tomorrow(phi, rho):
    solution = short_sighted().with_parameters(phi=phi, rho=rho).solve(logs=["i"])
    return solution.irf("e", 20)["i"].to_numpy()


def as_a_surprise(sigma, rho_G):
    model = economies.trend_growth().with_parameters(
        alpha=1 / 3, delta=0.1, gamma=0.01, psi=0, sigma=sigma, rho_G=rho_G
    )
    path = model.solve(logs=["c", "k", "G"]).irf("e_G", 12, size=1)
    return [(path[name] + path["G"].cumsum()).to_numpy() for name in "ck"]


def without_trend(right):
    def answer(sigma, rho_G):
        trend = (1 - rho_G ** np.arange(12)) / (1 - rho_G)
        return [path - trend for path in right(sigma, rho_G)]

    return answer


WRONG = {
    "capital-average-q": lambda right: {
        "growth rate of capital": ((q - 1) / phi, right[1]),
        "payoff in the chapter": (right[0], r - delta + q),
        "also changes the adjustment cost": (right[0], r + (1 - delta) * q),
    },
    "capital-investment-hump": lambda right: {
        "in percent": lambda *given: right(*given) / 100,
        "tomorrow's adjustment cost": ignoring_tomorrow,
    },
    "capital-use-conditions": lambda right: {
        "extra wear": (right[0] ** 1.2, *right[1:]),
        "wear that is due to use": (*right[:3], alpha * y / k + 1 - delta_0),
    },
    "capital-use-one-period": lambda right: {
        "What share of output": (right[0].subs(beta, 0), right[1]),
        "When use is free": (right[0], right[1].subs(u_max, 1)),
    },
    "capital-use-comovement": lambda right: {
        "holds utilisation fixed": (-(alpha + chi) * h, right[1]),
        "your bound": (right[0], 1 / right[1]),
    },
    "capital-growth-foretold": lambda right: {
        "Add the trend back": without_trend(right),
        "response to a surprise": as_a_surprise,
    },
    "capital-public-share": lambda right: {
        "holds private capital fixed": (theta / s, *right[1:]),
        "multiplier is one": (right[0], theta / (1 - alpha), right[2]),
        "not at its peak": (right[0], theta, right[2]),
        "did not discount": (*right[:2], theta),
    },
}
