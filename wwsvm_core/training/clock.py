"""The clock that runs are timed on: the CPU time of the run's own thread, finely enough for a short epoch."""

import ctypes
import sys
import time
from collections.abc import Callable
from functools import cache

_THIS_THREAD = ctypes.c_void_p(-2)  # Windows' handle for whichever thread is asking


def _ticks_finely(read: Callable[[], float]) -> bool:
    """Whether it moves often in a fraction of a millisecond of work. Windows' moves every 15.6 ms."""
    readings = set()
    for _ in range(50):
        sum(range(500))
        readings.add(read())
    return len(readings) > 5


def _windows_cycle_counter() -> Callable[[], int]:
    """Counts the processor cycles that the calling thread has used."""
    query = ctypes.PyDLL("kernel32").QueryThreadCycleTime  # PyDLL keeps the GIL, so a reading never waits.

    def read() -> int:
        cycles = ctypes.c_uint64()
        query(_THIS_THREAD, ctypes.byref(cycles))
        return cycles.value

    return read


def _in_seconds(cycles: Callable[[], int]) -> Callable[[], float]:
    """The best of many short spins gives the cycles in a second, since an interruption only lowers it."""
    rates = []
    for _ in range(30):
        started, first = time.perf_counter(), cycles()
        while time.perf_counter() < started + 0.0005:
            pass
        rates.append((cycles() - first) / (time.perf_counter() - started))
    rate = max(rates)
    return lambda: cycles() / rate


@cache
def _best_timer() -> Callable[[], float]:
    if _ticks_finely(time.thread_time):
        return time.thread_time
    if sys.platform == "win32":
        return _in_seconds(_windows_cycle_counter())
    return time.perf_counter  # Some sandboxes count CPU time coarsely too. There, waiting is on the clock.


class Clock:
    """Adds up the CPU time of the `with` blocks, so waiting for the GIL or for another run is not in it."""

    def __init__(self, seconds: float = 0.0) -> None:
        self.seconds, self._now = seconds, _best_timer()

    def __enter__(self) -> None:
        self._started = self._now()

    def __exit__(self, *_: object) -> None:
        self.seconds += self._now() - self._started
