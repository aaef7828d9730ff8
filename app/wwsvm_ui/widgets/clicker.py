"""Arrow and Page keys for pages that step on the server."""

from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from wwsvm_core.figures.sweep_player.player import asset

_component = st.components.v2.component(
    "wwsvm_clicker", js=asset("keys.js") + Path(__file__).with_suffix(".js").read_text("utf-8")
)


@dataclass
class Counter:
    value: int = 0
    presses: int = 0  # The browser's running total, as far as `value` includes it.


def clicker_counter(name: str) -> Counter:
    """The page's step, which the keys have moved. The page may set it, and must keep it within range."""
    counter: Counter = st.session_state.setdefault(f"{name}_counter", Counter())
    data = {"name": name}
    total = _component(key=f"clicker_{name}", data=data, on_total_change=lambda: None).get("total")
    # The next press can end this run at any Streamlit call, so none comes between counting and moving.
    if total is not None:
        counter.value, counter.presses = counter.value + int(total) - counter.presses, int(total)
    return counter
