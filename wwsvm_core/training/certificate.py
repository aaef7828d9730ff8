"""The primal and the dual as a run reports them: bounds on the optimum that hold in spite of rounding."""

import math

import numpy as np

from wwsvm_core.training.iterate import Iterate
from wwsvm_core.training.problem import Problem

EPSILON = float(np.finfo(np.float64).eps)
# Rounding is ignored while it is under this share of the primal, or this share of the gap.
SHARE_OF_PRIMAL, SHARE_OF_GAP = 1e-10, 1e-3
DUAL_DRIFT = 1e-6  # W is updated in place, so over a long run it drifts from W(β), and the dual with it.
NUMBERS_IN_BLOCK = 2**20


def certified_objectives(problem: Problem, iterate: Iterate) -> tuple[float, float]:
    """The primal and the dual over all rows. Loss that rounding may have hidden counts as loss."""
    primal, dual = float(iterate.primal), float(iterate.dual)
    ignored = max(SHARE_OF_PRIMAL * primal, SHARE_OF_GAP * (primal - dual))
    hidden = iterate.hidden
    if not problem.kernel and _quick_bound(problem, primal) > ignored:
        hidden = _hidden_loss(problem, iterate.W)
    if hidden > ignored:
        primal += hidden
    if dual > primal * (1 + DUAL_DRIFT):
        raise ArithmeticError(
            f"The dual, {dual:.9g}, is above the primal, {primal:.9g}, by more than rounding explains. "
            "No β between 0 and C can give that, so the solver is at fault."
        )
    return primal + problem.fixed_loss, min(dual, primal) + problem.fixed_loss


def _quick_bound(problem: Problem, primal: float) -> float:
    """At least `_hidden_loss`, without a pass over X: |x|·(|w_y| + |w_j|) ≤ √2‖x‖‖W‖, and ½‖W‖² ≤ primal."""
    weighted_lengths = float(np.sum(problem.costs * np.sqrt(problem.norms)))
    return 2 * EPSILON * math.sqrt(primal) * (len(problem.classes) - 1) * weighted_lengths


def _hidden_loss(problem: Problem, W: np.ndarray) -> float:
    """A margin is known to about ε times the size of its terms. That matters where it may be under 1."""
    n, _, k = problem.shape
    size = max(1, NUMBERS_IN_BLOCK // (k + problem.X.size // n))
    hidden, W_sizes = 0.0, np.abs(W)
    for first in range(0, n, size):
        block = slice(first, first + size)
        X, labels = problem.X[block], problem.labels[block]
        own = np.arange(len(labels)), labels
        scores, sizes = X @ W, abs(X) @ W_sizes
        margins, errors = scores[own][:, None] - scores, EPSILON * (sizes[own][:, None] + sizes)
        errors[own] = 0
        hidden += float(problem.costs[block] @ np.sum(errors, axis=1, where=margins - 1 <= 2 * errors))
    return hidden
