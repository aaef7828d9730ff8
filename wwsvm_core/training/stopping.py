"""When a run has converged."""

from dataclasses import dataclass

from wwsvm_core.support.checks import positive_number
from wwsvm_core.support.errors import InputError

MAX_EPOCHS = 10_000
ROUNDING_FLOOR = 1e-12  # A tiny problem can be solved in epoch 1, and then its gap cannot decay.


@dataclass(frozen=True)
class StoppingRule:
    """An absolute `gap` if there is one; else the paper's `gap_decay`; else `tol` times the primal."""

    tol: float = 1e-3
    gap_decay: float | None = None
    gap: float | None = None

    def __post_init__(self) -> None:
        positive_number("tol", self.tol, or_zero=True)
        if self.gap_decay is not None and positive_number("gap_decay", self.gap_decay) >= 1:
            raise InputError(f"gap_decay must be under 1, such as 0.009, not {self.gap_decay}.")

    def target_gap(self, primal: float, first_gap: float) -> float:
        if self.gap is not None:
            target = self.gap
        elif self.gap_decay is not None:
            target = self.gap_decay * first_gap
        else:
            target = self.tol * primal
        return max(target, ROUNDING_FLOOR * primal)
