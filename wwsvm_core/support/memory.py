"""Refuse work that cannot fit in memory, before any of it is allocated."""

import os

import psutil

from wwsvm_core.support.errors import InputError

LIMIT_VARIABLE = "WWSVM_MEMORY_LIMIT_MB"  # `wwsvm app --memory-limit` sets it.


def format_size(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"


def require_memory(needed: float, purpose: str, advice: str) -> None:
    """Raise unless `needed` bytes are free. `purpose` starts the sentence and should give the sizes."""
    free, limit = psutil.virtual_memory().available, 1e6 * float(os.environ.get(LIMIT_VARIABLE) or "inf")
    if needed > min(free, limit):
        bound = f"{format_size(free)} is free" if free < limit else f"the limit here is {format_size(limit)}"
        raise InputError(f"{purpose} needs about {format_size(needed)} of memory, and {bound}. {advice}")
