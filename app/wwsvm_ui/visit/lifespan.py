"""What the server does by itself: it gets the solvers ready, opens a browser, and ends abandoned visits."""

import asyncio
import subprocess
import sys
import threading
import warnings
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st

from wwsvm_core.cli.app import forbid_address_lookup
from wwsvm_core.support.memory import release_memory
from wwsvm_ui.visit.visit import MINUTES_KEPT, end_visits, hold_jobs_of_closed_tabs

TIDYING_SECONDS = 2.0
_COMPILE = "from wwsvm_core.training import run; run.compile_all(); run.compile_all_with_kernel()"


def _warm_up() -> None:
    # Compiling holds the GIL, and would stall every page. So another process fills numba's cache first.
    subprocess.run([sys.executable, "-c", _COMPILE], stdin=subprocess.DEVNULL, check=False)

    import sklearn.decomposition  # noqa: F401  The preview of the data needs it, and it is slow to load.
    from threadpoolctl import threadpool_limits

    from wwsvm_core.training.run import compile_all

    compile_all()
    threadpool_limits(1)  # A job has one core. Threads of BLAS would take those of the others.


def _open_browser() -> None:
    address = st.get_option("server.address") or "localhost"
    host = "localhost" if address == "0.0.0.0" or ":" in address else address
    webbrowser.open(f"http://{host}:{st.get_option('server.port')}/{st.get_option('server.baseUrlPath')}")


async def _tidy_visits() -> None:
    tidy = False
    while True:
        await asyncio.sleep(TIDYING_SECONDS)
        hold_jobs_of_closed_tabs()
        if tidy:  # One round late, so that the visits' jobs have let go of their data.
            release_memory()
        tidy = end_visits(MINUTES_KEPT) > 0


@asynccontextmanager
async def lifespan(app: object) -> AsyncIterator[None]:
    forbid_address_lookup()  # Also when started by `streamlit run`.
    warnings.filterwarnings("ignore", ".* did not converge by epoch")  # The page says so.
    threading.Thread(target=_warm_up, name="wwsvm warm-up", daemon=True).start()
    if not st.get_option("server.headless"):
        threading.Thread(target=_open_browser, daemon=True).start()
    ending = asyncio.create_task(_tidy_visits())
    yield
    ending.cancel()
    end_visits(0)  # A job may have a process of its own, which Python would wait for.
