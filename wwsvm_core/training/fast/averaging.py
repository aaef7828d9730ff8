"""A running average of W, as a better primal point than W itself.

Where many rows share few weights, each step jolts W, and the hinges charge for every jolt. The average keeps
the progress and loses the jolts, so its gap is often a third of theirs.
"""

import numpy as np

from wwsvm_core.jit.compiling import kernel
from wwsvm_core.jit.lanes import padded_zeros

LEAST_MEMORY, MEMORY_SHARE = 0.3, 0.06  # in passes, and as a share of the passes so far
HOPE, LEAST_DISCOUNT = 0.8, 0.3  # An average gains on W as its memory grows.


@kernel
def _move_towards(average: np.ndarray, W: np.ndarray, share: float) -> None:
    for p in range(len(W)):
        average[p] += share * (W[p] - average[p])


class Average:
    def __init__(self, W: np.ndarray) -> None:
        self.W, self._passes = padded_zeros(*W.shape, dtype=W.dtype), 0.0
        self.W[:] = W

    def follow(self, W: np.ndarray, passes: float) -> None:
        """Call after this many more passes, which may be a part of one."""
        self._passes += passes
        memory = max(LEAST_MEMORY, MEMORY_SHARE * self._passes)
        _move_towards(self.W.ravel(), W.ravel(), passes / (passes + memory))


def discount_after(gap: float, estimate: float) -> float:
    """Passes can estimate only the gap of W itself. This share of it is expected of the next average."""
    return min(max(HOPE * gap / (estimate + 1e-300), LEAST_DISCOUNT), 1.0)
