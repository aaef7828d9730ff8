"""The (row, class) pairs in play. β is stored for these alone."""

from typing import NamedTuple

import numpy as np

from wwsvm_core.jit.compiling import inlined
from wwsvm_core.support.memory import require_memory
from wwsvm_core.training.iterate import Pairs

BYTES_PER_PAIR = 20


class WorkingSet(NamedTuple):
    """Row i's pairs begin at starts[i]. Those from ends[i] on are frozen until the next screening."""

    beta: np.ndarray
    last_beta: np.ndarray  # β a pass ago, for the momentum
    classes: np.ndarray
    starts: np.ndarray
    ends: np.ndarray

    @classmethod
    def of(cls, pairs: Pairs) -> "WorkingSet":
        return cls(pairs.beta, pairs.beta.copy(), pairs.classes, pairs.starts, pairs.starts[1:].copy())

    @classmethod
    def of_every_pair(cls, labels: np.ndarray, k: int) -> "WorkingSet":
        j, n = np.arange(k - 1, dtype=np.int32), len(labels)
        classes = (j + (j >= labels[:, None])).ravel()
        return cls.of(Pairs(np.zeros(len(classes)), classes, np.arange(n + 1, dtype=np.int64) * (k - 1)))

    def trimmed(self) -> "WorkingSet":
        used = self.starts[-1]
        return WorkingSet(
            self.beta[:used], self.last_beta[:used], self.classes[:used], self.starts, self.ends
        )

    def with_room(self, used: int, room: int) -> "WorkingSet":
        """A copy of the first `used` pairs in longer arrays. Memory that is never touched costs nothing."""
        purpose = f"A working set of {room:,} (row, class) pairs"
        if room > 2**22:  # Asking the system takes longer than screening a small problem.
            require_memory(room * BYTES_PER_PAIR, purpose, "A larger C leaves fewer pairs in play.")
        grown = WorkingSet(np.empty(room), np.empty(room), np.empty(room, np.int32), self.starts, self.ends)
        for new, old in zip(grown[:3], self[:3], strict=True):
            new[:used] = old[:used]
        return grown

    def snapshot(self) -> Pairs:
        held = np.flatnonzero(self.beta > 0)
        return Pairs(self.beta[held], self.classes[held], np.searchsorted(held, self.starts))


@inlined
def put_pair(pairs: WorkingSet, p: int, j: int, beta: float, last_beta: float) -> None:
    pairs.classes[p], pairs.beta[p], pairs.last_beta[p] = j, beta, last_beta


@inlined
def freeze_pair(pairs: WorkingSet, i: int, p: int) -> None:
    """Swap a pair that has stopped moving with row i's last live one."""
    last = pairs.ends[i] - 1
    j, beta = pairs.classes[p], pairs.beta[p]
    put_pair(pairs, p, pairs.classes[last], pairs.beta[last], pairs.last_beta[last])
    put_pair(pairs, last, j, beta, beta)
    pairs.ends[i] = last
