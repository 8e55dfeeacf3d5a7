"""The generalised Schur (QZ) decomposition, with the stable roots first."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.linalg import ordqz

from saddlepath.arrays import Matrix, Vector

#: A root is stable below this modulus. The margin keeps a unit root, which rounding can put on
#: either side of one, on the stable side.
STABLE_BELOW = 1 + 1e-6


@dataclass(frozen=True)
class Schur:
    """Q' A Z = S and Q' B Z = T, where a prime is the conjugate transpose.

    Q and Z are unitary, and S and T upper triangular. In the real form, S has a 2 by 2 block on
    its diagonal for each pair of complex roots. ``roots`` solve det(B - root * A) = 0 and follow
    the diagonal, on which the ``n_stable`` stable ones come first.
    """

    S: Matrix
    T: Matrix
    Q: Matrix
    Z: Matrix
    roots: Vector
    n_stable: int

    @property
    def stable(self) -> Matrix:
        """The first columns of Z, which span the points from which a stable path starts."""
        return self.Z[:, : self.n_stable]


def ordered_qz(A: Matrix, B: Matrix, form: Literal["real", "complex"] = "real") -> Schur:
    """Triangularise the system A x(t+1) = B x(t), with its stable roots first."""

    def stable(s: Vector, t: Vector) -> Vector:
        return abs(t) < STABLE_BELOW * abs(s)  # no division, since s may be zero

    S, T, s, t, Q, Z = ordqz(A, B, sort=stable, output=form)
    finite = abs(s) > 1e-12 * abs(t)
    roots = np.divide(t, s, where=finite, out=np.full(len(s), np.inf, dtype=complex))
    return Schur(S, T, Q, Z, roots, int(stable(s, t).sum()))
