"""The sweep player inside the app, and the way in from other pages."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NoReturn

import streamlit as st

from wwsvm_core.figures.sweep_player.player import MAX_BARS, player_content, player_script, player_style
from wwsvm_core.subproblem.exact import read_vector
from wwsvm_core.subproblem.trace import Trace, trace_sweep
from wwsvm_core.support.errors import InputError

MAX_CHARACTERS = 40_000  # Room for MAX_BARS floats, in an address that the server still accepts.

_component = st.components.v2.component(
    "wwsvm_sweep",
    html="<main></main>",
    css=player_style(),
    js=player_script() + Path(__file__).with_suffix(".js").read_text("utf-8"),
)


def open_in_sweep(v: Iterable[float], C: float, note: str = "") -> NoReturn:
    """Switch to the Sweep page with this subproblem. `note` is plain text that says where v came from.

    Call it from the page's script, as in `if st.button(...)`, and not from a callback.
    """
    st.session_state["sweep_request"] = (", ".join(repr(float(value)) for value in v), repr(float(C)), note)
    st.switch_page("../pages/sweep.py")


# A class follows one link, so the visitors share these. Nobody can see an entry without typing its v.
@st.cache_resource(max_entries=16, show_spinner=False)
def traced(v: str, C: str) -> Trace:
    if len(v) > MAX_CHARACTERS:
        raise InputError(
            f"v is too long. The limits are {MAX_BARS:,} entries and {MAX_CHARACTERS:,} characters."
        )
    return trace_sweep(read_vector(v, max_entries=MAX_BARS), C)


@st.cache_resource(max_entries=16, show_spinner=False)
def _content(v: str, C: str, decimals: bool, note: str) -> str:
    return json.dumps(player_content(traced(v, C), decimals, note), ensure_ascii=False, separators=(",", ":"))


def sweep_view(
    v: str,
    C: str,
    *,
    decimals: bool,
    note: str,
    query: str,
    opening: str,
    step: int,
    on_drag: Callable[[int, str], None],
) -> None:
    """The browser keeps its own step, and moves to `step` only when `opening` changes."""

    def dragged() -> None:
        if drag := st.session_state["sweep_view"].get("drag"):
            on_drag(int(drag["index"]), str(drag["value"]))

    data = {"content": _content(v, C, decimals, note), "query": query, "opening": opening, "step": step}
    _component(key="sweep_view", data=data, on_drag_change=dragged)
