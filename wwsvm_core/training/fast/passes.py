"""Passes of block steps over a working set: their order, their momentum, and when to end them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from wwsvm_core.jit.lanes import LANES
from wwsvm_core.training.fast.descent import Readings, StepWork, take_readings, visit_rows
from wwsvm_core.training.fast.momentum import Momentum
from wwsvm_core.training.fast.rescaling import scales_to_try
from wwsvm_core.training.fast.schedule import plan_visits
from wwsvm_core.training.fast.working_set import WorkingSet
from wwsvm_core.training.problem import Problem
from wwsvm_core.training.settings import Settings
from wwsvm_core.training.threads import pieces

SAFE = 0.7  # In typical KKT violations: how far on the safe side a pair is frozen.
PUSH_COST = 20  # Momentum reads and writes all of W, so it needs passes of this many nanoseconds a weight.
SHORTEST_PIECE, LONGEST_PIECE = 1e5, 1e7  # of a pass, in nanoseconds


class Passes(ABC):
    """What the linear solver and the kernel solver share. Each supplies the following."""

    rows: Any  # with the methods of those in rows.py
    W: np.ndarray  # what those rows are scored on, and added to
    pairs: WorkingSet
    effort: Any  # with `one_pass` and `screening`
    # Passes end once the working set's gap is under the target, or is this share of the last true gap,
    gap_share: float
    budget: float  # or once they have cost this many screenings.
    least_effort = 1.0  # in screenings
    target_share = 1.0
    pieces_wanted = 1  # in a pass that is long enough

    def __init__(self, problem: Problem, settings: Settings) -> None:
        n, _, k = problem.shape
        self.problem, self.random = problem, np.random.PCG64(settings.seed)
        self.momentum, self.work = Momentum(), StepWork.sized(k)
        self.readings = Readings(np.zeros((3, LANES)), np.zeros(n))
        self.violation, self.scales = math.inf, scales_to_try(1.0)
        self.penalty, self.dual = 0.0, 0.0
        self.estimate, self.discount = math.inf, 1.0  # the last pass's gap, and the share of it that counts

    @abstractmethod
    def _measure_dual(self) -> None:
        """Bring `penalty` and `dual` up to date."""

    def _after_steps(self, share: float) -> None:  # noqa: B027  (A solver may have nothing to do here.)
        """Called after each piece of a pass, with its share of the pass."""

    def _descend(self, target_gap: Callable[[float], float], true_gap: float) -> float:
        """Return what the passes cost, in screenings."""
        n = self.problem.shape[0]
        live_rows, visits = np.arange(n, dtype=np.uint32), np.empty(2 * n + 1, np.uint32)
        screenings = 0.0
        while screenings < self.budget:
            seed = np.uint64(self.random.random_raw())
            n_live, n_visits, n_pairs = plan_visits(self.pairs, self.readings.gains, live_rows, visits, seed)
            live_rows, cost = live_rows[:n_live], self.effort.one_pass(n_visits, n_pairs)
            screenings += cost / self.effort.screening
            self.estimate = self._one_pass(visits[:n_visits], cost)
            gap, target = self.discount * self.estimate, target_gap(self.dual)
            if gap <= self.target_share * target:
                break
            # Near the target, or before the passes have cost enough beside it, a screening is wasted.
            if 3 * target < gap <= self.gap_share * true_gap and screenings > self.least_effort:
                break
        return screenings

    def _one_pass(self, visits: np.ndarray, cost: float) -> float:
        """Return an estimate of the working set's gap."""
        problem, readings = self.problem, self.readings
        pushed = self.momentum.push(self.W, self.pairs, worthwhile=cost > PUSH_COST * self.W.size)
        data, safe = (self.rows, problem.labels, problem.norms, problem.costs), SAFE * self.violation
        n_pieces = max(cost / LONGEST_PIECE, min(cost / SHORTEST_PIECE, self.pieces_wanted), 1)
        for some in pieces(range(len(visits)), 1 + len(visits) // int(n_pieces)):
            visit_rows(*data, self.pairs, visits[some], self.W, safe, self.scales, readings, self.work)
            self._after_steps((some.stop - some.start) / len(visits))

        if pushed or not self.penalty:
            self._measure_dual()
            self.momentum.observe(self.dual)
        gap, self.violation = take_readings(readings, self.scales, self.penalty)
        self.scales = scales_to_try(gap / (gap + abs(self.dual) + 1e-300))
        return gap
