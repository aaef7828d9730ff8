"""Refuse work that cannot fit in memory, before any of it is allocated."""

import gc
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

from wwsvm_core.support.container import free_in_container
from wwsvm_core.support.errors import InputError

LIMIT_VARIABLE = "WWSVM_MEMORY_LIMIT_MB"  # `wwsvm app --memory-limit` sets it.
BUDGET_VARIABLE = "WWSVM_MEMORY_BUDGET_MB"  # for the whole process, from `wwsvm app --memory-budget`
_TOO_SMALL_TO_REFUSE = 5e6
_SURELY_FREE = 2e7
_SHARE_TO_PLAN_WITH = 0.9  # The rest is for what the estimates miss.

_reservations: list[float] = []


class OverBudget(InputError):
    """The memory is in use for others, so the same work may fit later."""


def format_size(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"


def memory_allowed() -> float:
    """The most bytes that one piece of work may take."""
    return min(_free_and_limit())


def memory_to_spare() -> float:
    """The same, and no more than is left of a server's budget."""
    return min(memory_allowed(), _SHARE_TO_PLAN_WITH * _budget() - _in_use())


def _budget() -> float:
    return 1e6 * float(os.environ.get(BUDGET_VARIABLE) or "inf")


def _free_and_limit() -> tuple[float, float]:
    free = min(psutil.virtual_memory().available, free_in_container())
    return free, _limit()


def _limit() -> float:
    return 1e6 * float(os.environ.get(LIMIT_VARIABLE) or "inf")


def require_memory(needed: float, purpose: str, advice: str) -> None:
    """Raise unless `needed` bytes are free. `purpose` starts the sentence and should give the sizes."""
    # For a small need, asking the system would take a good part of the work's own time.
    free, limit = _free_and_limit() if needed > _SURELY_FREE else (math.inf, _limit())
    if needed > min(free, limit):
        bound = f"{format_size(free)} is free" if free < limit else f"the limit here is {format_size(limit)}"
        raise InputError(f"{purpose} needs about {format_size(needed)} of memory, and {bound}. {advice}")
    require_budget(needed, purpose, _SHARE_TO_PLAN_WITH)


def require_budget(needed: float, purpose: str, share: float) -> None:
    """Raise unless `needed` bytes, with all that is in use, stay within this share of a server's budget."""
    budget = _budget()
    if needed > _TOO_SMALL_TO_REFUSE and budget < math.inf and _in_use() + needed > share * budget:
        release_memory()
        if (used := _in_use()) + needed > share * budget:
            raise OverBudget(
                f"{purpose} needs about {format_size(needed)} of memory. The server is using "
                f"{format_size(used)} of its {format_size(budget)}, and keeps some for the runs under way. "
                "Try again when others have finished."
            )


def _in_use() -> float:
    return float(psutil.Process().memory_info().rss + sum(_reservations))


@contextmanager
def memory_reserved(needed: float, purpose: str, advice: str) -> Iterator[None]:
    """For memory that fills slowly, such as an upload's. Others count it as used from the start."""
    require_memory(needed, purpose, advice)
    _reservations.append(needed)
    try:
        yield
    finally:
        _reservations.remove(needed)


def release_memory() -> None:
    gc.collect()
    if pyarrow := sys.modules.get("pyarrow"):
        pyarrow.default_memory_pool().release_unused()
