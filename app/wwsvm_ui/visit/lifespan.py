"""What the server does by itself: it gets the solvers ready, opens a browser, and ends abandoned visits."""

import asyncio
import os
import threading
import warnings
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st

from wwsvm_core.cli.app import forbid_address_lookup
from wwsvm_core.support.blas import one_blas_thread
from wwsvm_core.support.memory import release_memory
from wwsvm_ui.visit.precompiling import precompile
from wwsvm_ui.visit.visit import MINUTES_KEPT, end_visits, hold_jobs_of_closed_tabs

TIDYING_SECONDS = 2.0
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def _keep_libraries_to_one_thread() -> None:
    """Their threads would take the cores of other jobs."""
    one_blas_thread()
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))  # for those that are loaded later


def _warm_up() -> None:
    precompile()

    import sklearn.decomposition  # noqa: F401  The preview of the data needs it, and it is slow to load.

    from wwsvm_core.training.warm_up import compile_all

    compile_all()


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
    _keep_libraries_to_one_thread()
    threading.Thread(target=_warm_up, name="wwsvm warm-up", daemon=True).start()
    if not st.get_option("server.headless"):
        threading.Thread(target=_open_browser, daemon=True).start()
    ending = asyncio.create_task(_tidy_visits())
    yield
    ending.cancel()
    end_visits(0)  # A job may have a process of its own, which Python would wait for.
