"""The three machines, fitted to the same points."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from wwsvm_core.walkthrough.general_solvers import solve_machines
from wwsvm_core.walkthrough.machines import MACHINES, Machine
from wwsvm_core.walkthrough.plane import PlaneProblem

Scorer = Callable[[np.ndarray], np.ndarray]  # From m points of the plane to their m × k scores.

# The solvers' answers are not exact.
ON_THE_MARGIN = 1e-4
TIE = 1e-6  # Of the largest score.


@dataclass(frozen=True)
class Fit:
    machine: Machine
    problem: PlaneProblem
    score: Scorer

    @property
    def wrong(self) -> np.ndarray:
        """For each point, whether another class scores as high as its own."""
        scores, y = self.score(self.problem.points), self.problem.y
        own_scores = scores[np.arange(len(y)), y, None]
        return np.sum(scores >= own_scores - TIE * np.abs(scores).max(), axis=1) > 1

    @property
    def support(self) -> np.ndarray:
        """For each point, whether it lies on its margin line or falls short of it."""
        pairs = zip(self.score(self.problem.points), self.problem.y, strict=True)
        return np.array([self.machine.shortfalls(*pair).max() > -ON_THE_MARGIN for pair in pairs])


def compare(problem: PlaneProblem) -> list[Fit]:
    weights = solve_machines(problem.X, problem.y, problem.C)
    return [
        Fit(machine, problem, partial(problem.scores, W=W))
        for machine, W in zip(MACHINES, weights, strict=True)
    ]
