"""Dense and sparse rows behind the same few operations, so that every solver is written once.

Each kind keeps the weights in the layout that suits it, padded to whole lanes: a class to a row for dense
data, a feature to a row for sparse.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload
from scipy import sparse

from wwsvm_core.jit.compiling import INLINE_OPTIONS, inlined
from wwsvm_core.jit.lanes import LANES, load, padded, padded_zeros, prefetch, splat, store, sum_of


class RowWork(NamedTuple):
    """Work space for one row at a time, indexed by class."""

    scores: np.ndarray
    amounts: np.ndarray
    lines: np.ndarray
    listed: np.ndarray

    @classmethod
    def sized(cls, k: int) -> "RowWork":
        return cls(padded_zeros(k), padded_zeros(k), np.zeros(k, np.int64), np.zeros(k, np.bool_))


@inlined
def _list_lines(classes: np.ndarray, work: RowWork) -> int:
    """List the cache lines that hold these classes. A line's eight cost no more than one."""
    n_lines = 0
    for j in classes:
        work.lines[n_lines] = j & -LANES
        n_lines += not work.listed[j & -LANES]
        work.listed[j & -LANES] = True
    for line in work.lines[:n_lines]:
        work.listed[line] = False
    return n_lines


@inlined
def take_amount(work: RowWork, j: int) -> float:
    """A repeated class gets 0 the second time."""
    amount, work.amounts[j] = work.amounts[j], 0.0
    return amount


class DenseRows(NamedTuple):
    values: np.ndarray

    def new_weights(self, d: int, k: int) -> np.ndarray:
        return padded_zeros(padded(k), d)

    def as_matrix(self, W: np.ndarray, d: int, k: int) -> np.ndarray:
        """The d × k view of W."""
        return W[:k, :d].T

    def lengths(self) -> np.ndarray:
        return np.full(len(self.values), self.values.shape[1])

    def score(self, i: int, W: np.ndarray, classes: np.ndarray, work: RowWork) -> None:
        d = self.values.shape[1]
        for j in classes:
            total = splat(0.0)
            for f in range(0, d, LANES):
                total = total + load(self.values, i * d + f) * load(W, j * d + f)
            work.scores[j] = sum_of(total)

    def add(self, i: int, W: np.ndarray, classes: np.ndarray, work: RowWork) -> None:
        d = self.values.shape[1]
        for j in classes:
            amount = splat(take_amount(work, j))
            for f in range(0, d, LANES):
                store(W, j * d + f, load(W, j * d + f) + amount * load(self.values, i * d + f))

    def fetch(self, i: int) -> None:
        d = self.values.shape[1]
        for f in range(0, min(d, 16 * LANES), LANES):
            prefetch(self.values, i * d + f)

    def fetch_weights(self, i: int, W: np.ndarray, classes: np.ndarray, work: RowWork) -> None:
        d = self.values.shape[1]
        for j in classes[:4]:
            for f in range(0, min(d, 16 * LANES), LANES):
                prefetch(W, j * d + f)


class SparseRows(NamedTuple):
    values: np.ndarray
    features: np.ndarray
    starts: np.ndarray

    def new_weights(self, d: int, k: int) -> np.ndarray:
        return padded_zeros(d, k)

    def as_matrix(self, W: np.ndarray, d: int, k: int) -> np.ndarray:
        return W[:, :k]

    def lengths(self) -> np.ndarray:
        return np.diff(self.starts)

    def score(self, i: int, W: np.ndarray, classes: np.ndarray, work: RowWork) -> None:
        if W.shape[1] == LANES:  # Up to eight classes fit one register, with no lines to list.
            total = splat(0.0)
            for p in range(np.uintp(self.starts[i]), np.uintp(self.starts[i + 1])):
                total = total + splat(self.values[p]) * load(W, self.features[p] * LANES)
            store(work.scores, 0, total)
            return
        if _are_scattered(classes, W):
            _score_scattered(self, i, W, classes, work)
            return
        lines, end = work.lines[: _list_lines(classes, work)], self.starts[i + 1]
        for line in lines:
            store(work.scores, line, splat(0.0))
        for p in range(self.starts[i], end, 4):
            places, values = _four_entries(self, p, end, W)
            coming, _ = _four_entries(self, p + 8, end, W)
            for line in lines:
                total = splat(0.0)
                for e in range(4):
                    prefetch(W, coming[e] + line)
                    total = total + splat(values[e]) * load(W, places[e] + line)
                store(work.scores, line, load(work.scores, line) + total)

    def add(self, i: int, W: np.ndarray, classes: np.ndarray, work: RowWork) -> None:
        if W.shape[1] == LANES:
            amount = load(work.amounts, 0)
            for p in range(np.uintp(self.starts[i]), np.uintp(self.starts[i + 1])):
                place = self.features[p] * LANES
                store(W, place, load(W, place) + splat(self.values[p]) * amount)
            store(work.amounts, 0, splat(0.0))
            return
        if _are_scattered(classes, W):
            _add_scattered(self, i, W, classes, work)
            return
        lines, end = work.lines[: _list_lines(classes, work)], self.starts[i + 1]
        for p in range(self.starts[i], end, 4):
            places, values = _four_entries(self, p, end, W)
            for line in lines:
                amount = load(work.amounts, line)
                for e in range(4):
                    store(W, places[e] + line, load(W, places[e] + line) + splat(values[e]) * amount)
        for line in lines:
            store(work.amounts, line, splat(0.0))

    def fetch(self, i: int) -> None:
        for p in range(self.starts[i], min(self.starts[i + 1], self.starts[i] + 16 * LANES), LANES):
            prefetch(self.values, p)
            prefetch(self.features, p)

    def fetch_weights(self, i: int, W: np.ndarray, classes: np.ndarray, work: RowWork) -> None:
        lines = work.lines[: _list_lines(classes, work)]
        for f in self.features[self.starts[i] : min(self.starts[i + 1], self.starts[i] + 16)]:
            for line in lines:
                prefetch(W, f * W.shape[1] + line)


@inlined
def _four_entries(rows: SparseRows, p: int, end: int, W: np.ndarray) -> tuple[tuple, tuple]:
    """Where in W entries p to p + 3 point, and their values. Past the row's end the values are 0."""
    at, x, width, last = rows.features, rows.values, W.shape[1], end - 1
    a, b = np.uintp(min(p, last)), np.uintp(min(p + 1, last))
    c, d = np.uintp(min(p + 2, last)), np.uintp(min(p + 3, last))
    places = at[a] * width, at[b] * width, at[c] * width, at[d] * width
    return places, (x[a], x[b] * (p + 1 < end), x[c] * (p + 2 < end), x[d] * (p + 3 < end))


@inlined
def _are_scattered(classes: np.ndarray, W: np.ndarray) -> bool:
    """With fewer classes than lines, most have a line to themselves, and its other seven would be waste."""
    return len(classes) * LANES < W.shape[1]


@inlined
def _four_classes(classes: np.ndarray, first: int) -> tuple:
    """Past the list's end, its last class is repeated."""
    last = len(classes) - 1
    a, b = classes[first], classes[min(first + 1, last)]
    c, d = classes[min(first + 2, last)], classes[min(first + 3, last)]
    return np.uintp(a), np.uintp(b), np.uintp(c), np.uintp(d)


@inlined
def _score_scattered(rows: SparseRows, i: int, W: np.ndarray, classes: np.ndarray, work: RowWork) -> None:
    for first in range(0, len(classes), 4):
        a, b, c, d = _four_classes(classes, first)
        s0 = s1 = s2 = s3 = 0.0
        for p in range(np.uintp(rows.starts[i]), np.uintp(rows.starts[i + 1])):
            f, x = np.uintp(rows.features[p]), rows.values[p]
            s0, s1, s2, s3 = s0 + x * W[f, a], s1 + x * W[f, b], s2 + x * W[f, c], s3 + x * W[f, d]
        work.scores[a], work.scores[b], work.scores[c], work.scores[d] = s0, s1, s2, s3


@inlined
def _add_scattered(rows: SparseRows, i: int, W: np.ndarray, classes: np.ndarray, work: RowWork) -> None:
    for first in range(0, len(classes), 4):
        four = a, b, c, d = _four_classes(classes, first)
        amounts = take_amount(work, a), take_amount(work, b), take_amount(work, c), take_amount(work, d)
        for p in range(np.uintp(rows.starts[i]), np.uintp(rows.starts[i + 1])):
            f, x = np.uintp(rows.features[p]), rows.values[p]
            for e in range(4):
                W[f, four[e]] += x * amounts[e]


Rows = DenseRows | SparseRows


def _for_kernels(method: str) -> Callable[..., None]:
    """Kernels cannot call methods. This function picks the method by the rows' type, as they compile."""

    def function(*arguments: Any) -> None:
        raise TypeError(f"{method} can only be called from a kernel")

    def choose(rows: Any, *_: Any) -> Any:
        return getattr(rows.instance_class, method)

    overload(function, jit_options=INLINE_OPTIONS, strict=False)(choose)
    return function


# score_row(rows, i, W, classes, work) sets work.scores[j] = w_j·x_i for the listed classes.
score_row = _for_kernels("score")
# add_row(rows, i, W, classes, work) adds work.amounts[j]·x_i to each listed w_j, and zeroes the amounts.
add_row = _for_kernels("add")
# fetch_row(rows, i) starts loading a row that will be visited soon.
fetch_row = _for_kernels("fetch")
# fetch_weights(rows, i, W, classes, work) starts loading the first weights that score_row will read.
fetch_weights = _for_kernels("fetch_weights")


def _read_only(array: np.ndarray, dtype: type) -> np.ndarray:
    """One array type, whatever came in, so that each kernel compiles once."""
    view = np.require(array, dtype, ["C", "A", "E"]).view()
    view.flags.writeable = False
    return view


def copies_memory(X: np.ndarray | sparse.csr_array, dense: bool) -> int:
    """In bytes. Rows that are held densely are copied to make them dense, and to pad them to whole lanes."""
    n, d = X.shape
    copies = sparse.issparse(X) + (d != padded(d)) if dense else 0
    return 8 * copies * n * padded(d)


def rows_of(X: np.ndarray | sparse.csr_array) -> Rows:
    """Shares X's memory where its layout allows."""
    if not isinstance(X, np.ndarray):
        return SparseRows(
            _read_only(X.data, np.float64), _read_only(X.indices, np.int32), _read_only(X.indptr, np.int64)
        )
    n, d = X.shape
    if d % LANES:
        X, narrow = padded_zeros(n, d), X
        X[:, :d] = narrow
    return DenseRows(_read_only(X, np.float64))
