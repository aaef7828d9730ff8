"""Lets whoever started long work pause or end it, without every function passing a flag along."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_supervisor: ContextVar[Callable[[], None] | None] = ContextVar("supervisor", default=None)
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def checkpoint() -> None:
    """Long work calls this many times a second. It may block, or raise what the supervisor raises."""
    if supervisor := _supervisor.get():
        supervisor()


def warn_at_the_start(message: str) -> None:
    """Say what someone should know while they can still stop the work. It is a warning unless they listen."""
    if listener := _listener.get():
        listener(message)
    else:
        warnings.warn(message, stacklevel=3)


@contextmanager
def supervised(
    supervisor: Callable[[], None], listener: Callable[[str], None] | None = None
) -> Iterator[None]:
    """Call `supervisor` at every checkpoint that this thread passes, and `listener` with its warnings."""
    tokens = _supervisor.set(supervisor), _listener.set(listener)
    try:
        yield
    finally:
        _supervisor.reset(tokens[0])
        _listener.reset(tokens[1])
