"""The RBF kernel on a few points, as ordinary features, so that no solver needs to know of it."""

import numpy as np
from scipy.linalg import lapack, solve_triangular
from scipy.spatial.distance import cdist

_ROUNDING = 1e-12  # Of the Gram matrix's entries, which are at most 1.


def rbf(points: np.ndarray, others: np.ndarray, width: float) -> np.ndarray:
    """exp(−(distance / width)²) for every pair. The library's `gamma` is 1 / width²."""
    return np.asarray(np.exp(-cdist(points, others, "sqeuclidean") / width**2))


class RbfFeatures:
    """The rows of X have the kernel's values as their dot products: X is the Gram matrix's Cholesky factor.

    A point that repeats others, to within rounding, adds no column. The rest are the `anchors`.
    """

    def __init__(self, points: np.ndarray, width: float):
        factor, pivots, rank, _ = lapack.dpstrf(rbf(points, points, width), tol=_ROUNDING, lower=True)
        factor, order = np.tril(factor)[:, :rank], pivots - 1
        self.X = factor[np.argsort(order)]
        self.width, self.anchors, self._of_anchors = width, points[order[:rank]], factor[:rank]

    def scores(self, points: np.ndarray, W: np.ndarray) -> np.ndarray:
        """At any points, the scores of weights that were trained on X."""
        amounts = solve_triangular(self._of_anchors.T, W)
        return np.asarray(rbf(points, self.anchors, self.width) @ amounts)
