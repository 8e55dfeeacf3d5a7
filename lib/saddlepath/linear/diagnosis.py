"""What can be wrong with a linear system, and which variables are to blame."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from saddlepath.arrays import Matrix, Vector
from saddlepath.errors import (
    ConvergenceError,
    IndeterminacyError,
    ModelError,
    NoStableSolutionError,
    RankError,
    counted,
    listing,
)
from saddlepath.linear.qz import Schur

CHAPTER = "See chapter 10, 'Klein's method'."
_RANK_TOLERANCE = 1e-10


def checked_system(
    A: ArrayLike, B: ArrayLike, n_states: int, names: Sequence[str] | None
) -> tuple[Matrix, Matrix, Sequence[str]]:
    """Return A and B as square arrays of the same size, and a name for each column."""
    A, B = _square("A", A), _square("B", B)
    if A.shape != B.shape:
        raise ModelError(f"A and B must have the same shape, not {A.shape} and {B.shape}.")
    if not isinstance(n_states, Integral) or not 0 <= n_states <= len(A):
        raise ModelError(f"n_states must be a whole number from 0 to {len(A)}, not {n_states!r}.")
    if names is not None and len(names) != len(A):
        raise ModelError(f"There are {counted(len(names), 'name')} for {len(A)} variables.")
    return A, B, [f"x[{i}]" for i in range(len(A))] if names is None else names


def _square(name: str, values: ArrayLike) -> Matrix:
    try:
        if np.iscomplexobj(values):
            raise TypeError
        matrix = np.atleast_2d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        raise ModelError(f"{name} must be a matrix of real numbers.") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ModelError(f"{name} must be a square matrix, but has shape {matrix.shape}.")
    if not np.isfinite(matrix).all():
        raise ModelError(f"{name} has an entry that is NaN or infinite.")
    return matrix


def require_independent_equations(A: Matrix, B: Matrix, names: Sequence[str]) -> None:
    """Refuse a system in which det(B - root * A) is zero whatever the root.

    A polynomial that is not identically zero has few roots, so trying two odd points settles it.
    """
    for point in (-1.1071487177, 0.8660254037 + 0.6180339887j):
        strengths = np.linalg.svd(B - point * A, compute_uv=False)
        if strengths[-1] > 1e-13 * strengths[0]:
            return
    left, _, right = np.linalg.svd(B - point * A)
    equations = _involved(left[:, -1:], [str(i + 1) for i in range(len(A))])
    fault = (
        f"equation {equations[0]} says nothing"
        if len(equations) == 1
        else f"one of equations {listing(equations)} follows from the others"
    )
    raise ModelError(
        f"The equations are not independent: to first order, {fault}, which leaves "
        f"{listing(_involved(right[-1:].T, names))} undetermined. A common cause is to keep "
        f"every budget constraint as well as every market-clearing condition. {CHAPTER}"
    )


def require_saddle_path(schur: Schur, n_states: int, names: Sequence[str]) -> None:
    """Refuse a system unless one stable path, and only one, starts from each value of the states.

    The first columns of Z span the stable paths, and their rows for the states form Z11. A state
    outside the range of Z11 must explode. A path in its null space leaves the states where they
    are, so that nothing pins it down.
    """
    Z11, Z21 = schur.Z[:n_states, : schur.n_stable], schur.Z[n_states:, : schur.n_stable]
    left, strengths, right = np.linalg.svd(Z11)
    rank = int((strengths > _RANK_TOLERANCE).sum())
    if rank == n_states == schur.n_stable:
        return

    explosive = _involved(left[:, rank:], names[:n_states])
    free = _involved(Z21 @ right[rank:].conj().T, names[n_states:])
    roots = by_modulus(schur.roots)
    count = f"{counted(schur.n_stable, 'stable root')} for {counted(n_states, 'state')}"
    evidence = f"{_describe(roots)} {CHAPTER}"
    if schur.n_stable < n_states:
        raise NoStableSolutionError(
            f"There is no stable solution: the system has {count}. A disturbance to "
            f"{listing(explosive)} grows for ever, and no jump variable can offset it. Look for a "
            f"persistence above one, a wrong sign, or a lag that should not be there. {evidence}",
            roots,
            explosive,
        )
    if explosive:
        raise RankError(
            f"The rank condition fails. The system has {count}, but an explosive root belongs to "
            f"{listing(explosive)}, which cannot jump, and a stable one to {listing(free)}, which "
            f"no state pins down. Check the dates and signs in their equations. {evidence}",
            roots,
            [*explosive, *free],
        )
    raise IndeterminacyError(
        f"There are infinitely many stable solutions: the system has {count}. Expectations alone "
        f"can move {listing(free)}. The cause may be economic, such as a policy rule that responds "
        f"too weakly. {evidence}",
        roots,
        free,
    )


def require_equal(left: Matrix, right: Matrix) -> None:
    """Refuse a solution unless it makes the two sides of the (balanced) equations agree."""
    scale = max(1.0, abs(right).max(initial=0.0))
    error = abs(left - right).max(initial=0.0) / scale
    if not error < 1e-7:
        raise ConvergenceError(
            f"The computed solution misses the equations by {error:.1e} of their size. The "
            f"system is too close to a failure of the rank condition to be solved. {CHAPTER}"
        )


def by_modulus(roots: Vector) -> Vector:
    """Sort roots from the smallest to the largest, as real numbers if none is complex."""
    roots = np.where(abs(roots.imag) < 1e-12, roots.real, roots)
    roots = roots[np.lexsort((roots.imag, abs(roots).round(10)))]
    return roots if roots.imag.any() else roots.real


def _involved(directions: Matrix, names: Sequence[str]) -> list[str]:
    """Name the rows in which some column of ``directions`` is more than rounding error."""
    weights = np.linalg.norm(directions, axis=1)
    large = weights > 1e-7 * weights.max(initial=0.0)
    return list(dict.fromkeys(name for name, keep in zip(names, large, strict=True) if keep))


def _describe(roots: Vector) -> str:
    """List the finite roots; of many, those nearest to the unit circle, which decide the count."""
    finite = roots[np.isfinite(roots)]
    nearest = finite[np.sort(np.argsort(abs(abs(finite) - 1))[:8])]
    shown = [
        f"{r.real:.4f}{r.imag:+.4f}i (modulus {abs(r):.4f})" if r.imag else f"{r.real:.4f}"
        for r in nearest
    ]
    which = "Finite roots" if len(finite) == len(nearest) else "Roots nearest to one in modulus"
    doubt = (abs(abs(finite) - 1) < 1e-3).sum() >= 3
    warning = " Rounding may have split a repeated unit root." if doubt else ""
    return f"{which}: {listing(shown)}.{warning}"
