"""A running average of W, as a better primal point than W itself.

Where many rows share few weights, each step jolts W, and the hinges charge for every jolt. The average keeps
the progress and loses the jolts, so its gap is often a third of theirs.
"""

import numpy as np

from wwsvm_core.jit.compiling import called
from wwsvm_core.training.fast.state import State

LEAST_MEMORY, MEMORY_SHARE = 0.3, 0.06  # in passes, and as a share of the passes so far
HOPE, LEAST_DISCOUNT = 0.8, 0.3  # An average gains on W as its memory grows.
LAGGING = 1.5  # times the gap of W itself


@called
def follow(average: np.ndarray, W: np.ndarray, passes: float, state: State) -> None:
    """Call after each part of a pass. Like momentum, an average is worth its cost only where W is small."""
    if not state.moving:
        state.averaged = 0.0
        return
    memory = max(LEAST_MEMORY, MEMORY_SHARE * (state.averaged + passes)) if state.averaged else 0.0
    share, state.averaged = passes / (passes + memory), state.averaged + passes
    for p in range(len(average)):
        average[p] += share * (W[p] - average[p])


def judge_average(gap: float, target: float, state: State) -> float:
    """Passes can estimate only the gap of W itself. Return the share of it to expect of the next average."""
    if gap > LAGGING * state.estimate:
        state.averaged = 0.0  # W has settled or leapt ahead, so its past only holds the average back.
    if not state.averaged:
        return 1.0
    hope = HOPE if gap > 2 * target else 1 / HOPE  # After a near miss, hope would end each epoch at once.
    return min(max(hope * gap / (state.estimate + 1e-300), LEAST_DISCOUNT), LAGGING)
