"""Frees what a visitor held, once they have been gone too long to reconnect.

Streamlit drops such a session only when a later visitor leaves, and keeps a reference to the last one served.
"""

import asyncio
import gc

import pyarrow
import streamlit as st
from streamlit.runtime import get_instance
from streamlit.runtime.scriptrunner import ScriptRunContext, get_script_run_ctx

from wwsvm_ui.visit.jobs import Job

_timers: dict[str, asyncio.TimerHandle] = {}  # Only the server's event loop touches them.


class Held:
    """Marks a large value of the session state. It is emptied in place, whoever still refers to it."""


def _close(visit: ScriptRunContext) -> None:
    del _timers[visit.session_id]
    if get_instance().is_active_session(visit.session_id):
        return
    get_instance().close_session(visit.session_id)
    for held in visit.session_state.filtered_state.values():
        if isinstance(held, Held):
            for job in (part for part in vars(held).values() if isinstance(part, Job)):
                job.value = None
            vars(held).clear()
    gc.collect()
    pyarrow.default_memory_pool().release_unused()


def _left(visit: ScriptRunContext | None) -> None:
    try:
        loop = asyncio.get_running_loop()
    except RuntimeError:  # Not a lost connection: the session is being shut down already.
        return
    if visit:
        if earlier := _timers.get(visit.session_id):
            earlier.cancel()
        # Once its whole time has run out, Streamlit can no longer find the session to close it.
        grace = st.get_option("server.disconnectedSessionTTL") / 2
        _timers[visit.session_id] = loop.call_later(grace, _close, visit)


@st.cache_resource(scope="session", on_release=_left, show_spinner=False)
def free_memory_on_leaving() -> ScriptRunContext | None:
    """Pages that hold a visitor's data call this."""
    return get_script_run_ctx()
