"""Names for array types, and the rescaling that keeps linear algebra blind to units."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[Any]
Matrix: TypeAlias = NDArray[Any]


def balance(magnitudes: Matrix) -> tuple[Vector, Vector]:
    """Return row and column factors that bring a nonnegative matrix's entries near one.

    With output in billions beside an interest rate of 0.01, rounding error in the large entries
    would swamp the small ones. A few sweeps on the logarithms undo the units, and sweeps that
    give every row and column the same sum then discount entries that are small in any units.
    The factors are powers of two, so applying them rounds nothing.
    """
    present = magnitudes > 0
    logs = np.log2(magnitudes, where=present, out=np.zeros(magnitudes.shape))
    links = present.astype(float)
    row_logs, row_counts = logs.sum(1), np.maximum(links.sum(1), 1)
    column_logs, column_counts = logs.sum(0), np.maximum(links.sum(0), 1)
    exponents = np.zeros(magnitudes.shape[1])
    for _ in range(15):
        exponents = -(column_logs - (row_logs + links @ exponents) / row_counts @ links)
        exponents /= column_counts

    columns = np.exp2(exponents)
    empty_rows, empty_columns = ~present.any(1), ~present.any(0)
    for _ in range(15):
        rows = 1 / (magnitudes @ columns + empty_rows)
        columns = 1 / (rows @ magnitudes + empty_columns)
    return np.exp2(np.round(np.log2(rows))), np.exp2(np.round(np.log2(columns)))
