"""Fills numba's cache from a process of its own, since compiling holds the GIL and would stall every page."""

import os
import subprocess
import sys
import threading
from contextlib import suppress

import psutil


def precompile() -> None:
    """Returns when the cache is full."""
    command = [sys.executable, "-P", __file__, str(os.getpid())]
    subprocess.run(command, stdin=subprocess.DEVNULL, check=False)


def _end_with(server: int) -> None:
    """A server that is killed cannot end this process, so the process watches the server."""
    with suppress(psutil.NoSuchProcess):
        psutil.Process(server).wait()
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_end_with, args=(int(sys.argv[1]),), daemon=True).start()
    with suppress(KeyboardInterrupt):  # Ctrl-C reaches both processes.
        from wwsvm_core.training.warm_up import compile_all, compile_all_with_kernel

        compile_all()
        compile_all_with_kernel()
