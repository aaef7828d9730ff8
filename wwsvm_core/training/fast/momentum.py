"""Nesterov's momentum from pass to pass, against the hundreds of passes in which β creeps one way.

β and W are pushed on together, so W = W(β) still holds. The push may take β out of its box: the pass
that follows solves every live block exactly, which brings it back.
"""

import numpy as np

from wwsvm_core.jit.compiling import kernel
from wwsvm_core.training.fast.working_set import WorkingSet

RAMP = 6
MOST_MOMENTUM = 0.9999


@kernel
def _push(now: np.ndarray, last: np.ndarray, momentum: float) -> None:
    for p in range(len(now)):
        now[p], last[p] = now[p] + momentum * (now[p] - last[p]), now[p]


class Momentum:
    def __init__(self) -> None:
        self._last_W: np.ndarray | None = None
        self._streak = 0.0
        self._last_dual = -np.inf

    def push(self, W: np.ndarray, pairs: WorkingSet, worthwhile: bool) -> bool:
        """Call before each pass. True means that the pass's dual should be handed to `observe`."""
        self._streak += 1
        if not worthwhile or self._last_W is None:
            self._last_W = W.copy() if worthwhile else None
            pairs.last_beta[:] = pairs.beta
        else:
            run_up = max(self._streak - 1, 0.0)
            momentum = min(run_up / (run_up + RAMP), MOST_MOMENTUM)
            _push(W.ravel(), self._last_W.ravel(), momentum)
            _push(pairs.beta, pairs.last_beta, momentum)
        return self.moving

    @property
    def moving(self) -> bool:
        return self._last_W is not None

    def carry_over(self, last_W: np.ndarray) -> None:
        """Go on with a W of another layout. `last_W` belongs to the new working set's `last_beta`."""
        self._last_W = last_W

    def observe(self, dual: float) -> None:
        if dual < self._last_dual:
            self._streak /= 2
        self._last_dual = dual
