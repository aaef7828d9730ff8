"""A visitor's jobs: one for each page, ended when the visitor leaves, and shown as they go."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import joblib
import streamlit as st
from threadpoolctl import threadpool_limits

from wwsvm_ui.visit.jobs import Cores, Job, Value
from wwsvm_ui.widgets.messages import escape_markdown

POLL_SECONDS = 0.3


@st.cache_resource(show_spinner=False)
def _cores() -> Cores:
    threadpool_limits(1)  # A job has one core. Threads of BLAS would take those of the others.
    warnings.filterwarnings("ignore", ".* did not converge by epoch")  # The page says so.
    return Cores(joblib.cpu_count())


def _cancel_all(jobs: dict[str, Job[Any]]) -> None:
    for job in jobs.values():
        job.cancel()


@st.cache_resource(scope="session", on_release=_cancel_all, show_spinner=False)
def _visitors_jobs() -> dict[str, Job[Any]]:
    return {}


def start_job(page: str, work: Callable[[Callable[[Value], None]], Value]) -> Job[Value]:
    """Ends the visitor's last job of this page."""
    jobs = _visitors_jobs()
    if page in jobs:
        jobs[page].cancel()
    jobs[page] = Job(work, _cores())
    return jobs[page]


def live(job: Job[Any], draw: Callable[[], None]) -> None:
    """Draw again and again while the job is active, and rerun the page once it no longer is.

    `draw` must not switch pages while the job is active: a poll on its way would draw into the new page.
    """
    was_active = job.active

    @st.fragment(run_every=POLL_SECONDS if was_active else None)
    def fragment() -> None:
        if was_active and not job.active:
            st.rerun()
        draw()

    fragment()


def show_progress(job: Job[Any], share: float, text: str) -> None:
    """A bar while the job is active, or why it failed."""
    if job.error:
        st.error(escape_markdown(job.error))
    elif place := job.place:
        st.progress(
            share, f"Waiting for a core: number {place} in the queue. Runs take turns, off the clock."
        )
    elif job.active and job.value is None:
        waited = time.monotonic() - job.started
        text = (
            f"Starting, {waited:.0f} s. A machine's first run compiles the solvers, for up to half a minute."
        )
        st.progress(waited / (waited + 10), text)
    elif job.active:
        st.progress(share, text)


def stop_button(job: Job[Any] | None) -> None:
    """For work that cannot be resumed."""
    stop = partial(job.cancel, 0.5) if job else None
    st.button("Stop", icon=":material/stop:", disabled=not (job and job.active), on_click=stop)
