"""Random linear systems, built backwards from their solutions."""

import numpy as np
from hypothesis import strategies as st
from scipy.linalg import block_diag

STABLE_BLOCKS = [
    [[0.5]],
    [[0.0]],
    [[-0.9]],
    [[1.0]],
    [[0.6, -0.6], [0.6, 0.6]],
    [[0.9, 1], [0, 0.9]],
]
# The inverses of the explosive blocks, so that zero stands for an infinite root.
EXPLOSIVE_BLOCKS = [[[0.0]], [[0.8]], [[-0.5]], [[0.3, -0.6], [0.6, 0.3]], [[0, 1], [0, 0]]]


@st.composite
def solved_systems(draw):
    """Build A and B backwards from their solution: s(+1) = P s, and u - F s = G (u - F s)(+1)."""
    P = block_diag(*draw(st.lists(st.sampled_from(STABLE_BLOCKS), min_size=1, max_size=3)))
    G = block_diag(*draw(st.lists(st.sampled_from(EXPLOSIVE_BLOCKS), min_size=1, max_size=3)))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    n, m = len(P), len(G)
    F = rng.normal(size=(m, n))
    gap = np.block([[np.eye(n), np.zeros((n, m))], [-F, np.eye(m)]])
    mix = np.linalg.qr(rng.normal(size=(n + m, n + m)))[0]
    return mix @ block_diag(np.eye(n), G) @ gap, mix @ block_diag(P, np.eye(m)) @ gap, F, P
