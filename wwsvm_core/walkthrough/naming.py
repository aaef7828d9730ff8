"""How a subproblem is named, in a heading and in a file's name."""

from wwsvm_core.subproblem.exact import write_decimal, write_in_full
from wwsvm_core.subproblem.trace import Trace

_ENTRIES_IN_A_FILE_NAME = 6


def state_problem(trace: Trace, decimals: bool, most: int | None = None) -> str:
    """v and C, with no more than `most` entries of v."""
    entries = [write_in_full(value, decimals) for value in trace.v[:most]]
    if left_out := len(trace.v) - len(entries):
        entries.append(f"and {left_out:,} more")
    return f"v = ({', '.join(entries)}), C = {write_in_full(trace.C, decimals)}".replace("-", "−")


def file_stem(kind: str, trace: Trace, decimals: bool) -> str:
    """Such as sweep-trace_v_3_2.2_C_0.6_fractions."""
    words = [f"sweep-{kind}", "v", *map(write_decimal, trace.v[:_ENTRIES_IN_A_FILE_NAME])]
    if len(trace.v) > _ENTRIES_IN_A_FILE_NAME:
        words.append(f"and_{len(trace.v) - _ENTRIES_IN_A_FILE_NAME}_more")
    words += ["C", write_decimal(trace.C), "decimals" if decimals else "fractions"]
    return "_".join(words).replace("…", "").replace("−", "-")
