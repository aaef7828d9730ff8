"""The arithmetic of a kernel model: a row's scores are Σ K(x, z)·a over the support vectors z."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from wwsvm_core.model.kernels import Kernel, in_best_form, squared_lengths
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.interruption import checkpoint
from wwsvm_core.support.matrices import Matrix, as_matrix

ENTRIES_IN_BLOCK = 2**18  # They are written once and read twice, so they should stay in the cache.
LEAST_ROWS, MOST_ROWS = 32, 4096


class NoWeights(InputError, AttributeError):
    """An AttributeError too, so that `hasattr(estimator, "coef_")` is false."""


@dataclass(frozen=True, eq=False)
class SupportVectors:
    kernel: Kernel
    vectors: Matrix  # s × d
    coefficients: np.ndarray  # s × k
    rows: np.ndarray  # each vector's position among the training rows

    @property
    def W(self) -> np.ndarray:
        raise NoWeights(
            f"A model with the kernel {self.kernel.name!r} has no weights by feature. "
            f"It scores a row by comparing it with {len(self.rows):,} support vectors."
        )

    @property
    def intercept(self) -> np.ndarray:
        return self.kernel.constant * self.coefficients.sum(axis=0)

    @property
    def features(self) -> int:
        return self.vectors.shape[1]

    @property
    def half_squared_norm(self) -> float:
        """The primal's penalty."""
        blocks = self.score_blocks(self.vectors)
        return sum(float(np.sum(scores * self.coefficients[rows])) for rows, scores in blocks) / 2

    def score_blocks(self, X: Matrix) -> Iterator[tuple[slice, np.ndarray]]:
        """Some rows at a time, so that their kernel values against every vector need never be held."""
        X = as_matrix(X) if X.shape[0] else X
        size = min(max(ENTRIES_IN_BLOCK // max(len(self.rows), 1), LEAST_ROWS), MOST_ROWS)
        kernel_rows, intercept = _KernelRows(self.kernel, self.vectors), self.intercept
        for first in range(0, X.shape[0], size):
            checkpoint()
            rows = slice(first, first + size)
            with np.errstate(over="ignore", invalid="ignore"):
                scores = kernel_rows.of(X[rows]) @ self.coefficients + intercept
            if not np.isfinite(scores).all():
                raise InputError("Some rows are so large that their kernel values overflow.")
            yield rows, scores


class _KernelRows:
    """K between any rows and the vectors, by one matrix product and one function of its entries."""

    def __init__(self, kernel: Kernel, vectors: Matrix) -> None:
        vectors = in_best_form(vectors)
        self.kernel, self.centre = kernel, kernel.centre_of(vectors)
        self.vectors = vectors if self.centre is None else vectors - self.centre

    def of(self, X: Matrix) -> np.ndarray:
        kernel = self.kernel
        if self.centre is not None:
            X = (X if isinstance(X, np.ndarray) else X.toarray()) - self.centre
        if kernel.name == "poly":
            return _power(self._products(X * kernel.gamma) + kernel.coef0, kernel.degree)
        exponents = self._products(X * (2 * kernel.gamma))
        exponents -= self._lengths
        exponents -= kernel.gamma * squared_lengths(X)[:, None]
        return np.exp(exponents, out=exponents)

    @cached_property
    def _lengths(self) -> np.ndarray:
        return self.kernel.gamma * squared_lengths(self.vectors)

    @cached_property
    def _products(self) -> Callable[[Matrix], np.ndarray]:
        if isinstance(self.vectors, np.ndarray):
            return lambda X: (X if isinstance(X, np.ndarray) else X.toarray()) @ self.vectors.T
        by_feature = self.vectors.T.tocsr()
        return lambda X: (sparse.csr_array(X) @ by_feature).toarray()


def _power(base: np.ndarray, degree: int) -> np.ndarray:
    """By squaring, since NumPy's own power takes ten times as long."""
    if degree == 1:
        return base
    half = _power(base, degree // 2)
    return half * half * base if degree % 2 else half * half
