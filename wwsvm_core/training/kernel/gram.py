"""Entries of the Gram matrix K, a tile at a time: the rows' products, and then the kernel of each.

All arithmetic is in float64. BLAS is not used, for the reasons in scoring.py.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from wwsvm_core.jit.compiling import inlined, kernel
from wwsvm_core.jit.lanes import LANES, load, maximum, minimum, padded, padded_zeros, splat, store, two_to_the
from wwsvm_core.model.kernels import Kernel, in_best_form, squared_lengths
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.interruption import checkpoint
from wwsvm_core.support.matrices import Matrix
from wwsvm_core.training.rows import SparseRows, rows_of
from wwsvm_core.training.scoring import PRODUCTS_IN_CHUNK, score_dense

EPSILON = float(np.finfo(np.float64).eps)
TILE_ROWS, TILE_COLUMNS = 48, 1000  # A tile stays in the core's own cache.
LEAST_EXPONENT = -100.0  # Smaller powers of 2 change no score, and would be slow as float32.
MOST_ERROR = 1e-6  # relative, in an entry


class Formula(NamedTuple):
    """With t = slope·x·z + term(x) + term(z), an entry is t to this degree, or 2^t if the degree is 0."""

    slope: float
    degree: int
    constant: float = 0.0  # added to a power of t


@inlined
def _power(base: Any, degree: int) -> Any:
    power = splat(1.0)
    while degree:
        if degree & 1:
            power = power * base
        base, degree = base * base, degree >> 1
    return power


@kernel
def _apply_formula(
    formula: Formula,
    products: np.ndarray,
    row_terms: np.ndarray,
    column_terms: np.ndarray,
    out: np.ndarray,
    slots: np.ndarray,
    first: int,
) -> None:
    """Row r of the products goes to row slots[r] of `out`, from its column `first` on."""
    slope = splat(formula.slope)
    for r in range(len(slots)):
        source, target, own = products[r], out[slots[r]], splat(row_terms[r])
        if formula.degree:
            for c in range(0, len(column_terms), LANES):
                t = slope * load(source, c) + (own + load(column_terms, c))
                store(target, first + c, _power(t, formula.degree) + splat(formula.constant))
        else:
            for c in range(0, len(column_terms), LANES):
                t = slope * load(source, c) + (own + load(column_terms, c))
                store(target, first + c, two_to_the(minimum(maximum(t, splat(LEAST_EXPONENT)), splat(0.0))))


@kernel
def _sparse_products(rows: SparseRows, chosen: np.ndarray, by_feature: SparseRows, out: np.ndarray) -> None:
    """Only the rows that share a feature with a chosen row are touched."""
    for r, i in enumerate(chosen):
        products = out[r]
        for c in range(0, len(products), LANES):
            store(products, c, splat(0.0))
        for p in range(rows.starts[i], rows.starts[i + 1]):
            f, x = rows.features[p], rows.values[p]
            for q in range(np.uintp(by_feature.starts[f]), np.uintp(by_feature.starts[f + 1])):
                products[np.uintp(by_feature.features[q])] += x * by_feature.values[q]


@kernel
def add_rows(
    values: np.ndarray,
    slots: np.ndarray,
    start: int,
    width: int,
    amounts: np.ndarray,
    F: np.ndarray,
    first: int,
    listed: np.ndarray,
) -> None:
    """F[j, first:][:width] += Σ amounts[r, j]·values[slots[r], start:][:width], four rows at a time."""
    for j in range(amounts.shape[1]):
        count, scores = 0, F[j]
        for r in range(len(slots)):
            listed[count] = r
            count += amounts[r, j] != 0
        for p in range(0, count - 3, 4):
            r0, r1, r2, r3 = listed[p], listed[p + 1], listed[p + 2], listed[p + 3]
            k0, k1, k2, k3 = values[slots[r0]], values[slots[r1]], values[slots[r2]], values[slots[r3]]
            a0, a1, a2, a3 = amounts[r0, j], amounts[r1, j], amounts[r2, j], amounts[r3, j]
            for c in range(0, width, LANES):
                total = load(scores, first + c) + splat(a0) * load(k0, start + c)
                total = total + splat(a1) * load(k1, start + c) + splat(a2) * load(k2, start + c)
                store(scores, first + c, total + splat(a3) * load(k3, start + c))
        for r in listed[count - count % 4 : count]:
            row, amount = values[slots[r]], splat(amounts[r, j])
            for c in range(0, width, LANES):
                store(scores, first + c, load(scores, first + c) + amount * load(row, start + c))


class Gram:
    """K among some rows. It is never held: each call computes the entries that it needs."""

    def __init__(self, X: Matrix, terms: np.ndarray, formula: Formula, error: float) -> None:
        self.X, self.formula, self.n = X, formula, X.shape[0]
        self.error = error  # relative, in an entry
        self.terms = padded_zeros(self.n)
        self.terms[: self.n] = terms

    @classmethod
    def of(cls, X: Matrix, kernel: Kernel) -> "Gram":
        X = in_best_form(X)
        if (centre := kernel.centre_of(X)) is not None:
            X = X - centre
        if not isinstance(X, np.ndarray):  # Of millions of columns, few may be in use.
            used, places = np.unique(X.indices, return_inverse=True)
            X = sparse.csr_array((X.data, places, X.indptr), shape=(X.shape[0], len(used)))
        if kernel.name == "poly":
            terms = np.full(X.shape[0], kernel.coef0 / 2)
            formula = Formula(kernel.gamma, kernel.degree, kernel.constant)
            return cls(X, terms, formula, EPSILON * kernel.degree)
        lengths = squared_lengths(X)
        if (error := EPSILON * (1 + 2 * kernel.gamma * float(lengths.max()))) > MOST_ERROR:
            raise InputError(
                f"The width (gamma) {kernel.gamma:g} is too large for rows of length "
                f"{math.sqrt(lengths.max()):.3g}: rounding would spoil the kernel. "
                'Scale the columns, or use the width "scale".'
            )
        rate = kernel.gamma / math.log(2)
        return cls(X, -rate * lengths, Formula(2 * rate, 0), error)

    def among(self, rows: np.ndarray) -> "Gram":
        return Gram(self.X[rows], self.terms[rows], self.formula, self.error)

    def fill(self, rows: np.ndarray, out: np.ndarray, slots: np.ndarray) -> None:
        """Write these rows of K into those rows of `out`."""
        for part, first, products, row_terms, column_terms in self._tiles(rows):
            _apply_formula(self.formula, products, row_terms, column_terms, out, slots[part], first)

    def spread(self, rows: np.ndarray, amounts: np.ndarray, F: np.ndarray) -> None:
        """F[j] += Σ amounts[r, j]·K[rows[r]], for every class j."""
        in_place, listed = np.arange(TILE_ROWS), np.empty(TILE_ROWS, np.int64)
        for part, first, tile, row_terms, column_terms in self._tiles(rows):
            slots = in_place[: len(row_terms)]
            _apply_formula(self.formula, tile, row_terms, column_terms, tile, slots, 0)
            add_rows(tile, slots, 0, len(column_terms), amounts[part], F, first, listed)

    def _tiles(self, rows: np.ndarray) -> Iterator[tuple[slice, int, np.ndarray, np.ndarray, np.ndarray]]:
        """Which of the rows, the first column, the products (until the next tile), and both sides' terms."""
        if isinstance(self.X, np.ndarray):
            height = TILE_ROWS
            width = min(TILE_COLUMNS, padded(PRODUCTS_IN_CHUNK // (height * self.X.shape[1]) + 1))
        else:
            height, width = min(max(TILE_ROWS * TILE_COLUMNS // max(self.n, 1), 8), TILE_ROWS), padded(self.n)
        tile = padded_zeros(min(height, len(rows)), min(width, self.n))
        for top in range(0, len(rows), height):
            part = slice(top, top + height)
            chosen = rows[part]
            X, row_terms = self.X[chosen] if isinstance(self.X, np.ndarray) else None, self.terms[chosen]
            for first in range(0, self.n, width):
                checkpoint()
                if X is None:
                    _sparse_products(self._sparse_rows, chosen, self._by_feature, tile)
                else:
                    score_dense(X, self._panels[first // LANES : (first + width) // LANES], tile)
                yield part, first, tile, row_terms, self.terms[first : first + width]

    @cached_property
    def _panels(self) -> np.ndarray:
        """The rows eight at a time, feature by feature."""
        panels = padded_zeros(padded(self.n) // LANES, self.X.shape[1], LANES)
        for lane in range(LANES):
            rows = self.X[lane::LANES]
            panels[: len(rows), :, lane] = rows
        return panels

    @cached_property
    def _sparse_rows(self) -> SparseRows:
        return rows_of(self.X)

    @cached_property
    def _by_feature(self) -> SparseRows:
        return rows_of(self.X.T.tocsr())

    @cached_property
    def entry_cost(self) -> float:
        """Roughly, in nanoseconds."""
        if isinstance(self.X, np.ndarray):
            return 1 + 0.045 * self.X.shape[1]
        return 1.2 + float(np.square(np.bincount(self.X.indices) / max(self.n, 1)).sum())
