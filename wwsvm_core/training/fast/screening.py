"""One pass over all rows and classes: it gives the true loss, and the pairs worth working on."""

from typing import NamedTuple

import numpy as np

from wwsvm_core.jit.compiling import inlined, kernel
from wwsvm_core.jit.lanes import (
    LANES,
    count_lanes,
    first_lane,
    lanes_above,
    load,
    max_of,
    maximum,
    splat,
    store,
)
from wwsvm_core.training.fast.rescaling import hinges
from wwsvm_core.training.fast.working_set import WorkingSet, put_pair
from wwsvm_core.training.iterate import Pairs
from wwsvm_core.training.problem import Problem
from wwsvm_core.training.rows import Rows
from wwsvm_core.training.scoring import score_chunks

BISECTIONS = 12


class Intake(NamedTuple):
    """Which pairs a screening takes into the working set."""

    quota: int  # the most new pairs that a row gains
    reach: float  # a class is a candidate if its margin is under 1 + reach
    scales: np.ndarray  # the multiples of W to price; empty for none


@inlined
def _count_above(scores: np.ndarray, floor: float) -> int:
    count = 0
    for line in range(0, len(scores), LANES):
        count += count_lanes(lanes_above(load(scores, line), splat(floor)))
    return count


@inlined
def _list_above(scores: np.ndarray, floor: float, found: np.ndarray) -> int:
    count = 0
    for line in range(0, len(scores), LANES):
        above = lanes_above(load(scores, line), splat(floor))
        while above:
            found[count] = line + first_lane(above)
            count += 1
            above &= above - 1
    return count


@inlined
def _cut_for_quota(scores: np.ndarray, floor: float, quota: int) -> float:
    """A score with at most `quota` above it and nearly that many, unless ties leave no such score."""
    highest = splat(floor)
    for line in range(0, len(scores), LANES):
        highest = maximum(load(scores, line), highest)
    low, high, n_above_high = floor, max_of(highest), 0
    for _ in range(BISECTIONS):
        middle = 0.5 * (low + high)
        count = _count_above(scores, middle)
        if count > quota:
            low = middle
        else:
            high, n_above_high = middle, count
        if 4 * n_above_high >= 3 * quota:
            break
    return high if n_above_high else low


@kernel
def _screen_chunk(
    chunk: np.ndarray,
    first: int,
    labels: np.ndarray,
    costs: np.ndarray,
    old: WorkingSet,
    new: WorkingSet,
    intake: Intake,
    losses: np.ndarray,
    found: np.ndarray,
) -> None:
    priced = len(intake.scales) > 0
    scales = load(intake.scales, 0) if priced else splat(1.0)
    for i in range(first, first + len(chunk)):
        scores, end, loss = chunk[i - first], new.starts[i], splat(0.0)
        own = scores[labels[i]]
        # A score of −∞ hides a class from the intake: the row's own, the padding, and those already held.
        scores[labels[i]] = -np.inf
        for j in range(len(found), len(scores)):
            scores[j] = -np.inf
        for p in range(old.starts[i], old.starts[i + 1]):
            if old.beta[p] > 0 or old.last_beta[p] > 0:
                j = old.classes[p]
                loss = loss + hinges(scales, own - scores[j])
                put_pair(new, end, j, old.beta[p], old.last_beta[p])
                scores[j] = -np.inf
                end += 1

        # The last term covers rounding, when the scores are so large that 1 is lost beside them.
        floor = own - 1.0 - intake.reach - 1e-15 * abs(own)
        n_found = intake.quota + 1
        if priced:
            n_found = _list_above(scores, floor, found)
            for j in found[:n_found]:
                loss = loss + hinges(scales, own - scores[j])
            store(losses, 0, load(losses, 0) + splat(costs[i]) * loss)
        if n_found > intake.quota:
            n_found = _list_above(scores, _cut_for_quota(scores, floor, intake.quota), found)
        for j in found[: min(n_found, intake.quota)]:
            put_pair(new, end, j, 0.0, 0.0)
            end += 1
        new.ends[i] = new.starts[i + 1] = end


def screen(
    problem: Problem, rows: Rows, W: np.ndarray, old: WorkingSet, intake: Intake
) -> tuple[WorkingSet, np.ndarray]:
    """The pairs with β > 0 together with each row's worst violators; and the loss at each scale."""
    n, _, k = problem.shape
    new, losses, found = WorkingSet.of(Pairs.none(n)), np.zeros(LANES), np.empty(k, np.int32)
    likely = len(old.beta) + n * min(intake.quota, 32)
    for first, scores in score_chunks(rows, W, k):
        used = new.starts[first]
        if (needed := used + len(scores) * k) > len(new.beta):
            new = new.with_room(used, max(needed + used, likely))
        _screen_chunk(scores, first, problem.labels, problem.costs, old, new, intake, losses, found)
    return new.trimmed(), losses
