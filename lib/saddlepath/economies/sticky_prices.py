"""The New Keynesian model of chapter 23a."""

from saddlepath.model import Model


def new_keynesian() -> Model:
    """Return the nonlinear Calvo economy without capital, with a quarterly calibration.

    Utility is c^(1 - sigma)/(1 - sigma) - psi*h^(1 + chi)/(1 + chi). Inflation ``pi``
    and the interest rate ``R`` are gross, ``d`` is the dispersion of prices, and
    ``y_n`` is output under flexible prices. A ``subsidy`` on sales of 1/(epsilon - 1)
    makes the steady state efficient.

    >>> round(new_keynesian().steady_state()["mc"], 3)
    0.833
    """
    return Model(
        """
        c^(-sigma) = beta * c(+1)^(-sigma) * R/pi(+1)
        psi*h^chi = w*c^(-sigma)
        mc = w/exp(z)
        (1 + subsidy)*p_star = epsilon/(epsilon - 1) * costs/sales
        costs = c^(-sigma)*y*mc + beta*theta * pi(+1)^epsilon * costs(+1)
        sales = c^(-sigma)*y + beta*theta * pi(+1)^(epsilon - 1) * sales(+1)
        1 = (1 - theta)*p_star^(1 - epsilon) + theta*pi^(epsilon - 1)
        d = (1 - theta)*p_star^(-epsilon) + theta*pi^epsilon * d(-1)
        d*y = exp(z)*h
        c = y
        R = pi^phi_pi * (y/steady_state(y))^phi_y * exp(v)/beta
        psi*y_n^(sigma + chi) = (1 + subsidy)*(1 - 1/epsilon) * exp((1 + chi)*z)
        z = rho*z(-1) + e
        v = rho_v*v(-1) + e_v
        """,
        {"beta": 0.99, "sigma": 1.0, "chi": 1.0, "psi": 1.0}
        | {"theta": 0.75, "epsilon": 6.0, "subsidy": 0.0}
        | {"phi_pi": 1.5, "phi_y": 0.125, "rho": 0.95, "rho_v": 0.5},
        shocks={"e": 0.00712, "e_v": 0.0025},
        steady="""
            z = 0; v = 0; pi = 1; p_star = 1; d = 1; R = 1/beta
            mc = (1 + subsidy)*(epsilon - 1)/epsilon; w = mc
            y = (mc/psi)^(1/(sigma + chi)); c = y; h = y; y_n = y
            sales = y^(1 - sigma)/(1 - beta*theta); costs = mc*sales
        """,
    )
