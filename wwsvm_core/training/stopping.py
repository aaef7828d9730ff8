"""When a run has converged."""

from dataclasses import dataclass

ROUNDING_FLOOR = 1e-12  # A tiny problem can be solved in epoch 1, and then its gap cannot decay.


@dataclass(frozen=True)
class StoppingRule:
    """An absolute `gap` if there is one; else the paper's `gap_decay`; else `tol` times the primal."""

    tol: float = 0.0
    gap_decay: float | None = None
    gap: float | None = None

    def target_gap(self, primal: float, first_gap: float) -> float:
        if self.gap is not None:
            target = self.gap
        elif self.gap_decay is not None:
            target = self.gap_decay * first_gap
        else:
            target = self.tol * primal
        return max(target, ROUNDING_FLOOR * primal)
