"""What to say at each moment of a sweep, as HTML. The player and the worked answers share it."""

from dataclasses import dataclass

from wwsvm_core.subproblem.exact import Writer
from wwsvm_core.subproblem.record import Step
from wwsvm_core.subproblem.trace import Trace
from wwsvm_core.walkthrough.moments import Moment

N_U, N_M = "n<sub>u</sub>", "n<sub>m</sub>"
HAT = '<span class="hat">γ̂</span>'


@dataclass(frozen=True)
class CheckWords:
    claim: str
    inequality: str
    if_held: str
    if_failed: str  # {v} is the entry that is compared.
    if_idle: str


CHECKS = (
    CheckWords(
        "Those at C belong there",
        f"v⟨{N_U}⟩ ≥ {HAT} + C",
        "Even the smallest of them, {v}, reaches the top of the candidate’s window.",
        "{v} is held at C, but the candidate would give it less.",
        "Nothing is at C.",
    ),
    CheckWords(
        "The middle stays under C",
        f"v⟨{N_U}+1⟩ ≤ {HAT} + C",
        "Even its largest, {v}, gets no more than C.",
        "The candidate would give {v} more than C, so it has yet to exit.",
        "The middle is empty.",
    ),
    CheckWords(
        "The middle stays over 0",
        f"v⟨{N_U}+{N_M}⟩ ≥ {HAT}",
        "Even its smallest, {v}, gets no less than 0.",
        "The candidate would give {v} less than 0.",
        "The middle is empty.",
    ),
    CheckWords(
        "Those at 0 belong there",
        f"v⟨{N_U}+{N_M}+1⟩ ≤ {HAT}",
        "Even the largest of them, {v}, does not rise above the candidate.",
        "{v} is held at 0 but lies above the candidate, so it has yet to enter.",
        "Nothing is left at 0.",
    ),
)


def entry_name(index: int) -> str:
    return f"v<sub>{index + 1}</sub>"


def explain_checks(trace: Trace, step: Step) -> list[str]:
    ranks = (step.n_u, step.n_u + 1, step.n_u + step.n_m, step.n_u + step.n_m + 1)
    return [
        words.if_idle
        if check.holds is None
        else (words.if_held if check.holds else words.if_failed).format(v=entry_name(trace.order[rank - 1]))
        for words, check, rank in zip(CHECKS, step.checks, ranks, strict=True)
    ]


def candidate_sum(trace: Trace, step: Step, write: Writer) -> str:
    return f"({write(trace.C)} · {step.n_u} + {write(step.S)}) / ({step.n_m} + 1)"


def headline(trace: Trace, moment: Moment, write: Writer) -> str:
    step = moment.step
    if moment.done and step is None:
        return "<b>Halt.</b> No entry of v is positive, so there is no event: γ = 0 and b = 0."
    if step is None:
        return "<b>Start.</b> γ is above every bar, so every b<sub>j</sub> is 0. Step forwards to lower it."
    if moment.done:
        return (
            f"<b>Halt.</b> The window moves to the accepted candidate, γ = {HAT} = {write(trace.gamma)}. "
            "Each b<sub>j</sub> is the part of its bar inside the window, and these parts add up to γ."
        )
    name, b = entry_name(step.index), f"b<sub>{step.index + 1}</sub>"
    if step.event == "entry":
        event = (
            f"<b>Entry at γ = {write(step.position)}.</b> The window’s floor meets {name}, so {b} leaves 0."
        )
    else:
        event = (
            f"<b>Exit at γ = {write(step.position)}.</b> The window’s top meets {name}, so {b} sticks at C."
        )
    failed = sum(check.holds is False for check in step.checks)
    verdict = (
        f"fails {failed} check{'s' if failed > 1 else ''}: go on" if failed else "passes every check: halt"
    )
    candidate = f"the candidate {HAT} = {write(step.candidate)}"
    return f"{event} With these sets γ would have to be {candidate}, which {verdict}."
