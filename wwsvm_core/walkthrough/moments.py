"""The moments of a walkthrough: the start, one for each step of the trace, and the result."""

from dataclasses import dataclass
from fractions import Fraction

from wwsvm_core.subproblem.record import Step
from wwsvm_core.subproblem.trace import Trace


@dataclass(frozen=True)
class Moment:
    t: int
    position: Fraction | None = None  # None stands for +∞.
    step: Step | None = None  # The latest step so far.
    done: bool = False

    @property
    def sets(self) -> tuple[int, int]:
        """n_u and n_m."""
        return (self.step.n_u, self.step.n_m) if self.step else (0, 0)


def list_moments(trace: Trace) -> list[Moment]:
    steps = [Moment(t, step.position, step) for t, step in enumerate(trace.steps, 1)]
    result = Moment(len(steps) + 1, trace.gamma, trace.steps[-1] if steps else None, done=True)
    return [Moment(0), *steps, result]
