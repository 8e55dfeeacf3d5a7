"""Names for array types, and the rescaling that keeps linear algebra blind to units."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[Any]
Matrix: TypeAlias = NDArray[Any]


def largest(values: Matrix) -> float:
    """Return the largest absolute value, or zero if there are none. It copies no large array."""
    if values.size < 10_000 or values.dtype.kind == "c":
        return abs(values).max(initial=0.0)
    return max(values.max(), -values.min())


def balance(magnitudes: Matrix) -> tuple[Vector, Vector]:
    """Return row and column factors that bring a nonnegative matrix's entries near one.

    With output in billions beside an interest rate of 0.01, rounding error in the large entries
    would swamp the small ones. A few sweeps on the logarithms undo the units, and sweeps that
    give every row and column the same sum then discount entries that are small in any units.
    The factors are powers of two, so applying them rounds nothing.
    """
    links = np.sign(magnitudes)
    logs = np.log2(magnitudes + (1 - links))
    in_row, in_column = links.sum(1), links.sum(0)
    row_counts, column_counts = np.maximum(in_row, 1), np.maximum(in_column, 1)
    averages = links / row_counts[:, None] / column_counts
    exponents = first = logs.sum(1).dot(averages) - logs.sum(0) / column_counts
    for _ in range(14):  # on small arrays, dot takes half the time of @
        exponents = first + links.dot(exponents).dot(averages)

    columns = np.exp2(exponents)
    empty_rows, empty_columns = row_counts - in_row, column_counts - in_column
    for _ in range(15):
        rows = np.reciprocal(magnitudes.dot(columns) + empty_rows)
        columns = np.reciprocal(rows.dot(magnitudes) + empty_columns)
    return np.exp2(np.rint(np.log2(rows))), np.exp2(np.rint(np.log2(columns)))
