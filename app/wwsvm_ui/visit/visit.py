"""A visit owns all that one browser tab has made. It outlives Streamlit's sessions, which a reload ends."""

import os
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from wwsvm_ui.visit.jobs import Job

Part = TypeVar("Part")

MINUTES_KEPT = float(os.environ.get("WWSVM_VISIT_MINUTES") or 20)  # after the tab was last heard from
RELOAD_SECONDS = 4.0


class File(NamedTuple):
    name: str
    data: bytes


@dataclass(eq=False)
class Visit:
    token: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)
    last_heard: float = field(default_factory=time.monotonic)
    tab_closed: bool = False  # or it is reloading, and will be heard from in a moment
    parts: dict[type, Any] = field(default_factory=dict)
    jobs: dict[str, Job[Any]] = field(default_factory=dict)
    held_jobs: list[Job[Any]] = field(default_factory=list)

    # What the page listens to, in this run and in the last whole one. Streamlit is given only their
    # names, so that its sessions keep none of the visit's data alive.
    handlers: dict[str, Callable[..., Any]] = field(default_factory=dict)
    earlier_handlers: dict[str, Callable[..., Any]] = field(default_factory=dict)
    last_event: int = 0
    applying: threading.RLock = field(default_factory=threading.RLock)  # held while events are applied
    notices: list[str] = field(default_factory=list)  # refusals of events, which the next run shows
    presses: dict[str, int] = field(default_factory=dict)  # event numbers, until the button is drawn again

    # Files on their way: uploads by their control, downloads by the event that asked for them.
    uploads: dict[str, File] = field(default_factory=dict)
    downloads: dict[int, File | None] = field(default_factory=dict)

    def handler(self, name: str) -> Callable[..., Any] | None:
        return self.handlers.get(name) or self.earlier_handlers.get(name)


_visits: dict[str, Visit] = {}
_served: ContextVar[Visit | None] = ContextVar("served", default=None)


def begin_visit() -> Visit:
    visit = Visit()
    _visits[visit.token] = visit
    return visit


def find_visit(token: object) -> Visit | None:
    """Whoever has the token is the visitor, so this also counts as hearing from them."""
    visit = _visits.get(token) if isinstance(token, str) else None
    if visit:
        visit.last_heard, visit.tab_closed = time.monotonic(), False
        held, visit.held_jobs = visit.held_jobs, []
        for job in held:
            job.resume()
    return visit


def hold_jobs_of_closed_tabs() -> None:
    """They give up their cores, and go on if the tab is opened again."""
    for visit in list(_visits.values()):
        if visit.tab_closed and time.monotonic() - visit.last_heard > RELOAD_SECONDS:
            for job in [job for job in visit.jobs.values() if job.active]:
                job.pause(wait=0)
                visit.held_jobs.append(job)


def end_visits(silent_minutes: float) -> int:
    """End those that have not been heard from for so long, and return how many they were."""
    too_early = time.monotonic() - 60 * silent_minutes
    abandoned = [visit for visit in list(_visits.values()) if visit.last_heard <= too_early]
    for visit in abandoned:
        del _visits[visit.token]
        for job in visit.jobs.values():
            job.cancel()
    return len(abandoned)


@contextmanager
def serving(visit: Visit) -> Iterator[None]:
    """Make it this thread's current visit.

    Asking Streamlit for it is a point at which a newer request can end the run, halfway through an action.
    """
    token = _served.set(visit)
    try:
        yield
    finally:
        _served.reset(token)


def current_visit() -> Visit:
    visit = _served.get() or find_visit(st.session_state.get("visit_token"))
    if visit is None:
        st.rerun()  # It has ended under a fragment. A whole run begins another, and says so.
    return visit


def visitors(kind: type[Part]) -> Part:
    """This visitor's one instance of a class, made with no arguments when it is first asked for."""
    parts = current_visit().parts
    if kind not in parts:
        parts[kind] = kind()
    part: Part = parts[kind]
    return part
