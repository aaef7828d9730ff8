"""Each way of scoring and adding a row, against plain NumPy."""

import numba
import numpy as np
import pytest
from scipy import sparse

from wwsvm_core.training.rows import RowWork, add_row, rows_of, score_row


@numba.njit
def score_then_add(rows, i, W, classes, work):
    score_row(rows, i, W, classes, work)
    add_row(rows, i, W, classes, work)


@pytest.mark.parametrize("layout", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("k", [2, 8, 9, 17, 90])
@pytest.mark.parametrize(("dtype", "error"), [(np.float64, 1e-11), (np.float32, 1e-3)])
def test_only_the_listed_classes_move(layout, k, dtype, error):
    random, d = np.random.default_rng(k), 19
    X = np.tril(random.normal(size=(d + 1, d)), -1)  # Rows of every length, from empty to full.
    rows, work, expected = rows_of(layout(X), dtype), RowWork.sized(k, dtype), random.normal(size=(d, k))
    W = rows.new_weights(d, k, dtype)
    rows.as_matrix(W, d, k)[:] = expected
    for i, x in enumerate(X):
        for n_listed in range(1, k + 1, 1 + k // 20):
            classes, amounts = np.int32(random.permutation(k)[:n_listed]), random.normal(size=n_listed)
            work.amounts[classes] = amounts
            score_then_add(rows, i, W, classes, work)
            np.testing.assert_allclose(work.scores[classes], x @ expected[:, classes], atol=error)
            expected[:, classes] += np.outer(x, amounts)
            np.testing.assert_allclose(rows.as_matrix(W, d, k), expected, atol=error)
            assert not work.amounts.any()
