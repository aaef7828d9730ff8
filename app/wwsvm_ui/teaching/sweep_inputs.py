"""Every way that the Sweep page gets its v and C: typing, presets, dragging, chance, a link, another page."""

import re
from uuid import uuid4

import streamlit as st
from streamlit import session_state as state

from wwsvm_core.figures.sweep_player.player import MAX_BARS
from wwsvm_core.subproblem.exact import split_numbers
from wwsvm_core.walkthrough.presets import PRESETS, random_v
from wwsvm_ui.widgets.fields import symbol_field


def _begin(v: str, C: str, note: str = "", link_step: str | None = None) -> None:
    """Show a new subproblem. `link_step` is None unless it came from a link."""
    state.sweep_v, state.sweep_C, state.sweep_note = v, C, note
    state.sweep_link_step, state.sweep_opening = link_step, uuid4().hex


def _choose_preset() -> None:
    if preset := PRESETS.get(state.sweep_preset):
        _begin(preset.v, preset.C)


def _typed() -> None:
    _begin(state.sweep_v, state.sweep_C)


def _draw_at_random() -> None:
    _begin(random_v(state.sweep_length, state.sweep_seed), state.sweep_C)


def drag_entry(index: int, value: str) -> None:
    """Unlike other edits, this keeps the step, so that the class sees the answer move."""
    entries = split_numbers(state.sweep_v)
    if 0 <= index < len(entries):
        entries[index : index + 1] = split_numbers(value)
        state.sweep_v, state.sweep_note, state.sweep_link_step = ", ".join(entries), "", None


def _arrive() -> None:
    link = st.query_params
    if "sweep_request" in state:
        _begin(*state.pop("sweep_request"))
    elif "sweep_opening" in state:
        return
    elif any(name in link for name in ("v", "C", "step")):
        _begin(re.sub(r",(?! )", ", ", link.get("v", "")), link.get("C", ""), link_step=link.get("step", "0"))
    else:
        first = next(iter(PRESETS.values()))
        _begin(first.v, first.C)


def problem_inputs() -> tuple[str, str, str]:
    """Draw the controls. Returns v and C as typed, and a note on them."""
    _arrive()
    typed = (state.sweep_v, state.sweep_C)
    state.sweep_preset = next((name for name, p in PRESETS.items() if (p.v, p.C) == typed), None)
    st.selectbox(
        "Preset",
        list(PRESETS),
        index=None,
        key="sweep_preset",
        on_change=_choose_preset,
        placeholder="Choose a preset",
        label_visibility="collapsed",
        filter_mode=None,
        width=210,
    )
    symbol_field("v", "sweep_v", on_change=_typed)
    symbol_field("C", "sweep_C", width=130, on_change=_typed)
    with st.popover("Random"):
        st.number_input("Entries", 1, MAX_BARS, 8, key="sweep_length", persist_state="session")
        st.number_input("Seed", 0, 10**9, 0, key="sweep_seed", persist_state="session")
        st.button("Draw v", on_click=_draw_at_random)
    preset = PRESETS.get(state.sweep_preset)
    return *typed, preset.lesson if preset else state.sweep_note
