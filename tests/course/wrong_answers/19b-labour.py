"""For each exercise, a function from its right answer to {part of a hint: a wrong answer}."""

from functools import cache

import sympy as sp

from saddlepath import Model

nu, s, sigma, tau, theta, psi = sp.symbols("nu s sigma tau theta psi")
alpha, beta, e, p_surprise, sigma_e = sp.symbols("alpha beta e p_surprise sigma_e")


@cache
def with_outside_habit():
    return Model(
        """
        q/(c - b*c(-1)) = 0.99/(c(+1) - b*c) * (0.36*y(+1)/k - 0.025 + q(+1))
        q = 1 + phi*(k - k(-1))
        psi*h^1.5 = y/(c - b*c(-1))
        y = exp(z) * k(-1)^0.36 * h^0.64
        c + k + phi/2*(k - k(-1))^2 = y + 0.975*k(-1)
        z = 0.95*z(-1) + e
        """,
        {"b": 0.8, "phi": 3, "psi": 1},
        {"e": 1},
        steady="""
        z = 0; q = 1; h = 0.3; k = h*(0.36/(1/0.99 - 0.975))^(1/0.64)
        y = k^0.36*h^0.64; c = y - 0.025*k; psi = y/((1 - b)*c*h^1.5)
        """,
    )


def ignoring_tomorrow(b, phi):
    path = with_outside_habit().with_parameters(b=b, phi=phi).solve(logs=["h", "y"]).irf("e", 12)
    return path["h"].to_numpy(), path["y"].to_numpy()


WRONG = {
    "work-habit-with-costs": lambda right: {
        "in percent": lambda *given: [path / 100 for path in right(*given)],
        "Hours come first": lambda *given: right(*given)[::-1],
        "tomorrow's habit": ignoring_tomorrow,
    },
    "work-three-elasticities": lambda right: {
        "larger than nu_d": (right[0], s * nu, right[2]),
        "with hours as well": (*right[:2], nu * (1 - sigma)),
    },
    "work-crowding-out": lambda right: {
        "holds hours fixed": (-1, 0),
        "held investment fixed": tuple(part.subs(s, 0) for part in right),
        "condition for hours": tuple(part.subs(theta, 0) for part in right),
    },
    "work-size-of-government": lambda right: {
        "That is h": (right[0] / (1 + right[0]), right[1]),
        "leisure to work": (right[0], 1 / right[1]),
        "share of investment": (right[0], (1 - tau) * right[0]),
        "keeps only": (right[0], right[1] / (1 - tau)),
    },
    "work-contract-phillips": lambda right: {
        "mean of exp(z)": (right[0].subs(sigma_e, 0), *right[1:]),
        "protected against prices": (*right[:2], right[3], right[3]),
        "labour cheaper": (*right[:3], (e - p_surprise) / alpha),
    },
    "work-spillover-optimum": lambda right: {
        "takes K as given": (right[1], *right[1:]),
        "includes its effect on K": (right[0], right[0], right[2]),
        "1 + subsidy": (*right[:2], theta),
    },
    "work-spillover-bellman": lambda right: {
        "Subtract the part": (right[0], right[0] + right[1], right[2]),
        "market's saving rate": (*right[:2], alpha * beta),
    },
}
