"""The working set's part of the Gram matrix, as one block for each class.

A row has an entry for its own class and for each of its live pairs. A change in one entry moves the scores
of that class alone, and only the rows with an entry in that class need to see it.
"""

from typing import NamedTuple

import numpy as np

from wwsvm_core.jit.compiling import kernel
from wwsvm_core.jit.lanes import LANES, load, prefetch, splat, store
from wwsvm_core.support.interruption import checkpoint
from wwsvm_core.training.fast.working_set import WorkingSet
from wwsvm_core.training.kernel.cache import RowCache
from wwsvm_core.training.rows import RowWork, add_row, take_amount

ROWS_AT_ONCE = 256


class BlockRows(NamedTuple):
    """Rows whose "weights" are the scores of the entries, class after class."""

    values: np.ndarray  # the blocks, one after another
    starts: np.ndarray  # where each row's entries begin
    classes: np.ndarray  # each entry's class,
    places: np.ndarray  # its place among the scores,
    offsets: np.ndarray  # and where its row of that class's block begins
    class_starts: np.ndarray  # where each class's scores begin

    def score(self, i: int, W: np.ndarray, classes: np.ndarray, work: RowWork) -> None:
        for e in range(self.starts[i], self.starts[i + 1]):
            work.scores[self.classes[e]] = W[self.places[e]]

    def add(self, i: int, W: np.ndarray, classes: np.ndarray, work: RowWork) -> None:
        for e in range(self.starts[i], self.starts[i + 1]):
            j = self.classes[e]
            amount = take_amount(work, j)
            if amount != 0:
                shift = self.offsets[e] - self.class_starts[j]
                for c in range(self.class_starts[j], self.class_starts[j + 1], LANES):
                    store(W, c, load(W, c) + splat(amount) * load(self.values, shift + c))

    def fetch(self, i: int) -> None:
        for e in range(self.starts[i], self.starts[i + 1]):
            for c in range(0, 8 * LANES, 2 * LANES):
                prefetch(self.values, self.offsets[e] + c)

    def fetch_weights(self, i: int, W: np.ndarray, classes: np.ndarray, work: RowWork) -> None:
        pass


@kernel
def _gather(
    cached: np.ndarray, slot_of: np.ndarray, rows: np.ndarray, members: np.ndarray, blocks: BlockRows
) -> None:
    """members[place] is the row whose score is there. Row by row, so that each is read from memory once."""
    for i in rows:
        source = cached[slot_of[i]]
        for e in range(blocks.starts[i], blocks.starts[i + 1]):
            j = blocks.classes[e]
            columns = members[blocks.class_starts[j] : blocks.class_starts[j + 1]]
            target = blocks.values[blocks.offsets[e] :]
            for c in range(np.uintp(len(columns))):
                target[c] = source[columns[c]]


@kernel
def entry_coefficients(
    blocks: BlockRows, rows: np.ndarray, labels: np.ndarray, pairs: WorkingSet, A: np.ndarray, work: RowWork
) -> None:
    """What the working set's β adds to A, laid out like the scores."""
    for i in rows:
        for p in range(pairs.starts[i], pairs.starts[i + 1]):
            work.amounts[pairs.classes[p]] = -pairs.beta[p]
            work.amounts[labels[i]] += pairs.beta[p]
        for e in range(blocks.starts[i], blocks.starts[i + 1]):
            A[blocks.places[e]] = take_amount(work, blocks.classes[e])


@kernel
def add_entries(blocks: BlockRows, rows: np.ndarray, A: np.ndarray, W: np.ndarray, work: RowWork) -> None:
    """Add to the scores W those that the entries' coefficients A give."""
    for i in rows:
        for e in range(blocks.starts[i], blocks.starts[i + 1]):
            work.amounts[blocks.classes[e]] = A[blocks.places[e]]
        add_row(blocks, i, W, blocks.classes[blocks.starts[i] : blocks.starts[i + 1]], work)


def block_widths(counts: np.ndarray) -> np.ndarray:
    return -(-counts // LANES) * LANES


class Blocks:
    def __init__(self, rows: np.ndarray, entries: np.ndarray, cache: RowCache, space: np.ndarray) -> None:
        """entries[r, j] says whether rows[r] has an entry in class j. The rows are in rising order."""
        k = entries.shape[1]
        row, self.classes = np.nonzero(entries)
        self.entry_rows, counts = rows[row], np.bincount(self.classes, minlength=k)
        widths = block_widths(counts)
        class_starts, block_starts = _starts(widths), _starts(counts * widths)
        ranks = np.empty(len(row), np.int64)
        ranks[np.argsort(self.classes, kind="stable")] = np.arange(len(row))
        ranks -= _starts(counts)[self.classes]

        self.places = class_starts[self.classes] + ranks
        offsets = block_starts[self.classes] + ranks * widths[self.classes]
        starts = _starts(np.bincount(self.entry_rows, minlength=cache.gram.n))
        self.rows = BlockRows(
            space, starts, self.classes.astype(np.int32), self.places, offsets, class_starts
        )
        self.size = int(block_starts[-1])

        members = np.zeros(class_starts[-1], np.uint32)  # The padding repeats row 0, and is never read back.
        members[self.places] = self.entry_rows
        if cache.hold(rows):
            for top in range(0, len(rows), ROWS_AT_ONCE):
                checkpoint()
                _gather(cache.values, cache.slot_of, rows[top : top + ROWS_AT_ONCE], members, self.rows)
            return
        for j in np.flatnonzero(counts):
            block = space[block_starts[j] : block_starts[j + 1]].reshape(counts[j], widths[j])
            every_row = np.arange(counts[j])
            cache.gram.among(members[class_starts[j] :][: counts[j]]).fill(every_row, block, every_row)


def _starts(lengths: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(lengths)])
