"""X·W for every row and class, a chunk of rows at a time.

BLAS is not used for it: its threads would escape the run's clock, and their number can change the rounding.
"""

from collections.abc import Iterator

import numpy as np

from wwsvm_core.jit.compiling import kernel
from wwsvm_core.jit.lanes import (
    LANES,
    line_length,
    load,
    load_line,
    padded,
    padded_zeros,
    splat,
    splat_like,
    store,
    sum_of,
)
from wwsvm_core.support.interruption import checkpoint
from wwsvm_core.training.rows import DenseRows, Rows, RowWork, SparseRows, score_row

SCORES_IN_CHUNK = 2**15  # They should still be in the cache when they are read.
PRODUCTS_IN_CHUNK = 2**25  # Some tens of milliseconds between checkpoints.


def rows_in_chunk(rows: Rows, k: int) -> int:
    longest = int(rows.lengths().max(initial=1))
    return max(1, PRODUCTS_IN_CHUNK // (padded(k) * longest))


@kernel
def score_dense(X: np.ndarray, panels: np.ndarray, scores: np.ndarray) -> None:
    """Six rows by one line of classes at a time, which is as much as the vector registers hold."""
    (n, d), last, lanes = X.shape, len(X) - 1, line_length(panels)
    for panel in range(len(panels)):
        for i0 in range(0, n, 6):
            i1, i2, i3 = min(i0 + 1, last), min(i0 + 2, last), min(i0 + 3, last)
            i4, i5 = min(i0 + 4, last), min(i0 + 5, last)
            s0 = s1 = s2 = s3 = s4 = s5 = splat_like(X, 0.0)
            for f in range(d):
                w = load_line(panels, (panel * d + f) * lanes)
                s0, s1 = s0 + splat_like(X, X[i0, f]) * w, s1 + splat_like(X, X[i1, f]) * w
                s2, s3 = s2 + splat_like(X, X[i2, f]) * w, s3 + splat_like(X, X[i3, f]) * w
                s4, s5 = s4 + splat_like(X, X[i4, f]) * w, s5 + splat_like(X, X[i5, f]) * w
            for i, total in ((i0, s0), (i1, s1), (i2, s2), (i3, s3), (i4, s4), (i5, s5)):
                store(scores, i * scores.shape[1] + panel * lanes, total)


@kernel
def _score_sparse(
    rows: SparseRows, first: int, W: np.ndarray, lines: np.ndarray, work: RowWork, scores: np.ndarray
) -> None:
    """Listing one class of every line scores them all."""
    for i in range(len(scores)):
        score_row(rows, first + i, W, lines, work)
        for line in lines:
            store(scores[i], line, load(work.scores, line))


def score_chunks(rows: Rows, W: np.ndarray, k: int) -> Iterator[tuple[int, np.ndarray]]:
    """Yield each chunk's first row and its scores. They are overwritten by the next chunk."""
    n = len(rows.lengths())
    size = min(rows_in_chunk(rows, k), max(SCORES_IN_CHUNK // padded(k), 96))
    space, lines = padded_zeros(min(size, n), k), np.arange(0, k, LANES, dtype=np.int32)
    if isinstance(rows, DenseRows):
        panels = padded_zeros(len(lines), W.shape[1], LANES)
        panels[:] = W.reshape(len(lines), LANES, -1).transpose(0, 2, 1)
    else:
        work = RowWork.sized(k)
    for first in range(0, n, size):
        checkpoint()
        scores = space[: n - first]
        if isinstance(rows, DenseRows):
            score_dense(rows.values[first : first + size], panels, scores)
        else:
            _score_sparse(rows, first, W, lines, work, scores)
        yield first, scores


@kernel
def half_squared_norm(W: np.ndarray) -> float:
    """½‖W‖² of padded weights."""
    total = splat(0.0)
    for place in range(0, W.size, LANES):
        total = total + load(W, place) * load(W, place)
    return 0.5 * sum_of(total)
