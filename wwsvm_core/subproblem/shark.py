"""Shark's subproblem solver as the paper raced it: greedy coordinate descent from the current b.

g_j = 1 − (w_y − w_j)·x is how fast the dual rises with b_j, and `norm` is ‖x‖².
"""

import numpy as np
from numpy.typing import ArrayLike

from wwsvm_core.jit.compiling import inlined, kernel
from wwsvm_core.jit.lanes import (
    LANES,
    first_lane,
    lanes_above,
    load,
    max_of,
    maximum,
    padded_zeros,
    splat,
    store,
)
from wwsvm_core.support.checks import finite_vector, positive_number
from wwsvm_core.support.errors import InputError

TOLERANCE = 1e-6
STEPS_PER_CLASS = 10
WORK_ROWS = 3
_ONE_HOT = np.eye(LANES)


@inlined
def _worst_violator(
    g: np.ndarray, shift: float, may_rise: np.ndarray, may_fall: np.ndarray, violation: np.ndarray
) -> tuple[int, float]:
    """Take `shift` from every g, then find the first of the largest violations."""
    worst = splat(0.0)
    for j in range(0, len(g), LANES):
        slope = load(g, j) - splat(shift)
        size = maximum(slope * load(may_rise, j), slope * load(may_fall, j))
        store(g, j, slope)
        store(violation, j, size)
        worst = maximum(size, worst)
    largest = max_of(worst)
    if largest >= TOLERANCE:
        for j in range(0, len(g), LANES):
            lane = first_lane(~lanes_above(splat(largest), load(violation, j)))
            if lane < LANES:
                return j + lane, largest
    return 0, 0.0


@inlined
def _add_at(values: np.ndarray, j: int, amount: float) -> None:
    """values[j] += amount. Loading a group of lanes just after storing to one of them alone would stall."""
    first = j & -LANES
    store(values, first, load(values, first) + splat(amount) * load(_ONE_HOT, (j - first) * LANES))


@kernel
def shark_block(g: np.ndarray, norm: float, C: float, b: np.ndarray, work: np.ndarray, limit: int) -> int:
    """Improve b in place, keeping g in step, and return how many steps that took.

    g is a view of a padded array. `work` is padded too, with WORK_ROWS rows that are zero past len(g).
    """
    may_rise, may_fall, violation = work[0], work[1], work[2]
    for j in range(len(g)):
        may_rise[j] = 1.0 if b[j] < C else 0.0
        may_fall[j] = -1.0 if b[j] > 0 else 0.0

    shift, step_size, steps = 0.0, 0.5 / norm, 0
    while True:
        j, size = _worst_violator(g, shift, may_rise, may_fall, violation)
        if size < TOLERANCE or steps == limit:
            return steps
        moved_to = min(max(b[j] + g[j] * step_size, 0.0), C)
        shift = (moved_to - b[j]) * norm
        _add_at(g, j, -shift)
        _add_at(may_rise, j, (moved_to < C) - may_rise[j])
        _add_at(may_fall, j, -1.0 * (moved_to > 0) - may_fall[j])
        b[j] = moved_to
        steps += 1


def shark_path(v: ArrayLike, C: float, start: ArrayLike | None = None) -> np.ndarray:
    """Every iterate of the greedy solver on ½ b'(I + 11')b − v'b, one a row, the start first."""
    v, C = finite_vector("v", v), positive_number("C", C)
    b = np.zeros_like(v) if start is None else finite_vector("start", start)
    if b.shape != v.shape or b.min() < 0 or b.max() > C:
        raise InputError(f"The start must have {len(v)} values, each between 0 and C = {C:g}.")
    g, work = padded_zeros(len(v))[: len(v)], padded_zeros(WORK_ROWS, len(v))
    g[:] = v - b - b.sum()
    path = [b.copy()]
    while len(path) <= STEPS_PER_CLASS * (len(v) + 1) and shark_block(g, 1.0, C, b, work, 1):
        path.append(b.copy())
    return np.array(path)
