"""Walrus against Shark on one subproblem."""

from functools import partial

import streamlit as st
from streamlit import session_state as state

from wwsvm_core.figures.one_block import errors_figure, paths_figure, work_figure
from wwsvm_core.walkthrough.block_race import DRAWS, MAX_CLASSES, describe_race, race_block, random_block
from wwsvm_ui.teaching.sweep_view import open_in_sweep
from wwsvm_ui.widgets.chart import chart
from wwsvm_ui.widgets.clicker import clicker_counter
from wwsvm_ui.widgets.fields import symbol_field
from wwsvm_ui.widgets.header import page_header
from wwsvm_ui.widgets.messages import refusals

page_header(
    "One block",
    "Two solvers minimise one row’s ½ bᵀ(I + 11ᵀ)b − vᵀb, where **v** scores the wrong classes among **k** "
    "and their dual variables **b** lie between 0 and the penalty **C**. "
    "**Shark** keeps improving the one coordinate that is most wrong, so it zigzags. "
    "**Walrus** sweeps once, and is exact from any start.",
    "3_walrus_against_shark.ipynb",
)
shown = clicker_counter("block")
cached_work_figure = st.cache_data(max_entries=32, show_spinner="Counting the work…")(work_figure)


def three_classes() -> None:
    with controls:
        v = symbol_field("v", "block_v", "1.7, 1.1")
        C = symbol_field("C", "block_C", "1", width=130)
        start = symbol_field("start", "block_start", "0.05, 0.95")
    with st.spinner("Compiling Shark, once…"):
        race = race_block(v, C, start)

    def slid(key: str, drawn_at: int) -> None:
        if state.get(key, drawn_at) != drawn_at:  # Between quick presses, a slider also reports no move.
            shown.value = state[key]

    def start_at(*point: float) -> None:
        state.block_start = ", ".join(C if b >= race.C else f"{max(b, 0):.3g}" for b in point)

    if state.get("block_shown") != (v, C, start):
        shown.value, state.block_shown = race.steps, (v, C, start)
    shown.value = max(shown.value, 0) % (race.steps + 1)  # Forwards from the end starts again.
    paths = paths_figure(race, shown.value)
    if controls.button("Open in Sweep"):
        open_in_sweep(race.v, race.C)

    left, right = st.columns(2, gap="large", vertical_alignment="center")
    answer = ", ".join(f"{b:.5g}" for b in race.exact)
    left.markdown(f"**b = ({answer}).** {describe_race(race)} Click in the box to start elsewhere.")
    if race.steps:
        # A new slider after every press: the old one would report its stale value as a change.
        key = f"block_steps {shown.presses} {hash(state.block_shown)}"
        on_change = partial(slid, key, shown.value)
        right.slider("Shark’s steps shown", 0, race.steps, shown.value, key=key, on_change=on_change)
    left, right = st.columns(2, gap="large")
    with left:
        chart(paths, key="block_paths", on_click=start_at)
    with right:
        chart(errors_figure(race, shown.value), key="block_errors")


def many_classes() -> None:
    with controls:
        C = symbol_field("C", "block_C", "1", width=130)
        k = st.slider("Classes k", 3, MAX_CLASSES, 100, key="block_k", persist_state="session")
        seed = st.number_input("Seed of v", 0, 10**9, key="block_seed", persist_state="session", width=150)
    race = race_block(random_block(k, seed), C)
    if controls.button("Open in Sweep"):
        open_in_sweep(race.v, race.C)

    left, right = st.columns(2, gap="large")
    with left:
        st.markdown(
            f"**One v, uniform between −1 and 3, from b = 0.** {describe_race(race)} "
            "In training, Shark starts from the row’s last b, which saves steps."
        )
        chart(errors_figure(race), key="block_many_errors")
    with right:
        st.markdown(
            f"**Work, as the mean over {DRAWS} such v.** Shark looks at all k − 1 entries in every step; "
            "Walrus looks at them twice, and at log₂(k − 1) more for each event."
        )
        chart(cached_work_figure(race.C), key="block_work")


VIEWS = {"Three classes": three_classes, "Many classes": many_classes}
controls = st.container(horizontal=True, vertical_alignment="center", gap="medium")
view = controls.radio(
    "View",
    list(VIEWS),
    horizontal=True,
    label_visibility="collapsed",
    key="block_view",
    persist_state="session",
)
with refusals():
    VIEWS[view]()
