"""An epoch: passes over the working set, then one screening that certifies them and renews the set."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from wwsvm_core.jit.lanes import LANES, padded
from wwsvm_core.support.interruption import checkpoint
from wwsvm_core.support.matrices import Matrix
from wwsvm_core.training.clock import Clock
from wwsvm_core.training.fast.descent import Readings, StepWork, visit_rows
from wwsvm_core.training.fast.effort import Effort
from wwsvm_core.training.fast.momentum import Momentum
from wwsvm_core.training.fast.rescaling import scales_to_try
from wwsvm_core.training.fast.schedule import plan_visits
from wwsvm_core.training.fast.screening import Intake, screen
from wwsvm_core.training.fast.working_set import BYTES_PER_PAIR, WorkingSet
from wwsvm_core.training.iterate import Iterate, Pairs, Start, weights_of
from wwsvm_core.training.problem import Problem
from wwsvm_core.training.rows import rows_of
from wwsvm_core.training.scoring import half_squared_norm
from wwsvm_core.training.settings import Settings

# Passes end once the working set's gap is under the target, or is this share of the last true gap,
TARGET_SHARE, GAP_SHARE = 0.8, 0.1
# or once they have cost this many screenings. The first working set is only a guess, so it gets less.
BUDGET, FIRST_BUDGET = 12, 0.5
# In typical KKT violations: how far on the safe side a pair is frozen, and how near a screening takes it in.
SAFE, REACH = 1, 6
MOST_REACH = 0.2
PUSH_COST = 20  # Momentum reads and writes all of W, so it needs passes of this many nanoseconds a weight.
CHUNK_NANOSECONDS = 1e7


def _first_quota(k: int) -> int:
    return max(8, math.isqrt(k) * 3 // 4)


class FastSolver:
    """Everything that it does is on its clock, the screenings included."""

    def __init__(self, problem: Problem, start: Start | None, settings: Settings, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        n, _, k = problem.shape
        with clock:
            dense = self.runs_dense(problem)
            X = problem.X.toarray() if dense and not isinstance(problem.X, np.ndarray) else problem.X
            self.rows = rows_of(X)
            self.effort = Effort(n, k, float(self.rows.lengths().sum()) / max(n, 1), dense)
            self.random = np.random.PCG64(settings.seed)
            self.momentum, self.work = Momentum(), StepWork.sized(k)
            self.readings = Readings(np.zeros(LANES), np.zeros(2), np.zeros(n))
            self.quota, self.violation, self.scales = _first_quota(k), math.inf, scales_to_try(1.0)
            self.budget = BUDGET if start else FIRST_BUDGET

            pairs = start.pairs if start else Pairs.none(n)
            self.W = weights_of(problem, self.rows, pairs)
            self.best = Iterate.untrained(problem)
            self.spare_W = np.empty(self.best.W.shape)
            self.penalty, self.dual = 0.0, 0.0
            if start:
                self.pairs = WorkingSet.of(pairs)
                self._measure_dual()
                self._screen(self._in_layout(start.W))
            else:
                self.pairs = self._guess_pairs(X)

    @staticmethod
    def runs_dense(problem: Problem) -> bool:
        """Rows that are at least half full take hardly more memory when dense, and are quicker."""
        return isinstance(problem.X, np.ndarray) or 2 * problem.X.nnz >= math.prod(problem.X.shape)

    @staticmethod
    def memory_needed(n: int, d: int, k: int) -> int:
        """W four times (live, a pass ago, the best, and the next best) and two working sets."""
        return 32 * padded(d) * padded(k) + n * (100 + 3 * BYTES_PER_PAIR * min(k, _first_quota(k)))

    def run_epoch(self, epoch: int, target_gap: Callable[[float], float]) -> Iterate:
        with self.clock:
            self._descend(target_gap)
            self._measure_dual()
            self._screen(self.W)
            self.budget = BUDGET
        return self.best

    def _in_layout(self, matrix: np.ndarray) -> np.ndarray:
        W = self.rows.new_weights(*matrix.shape)
        self.rows.as_matrix(W, *matrix.shape)[:] = matrix
        return W

    def _guess_pairs(self, X: Matrix) -> WorkingSet:
        """At W = 0 all classes tie. Take those whose mean direction is nearest to the row's."""
        problem, effort, (n, _, k) = self.problem, self.effort, self.problem.shape
        if n * effort.visit(k - 1) <= n * effort.visit(self.quota) + effort.screening:
            return WorkingSet.of_every_pair(problem.labels, k)
        lengths = np.sqrt(problem.norms)
        sums = sparse.csc_array((1 / lengths, problem.labels, np.arange(n + 1)), shape=(k, n)) @ X
        means = sums.toarray() if sparse.issparse(sums) else sums
        means /= np.sqrt(np.einsum("ij,ij->i", means, means))[:, None] + 1e-300
        intake = Intake(self.quota, 2 * float(lengths.max()), np.zeros(0))
        return screen(problem, self.rows, self._in_layout(means.T), WorkingSet.of(Pairs.none(n)), intake)[0]

    def _descend(self, target_gap: Callable[[float], float]) -> None:
        n = self.problem.shape[0]
        live_rows, visits = np.arange(n), np.empty(2 * n, np.int64)
        true_gap, screenings = self.best.primal - self.best.dual, 0.0
        while screenings < self.budget:
            seed = np.uint64(self.random.random_raw())
            n_live, n_visits, n_pairs = plan_visits(self.pairs, self.readings.gains, live_rows, visits, seed)
            live_rows, cost = live_rows[:n_live], self.effort.one_pass(n_visits, n_pairs)
            screenings += cost / self.effort.screening
            gap, target = self._one_pass(visits[:n_visits], cost), target_gap(self.dual)
            if gap <= TARGET_SHARE * target:
                return
            # Near the target, or before the passes have cost as much as it would, a screening is wasted.
            if 3 * target < gap <= GAP_SHARE * true_gap and screenings > 1:
                return

    def _one_pass(self, visits: np.ndarray, cost: float) -> float:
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

    def _measure_dual(self) -> None:
        self.penalty = half_squared_norm(self.W)
        self.dual = float(self.pairs.beta.sum()) - self.penalty

    def _screen(self, W: np.ndarray) -> None:
        """Keep the best β and the best multiple of any W so far: a certificate may pair any two."""
        _, d, k = self.problem.shape
        if self.dual > self.best.dual:
            self.best = replace(self.best, pairs=self.pairs.snapshot(), dual=self.dual)
        self.quota = min(2 * self.quota, k)
        intake = Intake(self.quota, min(REACH * self.violation, MOST_REACH), self.scales)
        self.pairs, losses = screen(self.problem, self.rows, W, self.pairs, intake)
        primals = losses + self.scales**2 * (self.penalty if W is self.W else half_squared_norm(W))
        if primals.min() < self.best.primal:
            # Fresh memory for a large W costs as much as several passes, so two arrays take turns.
            scaled, self.spare_W = self.spare_W, self.best.W
            np.multiply(self.rows.as_matrix(W, d, k), self.scales[primals.argmin()], out=scaled)
            self.best = replace(self.best, W=scaled, primal=primals.min())
