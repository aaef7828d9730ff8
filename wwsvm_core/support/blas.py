"""Keeps NumPy's products to one thread, where the other cores have work of their own."""

from contextlib import AbstractContextManager
from functools import cache

import numpy  # noqa: F401  Only libraries that are loaded can be limited.
from threadpoolctl import ThreadpoolController


@cache
def _libraries() -> ThreadpoolController:
    """Found once: the search can deadlock with a thread that is importing a compiled module."""
    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager[object]:
    """It holds for the whole process from this call on, and is undone at the end of a `with` block."""
    return _libraries().limit(limits=1, user_api="blas")
