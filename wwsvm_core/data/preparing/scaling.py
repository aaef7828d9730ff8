"""What each numeric column is filled with and divided by.

These are the figures of scikit-learn's scalers, whose import would take longer than reading and fitting
a small table.
"""

from typing import Any

import numpy as np
from scipy import sparse

from wwsvm_core.support.matrices import Matrix

_EPSILON = np.finfo(np.float64).eps


def column_means(numbers: Matrix) -> np.ndarray:
    """Of the values that are there, or 0 if there are none."""
    totals: Any
    if isinstance(numbers, np.ndarray):
        totals, gaps = np.nansum(numbers, axis=0, dtype=np.float64), np.isnan(numbers).sum(axis=0)
    else:
        missing, width = np.isnan(numbers.data), numbers.shape[1]
        totals = np.bincount(numbers.indices[~missing], numbers.data[~missing], width)
        gaps = np.bincount(numbers.indices[missing], minlength=width)
    return totals / np.maximum(numbers.shape[0] - gaps, 1)


def column_deviations(numbers: np.ndarray, means: np.ndarray) -> np.ndarray:
    """Standard deviations. That of a column which varies only by rounding is taken as 1."""
    offsets = numbers - means
    missing = np.isnan(offsets)
    offsets[missing] = 0
    counts = np.maximum(len(numbers) - missing.sum(axis=0), 1)
    error_of_mean = offsets.sum(axis=0) ** 2 / counts
    variances = (np.square(offsets, out=offsets).sum(axis=0) - error_of_mean) / counts
    return np.sqrt(np.where(variances > (counts * means * _EPSILON) ** 2, variances, 1.0))


def largest_magnitudes(numbers: Matrix) -> np.ndarray:
    """That of a column of zeros, or of next to nothing, is taken as 1."""
    entries, largest = sparse.csr_matrix(numbers), np.zeros(numbers.shape[1])
    np.fmax.at(largest, entries.indices, np.abs(entries.data))
    return np.where(largest < 10 * _EPSILON, 1.0, largest)
