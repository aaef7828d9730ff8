"""Passes of block steps over a working set: their order, their momentum, and when to end them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from wwsvm_core.jit.lanes import LANES
from wwsvm_core.support.interruption import checkpoint
from wwsvm_core.training.fast.descent import Readings, StepWork, visit_rows
from wwsvm_core.training.fast.momentum import Momentum
from wwsvm_core.training.fast.rescaling import scales_to_try
from wwsvm_core.training.fast.schedule import plan_visits
from wwsvm_core.training.fast.working_set import WorkingSet
from wwsvm_core.training.problem import Problem
from wwsvm_core.training.settings import Settings

TARGET_SHARE = 0.8
SAFE = 1  # In typical KKT violations: how far on the safe side a pair is frozen.
PUSH_COST = 20  # Momentum reads and writes all of W, so it needs passes of this many nanoseconds a weight.
CHUNK_NANOSECONDS = 1e7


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

    def __init__(self, problem: Problem, settings: Settings) -> None:
        n, _, k = problem.shape
        self.problem, self.random = problem, np.random.PCG64(settings.seed)
        self.momentum, self.work = Momentum(), StepWork.sized(k)
        self.readings = Readings(np.zeros(LANES), np.zeros(2), np.zeros(n))
        self.violation, self.scales = math.inf, scales_to_try(1.0)
        self.penalty, self.dual = 0.0, 0.0

    @abstractmethod
    def _measure_dual(self) -> None:
        """Bring `penalty` and `dual` up to date."""

    def _descend(self, target_gap: Callable[[float], float], true_gap: float) -> float:
        """Return what the passes cost, in screenings."""
        n = self.problem.shape[0]
        live_rows, visits, is_extra = np.arange(n), np.empty(2 * n, np.int64), np.empty(2 * n, bool)
        screenings = 0.0
        while screenings < self.budget:
            seed = np.uint64(self.random.random_raw())
            n_live, n_visits, n_pairs = plan_visits(
                self.pairs, self.readings.gains, live_rows, visits, is_extra, seed
            )
            live_rows, cost = live_rows[:n_live], self.effort.one_pass(n_visits, n_pairs)
            screenings += cost / self.effort.screening
            gap, target = self._one_pass(visits[:n_visits], is_extra, cost), target_gap(self.dual)
            if gap <= TARGET_SHARE * target:
                break
            # Near the target, or before the passes have cost enough beside it, a screening is wasted.
            if 3 * target < gap <= self.gap_share * true_gap and screenings > self.least_effort:
                break
        return screenings

    def _one_pass(self, visits: np.ndarray, is_extra: np.ndarray, cost: float) -> float:
        """Return an estimate of the working set's gap."""
        problem, readings = self.problem, self.readings
        pushed = self.momentum.push(self.W, self.pairs, worthwhile=cost > PUSH_COST * self.W.size)
        readings.gaps[:], readings.violations[:] = 0, 0
        data, safe = (self.rows, problem.labels, problem.norms, problem.costs), SAFE * self.violation
        size = max(1, int(len(visits) * CHUNK_NANOSECONDS / cost))
        for first in range(0, len(visits), size):
            checkpoint()
            visit_rows(
                *data,
                self.pairs,
                visits[first : first + size],
                is_extra[first : first + size],
                self.W,
                safe,
                self.scales,
                readings,
                self.work,
            )

        self.violation = math.sqrt(readings.violations[0] / max(readings.violations[1], 1))
        if pushed or not self.penalty:
            self._measure_dual()
            self.momentum.observe(self.dual)
        gap = max(float((readings.gaps + (self.scales - 1) ** 2 * self.penalty).min()), 0.0)
        self.scales = scales_to_try(gap / (gap + abs(self.dual) + 1e-300))
        return gap
