"""Checks for the exercises on parameterised expectations."""

from collections.abc import Callable
from typing import Any

import numpy as np

from saddlepath.arrays import Matrix
from saddlepath.course.exercise import Case, Draw, exercise, uniform
from saddlepath.course.expect import array, close, expect, number, parts, require
from saddlepath.nonlinear import dynamics
from saddlepath.nonlinear.bases import Variables, polynomial_basis

ALGORITHM = "Simulate, regress, repeat"
SEVERAL = "Several expectations"


@exercise(
    "pea-enough-damping",
    uniform(alpha=(0.2, 0.35), beta=(0.9, 0.99), rho=(0.5, 0.95)),
    kind="expression",
    see="When learning fails",
)
def enough_damping(output: Any, alpha: float, beta: float, rho: float) -> None:
    """Differentiate the nonlinear refit, and ask that the worst damped slope be minus one."""
    on_constant, on_capital, on_technology, damping = parts(
        output, "on_constant", "on_capital", "on_technology", "least_damping"
    )
    share, step = alpha * beta, 1e-20

    def slope(persistence: float) -> float:
        saving = 1 - (1 - share) * np.exp(-1j * step)
        return float(np.log(np.exp(1j * step * persistence) * share / saving).imag / step)

    for got, name, persistence in (
        (on_constant, "the constant", 1.0),
        (on_capital, "capital", alpha),
        (on_technology, "technology", rho),
    ):
        expect(
            got,
            slope(persistence),
            f"The eigenvalue for {name} is off. An error in the belief changes today's saving, "
            "and the part of it that persists changes tomorrow's consumption.",
            {"The same mistaken belief also decides tomorrow's consumption.": slope(0)},
            name=f"The eigenvalue for {name}",
        )
    omega = number(damping, "least_damping")
    require(
        close(omega + (1 - omega) * slope(alpha), -1),
        "At the least damping, omega + (1 - omega)*mu is -1 for the most negative eigenvalue mu. "
        "Which of the three is that?",
    )


def _sample(rng: np.random.Generator) -> Case:
    X = np.column_stack([np.ones(60), rng.uniform(-1, 1, (60, int(rng.integers(1, 4))))])
    noise = rng.normal(size=60) * (0.25 + 0.15 * X[:, 1])
    return {"X": X, "y": np.exp(X @ rng.uniform(0.3, 0.8, X.shape[1]) + noise)}


def _gap(X: Matrix, y: Matrix, b: Matrix) -> float:
    """Return the largest relative change that a Gauss-Newton step would make to the fit."""
    fitted = np.exp(np.clip(X @ b, -100, 100))
    return float(abs(X @ np.linalg.lstsq(fitted[:, None] * X, y - fitted, rcond=None)[0]).max())


@exercise("pea-fit-in-levels", _sample, see="Why an expectation is a regression")
def fit_in_levels(output: Any, X: Matrix, y: Matrix) -> None:
    """The residuals must be orthogonal to the derivatives of the fit."""
    b = array(output, (X.shape[1],), "b")
    if _gap(X, y, b) < 1e-4:
        return
    in_logs = np.linalg.lstsq(X, np.log(y), rcond=None)[0]
    require(not close(b, in_logs), "That is the regression of log y. Fit y itself.")
    require(
        not close(b[1:], in_logs[1:]),
        "Correcting the constant is not enough: the variance differs from row to row.",
    )
    require(
        False,
        "The sum of squares can still be lowered. Regress the residuals on the rows of X, each "
        "multiplied by its fitted value, and repeat until the step is tiny.",
    )


def _investor(low: float, high: float) -> Draw:
    """Draw a belief at which desired consumption is between these multiples of output."""

    def draw(rng: np.random.Generator) -> Case:
        case = uniform(y=(1.2, 2), k_lag=(4, 8), belief=(low, high))(rng)
        case |= uniform(alpha=(0.3, 0.4), beta=(0.9, 0.98), delta=(0.08, 0.15), sigma=(1.5, 3))(rng)
        return case | {"belief": round((case["belief"] * case["y"]) ** -case["sigma"], 4)}

    return draw


@exercise(
    "pea-irreversible-capital",
    _investor(0.6, 0.95),
    _investor(1.05, 1.25),
    see="A borrowing limit",
)
def irreversible_capital(output: Any, **given: float) -> None:
    """The choices must satisfy the Kuhn-Tucker conditions, and the outcome must value capital."""
    y, k_lag, belief, alpha, beta, delta, sigma = given.values()
    names = ("c", "k", "xi", "outcome")
    c, k, xi, outcome = map(number, parts(output, *names), names)
    require(c > 0 and close(c + k, y + (1 - delta) * k_lag), "Your c and k break the budget.")
    require(c <= y * (1 + 1e-6), "Investment is negative: consumption cannot exceed output.")
    require(xi > -1e-9, "The multiplier on an inequality is never negative.")
    require(close(c**-sigma - xi, belief), "Marginal utility less xi must equal the belief.")
    require(xi < 1e-7 or close(c, y), "The multiplier must be zero when investment is positive.")
    free = beta * c**-sigma * (alpha * y / k_lag + 1 - delta)
    expect(
        outcome,
        free - beta * (1 - delta) * xi,
        "The outcome is beta times the derivative of this date's terms of the Lagrangian with "
        "respect to k_lag.",
        {"The multiplier belongs in the outcome too: more capital raises the next floor.": free},
        name="The outcome",
    )


@exercise(
    "pea-time-to-notice",
    uniform(a=(0.2, 0.9), s=(0.5, 2)),
    kind="expression",
    see="Can the errors be predicted?",
)
def time_to_notice(output: Any, a: float, s: float) -> None:
    """Compute the population statistic by a quadrature that is exact for it."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(3)
    x, e = (each.ravel() for each in np.meshgrid(nodes, nodes))
    weight = np.outer(weights, weights).ravel() / weights.sum() ** 2
    products = (a * x + s * e) * np.array([x**0, x])
    mean, W = products @ weight, (products * weight) @ products.T
    expect(
        output,
        mean @ np.linalg.solve(W, mean),
        "Find the means of the two products and of their squares. The fourth moment of x is 3.",
        {
            "W holds second moments about zero, not about the mean.": a**2 / (s**2 + 2 * a**2),
            "The error and the instrument are not independent: E x^4 is 3.": a**2 / (s**2 + a**2),
        },
    )


@exercise(
    "pea-habit-beliefs",
    uniform(
        Phi_1=(1, 2),
        Phi_2=(2, 4),
        c_lag=(0.7, 1.2),
        theta=(0.3, 0.7),
        beta=(0.9, 0.98),
        sigma=(1.5, 3),
    ),
    kind="expression",
    see=SEVERAL,
)
def habit_beliefs(output: Any, **given: float) -> None:
    """The multiplier must satisfy the condition for capital, and c that for consumption."""
    Phi_1, Phi_2, c_lag, theta, beta, sigma = given.values()
    multiplier, consumption = parts(output, "multiplier", "consumption")
    expect(multiplier, Phi_1, "Use the first-order condition for capital.", name="The multiplier")

    def spending(marginal_utility: float) -> float:
        return float(theta * c_lag + marginal_utility ** (-1 / sigma))

    expect(
        consumption,
        spending(Phi_1 + beta * theta * Phi_2),
        "This breaks the condition for consumption, which enters utility at two dates.",
        {
            "The household knows that consuming today raises tomorrow's habit.": spending(Phi_1),
            "Tomorrow's loss of utility must be discounted.": spending(Phi_1 + theta * Phi_2),
        },
        name="Consumption",
    )


def _require_settled(
    b: Matrix,
    choose: Callable[..., Variables],
    advance: dynamics.Advance,
    outcome: dynamics.Integrand,
    start: dict[str, float],
    logs: list[str],
    seed: int,
    suspects: str,
) -> None:
    """Require that the beliefs be their own refit, on the history that they produce."""
    basis = polynomial_basis(start, 1, logs)

    def decide(states: Variables) -> Variables:
        return choose(states, *np.exp(dynamics.stacked(basis(states), states) @ b).T)

    shocks = np.random.default_rng(seed).standard_normal((10, dynamics.count_shocks(advance), 20))
    with np.errstate(all="ignore"):
        path = dynamics.run(decide, advance, start, shocks)
        today = {name: x[:-1].ravel() for name, x in path.items()}
        X = dynamics.stacked(basis(today), today)
        expected = dynamics.expectation(outcome, decide, advance, today, 2)
    require(
        np.isfinite(X).all() and np.isfinite(expected).all(),
        "These beliefs drive the economy out of its feasible range. Are the coefficients in the "
        "order of the basis, with the constant first?",
    )
    gap = max(_gap(X, y, column) for y, column in zip(expected.T, b.T, strict=True))
    advice = "That is close: check the sample, the seed, the nodes and the tolerance."
    require(
        gap < 1e-5,
        f"A refit changes your beliefs by up to {gap:.1e}. {advice if gap < 5e-4 else suspects}",
    )


def _habit(rng: np.random.Generator) -> Case:
    return uniform(theta=(0.3, 0.6))(rng) | {"seed": int(rng.integers(10_000))}


@exercise("pea-habit-solved", _habit, see=SEVERAL, trials=2)
def habit_solved(output: Any, theta: float, seed: int) -> None:
    """Both beliefs must be the best forecasts of the history that they produce."""

    def choose(now: Variables, first: Matrix, second: Matrix) -> Variables:
        x, y = (first + 0.99 * theta * second) ** -0.5, np.exp(now["z"]) * now["k"] ** 0.34
        c = x + theta * now["c_lag"]
        k_next = y + 0.9 * now["k"] - 0.36 * np.exp(now["v"]) - c
        return {"x": x, "c": c, "k_next": k_next, "value": first * (0.34 * y / now["k"] + 0.9)}

    def advance(today: Variables, e: Matrix, e_g: Matrix) -> Variables:
        z, v = 0.95 * today["z"] + 0.01 * e, 0.95 * today["v"] + 0.01 * e_g
        return {"k": today["k_next"], "c_lag": today["c"], "z": z, "v": v}

    _require_settled(
        array(output, (5, 2), "The coefficients"),
        choose,
        advance,
        lambda today, tomorrow: (0.99 * tomorrow["value"], tomorrow["x"] ** -2),
        {"k": 5.5, "c_lag": 0.88, "z": 0, "v": 0},
        ["k", "c_lag"],
        seed,
        "Check the two outcomes: the first contains beta, and the second does not.",
    )


@exercise(
    "pea-cash-conditions",
    uniform(
        lam=(2, 4),
        u=(0.02, 0.1),
        tau=(0.15, 0.35),
        k_lag=(1.1, 1.6),
        alpha=(0.3, 0.4),
        beta=(0.9, 0.98),
        theta=(0.25, 0.45),
        psi=(2, 3),
    ),
    kind="expression",
    see="A borrowing limit",
)
def cash_conditions(output: Any, **given: float) -> None:
    """The four expressions must satisfy the household's first-order conditions."""
    lam, u, tau, k_lag, alpha, beta, theta, psi = given.values()
    names = ("cash_good", "credit_good", "hours", "interest")
    cash, credit, h, R = map(number, parts(output, *names), names)
    require(close(lam * credit, 1 - theta), "The credit good's marginal utility must be lambda.")
    require(
        close(beta * R, np.exp(u)),
        "The interest rate is off. Tomorrow a unit of money is worth theta/(p*c1), which is "
        "theta/M: compare that with the same expression today.",
    )
    require(
        close(theta, R * lam * cash),
        "Cash forgoes interest, so the cash good's marginal utility must be R times lambda.",
    )
    require(
        h > 0 and close(lam * (1 - tau) * (1 - alpha) * (k_lag / h) ** alpha, psi),
        "At these hours, lambda times the wage after tax is not psi.",
    )


def _budget(balanced: bool) -> Draw:
    return lambda rng: (
        uniform(mean_tax=(0.22, 0.28))(rng)
        | {"balanced": balanced, "seed": int(rng.integers(10_000))}
    )


@exercise("pea-cash-solved", _budget(False), _budget(True), see=ALGORITHM, trials=2)
def cash_solved(output: Any, mean_tax: float, balanced: bool, seed: int) -> None:
    """The belief must be the best forecast of the history that it produces."""

    def choose(now: Variables, lam: Matrix) -> Variables:
        h = now["k"] * (0.64 * (1 - now["tau"]) * lam / 2.5) ** (1 / 0.36)
        y, cash = now["k"] ** 0.36 * h**0.64, 0.96 * 0.4 * np.exp(-now["u"]) / lam
        revenue = now["tau"] * 0.64 * y + cash * np.expm1(now["u"])
        g = revenue if balanced else 0.09 * np.exp(now["v"])
        k_next = y + 0.9 * now["k"] - cash - 0.6 / lam - g
        return {"k_next": k_next, "value": lam * (0.36 * y / now["k"] + 0.9)}

    def advance(today: Variables, e_tau: Matrix, e_u: Matrix, e_g: Matrix) -> Variables:
        tau, u, v = mean_tax + 0.01 * e_tau, 0.04 + 0.01 * e_u, 0.8 * today["v"] + 0.02 * e_g
        return {"k": today["k_next"], "tau": tau, "u": u, "v": v}

    _require_settled(
        array(output, (5,), "The coefficients")[:, None],
        choose,
        advance,
        lambda today, tomorrow: 0.96 * tomorrow["value"],
        {"k": 1.35, "tau": mean_tax, "u": 0.04, "v": 0},
        ["k"],
        seed,
        "Check the rule for purchases, and that tau and u enter the basis in levels.",
    )


@exercise(
    "pea-cash-tax-shock",
    uniform(b_tau=(0.2, 0.6), tau=(0.15, 0.35), alpha=(0.3, 0.4)),
    kind="expression",
    see=ALGORITHM,
)
def cash_tax_shock(output: Any, b_tau: float, tau: float, alpha: float) -> None:
    """Each effect must be the derivative of its equation, taken numerically."""
    step = 1e-20
    rate, lam = tau + 1j * step, np.exp(1j * step * b_tau)
    h = ((1 - rate) * lam) ** (1 / alpha)
    exact = {
        "consumption": (1 / lam, "Both goods are inversely proportional to lambda."),
        "prices": (lam, "Today's money is given, and it all buys the cash good."),
        "interest": (1 + 0j, "Which variables appear in the equation for R?"),
        "hours": (h, "The tax acts on hours twice: directly, and through lambda."),
        "revenue": (rate * h ** (1 - alpha), "The base w*h moves too: it is (1 - alpha)*y."),
    }
    for got, (name, (level, hint)) in zip(parts(output, *exact), exact.items(), strict=True):
        expect(got, np.log(level).imag / step, f"The effect on {name} is off. {hint}", name=name)
