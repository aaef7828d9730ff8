"""How much work `fast` does, in counts. Its accelerations change no answer, so no other test misses them.

Rounding differs between processors and moves a count as another seed would, so each limit leaves slack.
"""

import numpy as np
import pytest
from oracles import blobs

from wwsvm_core import train
from wwsvm_core.training.fast import passes
from wwsvm_core.training.fast.effort import Effort
from wwsvm_core.training.fast.momentum import Momentum
from wwsvm_core.training.fast.solver import FastSolver

# For each acceleration, a problem that needs it: n, d and k; C; and the most pairs that may be visited.
# Over seeds the three take 94,000 to 103,000, 27,000 to 29,000, and 9,000 to 11,000.
CASES = {
    "momentum": ((600, 8, 10), 4, 180_000),
    "freezing": ((2000, 10, 5), 0.25, 38_000),
    "rescaling": ((200, 100, 10), 100, 16_000),
}


def push_nothing(momentum, W, pairs, worthwhile, push=Momentum.push):
    return push(momentum, W, pairs, worthwhile=False)


SWITCHES = {
    "momentum": (Momentum, "push", push_nothing),
    "freezing": (passes, "SAFE", np.inf),
    "rescaling": (passes, "scales_to_try", lambda _: np.ones(8)),
}


def pairs_visited(monkeypatch, X, y, C):
    counts, cost_of = [], Effort.one_pass

    def counting(effort, visits, pairs):
        counts.append(pairs)
        return cost_of(effort, visits, pairs)

    with monkeypatch.context() as patch:
        patch.setattr(Effort, "one_pass", counting)
        assert train(X, y, C).converged
    return sum(counts)


@pytest.mark.parametrize("acceleration", CASES)
def test_the_work_is_under_a_limit_that_is_missed_without(acceleration, monkeypatch):
    shape, C, limit = CASES[acceleration]
    assert pairs_visited(monkeypatch, *blobs(*shape), C) < limit
    monkeypatch.setattr(*SWITCHES[acceleration])
    assert pairs_visited(monkeypatch, *blobs(*shape), C) > limit


def test_the_average_has_a_smaller_loss_than_the_last_weights(monkeypatch):
    (X, y), primals, screen = blobs(8000, 3, 10), [], FastSolver._screen

    def primal_of(W):
        scores = X @ W[:, :3].T
        return 0.5 * np.sum(W**2) + np.maximum(0, 1 - scores[np.arange(len(y)), y, None] + scores).sum()

    def comparing(solver, W):
        primals.append((primal_of(W), primal_of(solver.W)))
        screen(solver, W)

    monkeypatch.setattr(FastSolver, "_screen", comparing)
    train(X, y)
    screened, last = np.transpose(primals[1:])
    assert (screened < last).all()
