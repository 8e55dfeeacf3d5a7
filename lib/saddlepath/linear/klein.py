"""Klein's method: the stable solution of A E x(t+1) = B x(t), whether or not A has an inverse."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from saddlepath.arrays import Matrix, Vector, balance
from saddlepath.errors import ConvergenceError, ModelError
from saddlepath.linear import diagnosis
from saddlepath.linear.qz import Schur, ordered_qz


@dataclass(frozen=True)
class LinearRule:
    """The solution u(t) = F s(t) and E s(t+1) = P s(t), for states s and jump variables u.

    ``roots`` holds every root of the system, smallest in modulus first.
    """

    F: Matrix
    P: Matrix
    roots: Vector


def stable_rule(schur: Schur) -> LinearRule:
    """Read the solution off a decomposition that has one stable root for each state."""
    n = schur.n_stable
    Z11, Z21 = schur.Z[:n, :n], schur.Z[n:, :n]
    S11, T11 = schur.S[:n, :n], schur.T[:n, :n]

    Z11_inverse = np.linalg.inv(Z11)
    F = Z21 @ Z11_inverse
    P = Z11 @ np.linalg.solve(S11, T11) @ Z11_inverse
    return LinearRule(F.real, P.real, schur.roots)


def klein(
    A: ArrayLike,
    B: ArrayLike,
    n_states: int,
    *,
    names: Sequence[str] | None = None,
    form: Literal["real", "complex"] = "real",
) -> LinearRule:
    """Solve A E x(t+1) = B x(t) for the one path that does not explode.

    Parameters
    ----------
    A, B : (n, n) arrays
        One row for each equation. A may be singular.
    n_states : int
        The first ``n_states`` entries of x are predetermined; the others may jump.
    names : n strings, optional
        What an error calls the entries of x.
    form : "real" or "complex"
        The arithmetic of the decomposition. Both give the same real solution.

    Raises
    ------
    IndeterminacyError, NoStableSolutionError, RankError
        When there are too many stable roots, too few, or the wrong ones.
    ModelError
        When the equations are not independent.
    """
    A, B, names = diagnosis.checked_system(A, B, n_states, names)
    if form not in ("real", "complex"):
        raise ModelError(f"form must be 'real' or 'complex', not {form!r}.")
    rows, units = balance(abs(A) + abs(B))
    A, B = rows[:, None] * A * units, rows[:, None] * B * units
    diagnosis.require_independent_equations(A, B, names)
    try:
        schur = ordered_qz(A, B, form)
    except (ValueError, np.linalg.LinAlgError) as error:
        raise ConvergenceError(
            "The QZ decomposition cannot separate the stable roots from the others: the system "
            f"is too close to one with dependent equations. {diagnosis.CHAPTER}"
        ) from error
    diagnosis.require_saddle_path(schur, n_states, names)
    rule = stable_rule(schur)

    path = np.vstack([np.eye(n_states), rule.F])  # x(t) as a function of s(t)
    diagnosis.require_equal(A @ path @ rule.P, B @ path)
    state_units, jump_units = units[:n_states], units[n_states:]
    return LinearRule(
        F=jump_units[:, None] * rule.F / state_units,
        P=state_units[:, None] * rule.P / state_units,
        roots=diagnosis.by_modulus(rule.roots),
    )
