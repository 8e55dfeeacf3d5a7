"""Find the best choice in every state of a grid: by trying them all, or by using monotonicity.

Values are arrays with a row for each state of the chain and a column for each point of the grid.
"""

from collections.abc import Callable

import numpy as np

from saddlepath.arrays import Matrix

#: The reward at a chain state, a grid point and a choice, all given as arrays of positions.
Reward = Callable[[Matrix, Matrix, Matrix], Matrix]


def exhaustive(rewards: Matrix, future: Matrix) -> Matrix:
    """Try every choice, given rewards[chain state, grid point, choice]."""
    return np.array(
        [(table + ahead).argmax(axis=1) for table, ahead in zip(rewards, future, strict=True)]
    )


def monotone(reward: Reward, future: Matrix) -> Matrix:
    """Halve the grid again and again: a point's choice lies between those of its neighbours."""
    m, n = future.shape
    policy = np.zeros((m, n + 2), dtype=int)  # with an imaginary point beyond each end
    policy[:, -1] = n - 1
    left, right = np.array([0]), np.array([n + 1])
    while len(left):
        middle = (left + right) // 2
        policy[:, middle] = best_between(
            reward, future, middle - 1, policy[:, left], policy[:, right]
        )
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])
        left, right = left[right - left > 1], right[right - left > 1]
    return policy[:, 1:-1]


def best_between(
    reward: Reward, future: Matrix, points: Matrix, low: Matrix, high: Matrix
) -> Matrix:
    """Return the best choice from low to high, for each chain state and each of the points."""
    counts = (high - low + 1).ravel()
    starts = counts.cumsum() - counts  # all the ranges, laid end to end
    owner = np.repeat(np.arange(len(counts)), counts)
    choice = np.arange(len(owner)) + np.repeat(low.ravel() - starts, counts)
    z, point = np.divmod(owner, len(points))

    totals = reward(z, points[point], choice) + future[z, choice]
    winners = totals == np.repeat(np.maximum.reduceat(totals, starts), counts)
    return np.minimum.reduceat(np.where(winners, choice, future.shape[1]), starts).reshape(
        low.shape
    )
