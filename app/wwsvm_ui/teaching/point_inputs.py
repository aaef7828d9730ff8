"""The points of the Row by row page: presets, and placing more by click or by keyboard."""

import streamlit as st
from streamlit import session_state as state

from wwsvm_core.support.errors import InputError
from wwsvm_core.walkthrough.point_sets import CLASS_NAMES, POINT_SETS, REACH, Point, add_point
from wwsvm_ui.widgets.messages import escape_markdown


def place_point(x1: float, x2: float) -> None:
    try:
        state.rows_points = add_point(state.rows_points, x1, x2, state.rows_class)
    except InputError as error:
        st.toast(escape_markdown(error))


def _load_set() -> None:
    state.rows_points = POINT_SETS[state.rows_set]


def _remove_last() -> None:
    state.rows_points = state.rows_points[:-1]


def point_inputs() -> tuple[Point, ...]:
    state.setdefault("rows_points", next(iter(POINT_SETS.values())))
    st.selectbox(
        "Points",
        list(POINT_SETS),
        key="rows_set",
        on_change=_load_set,
        label_visibility="collapsed",
        filter_mode=None,
        persist_state="session",
        width=270,
    )
    st.selectbox(
        "Class of new points",
        CLASS_NAMES,
        format_func="A click adds a {}".format,
        key="rows_class",
        label_visibility="collapsed",
        filter_mode=None,
        persist_state="session",
        width=220,
    )
    with st.popover("Type a point"):
        for name, key in (("x₁", "rows_x1"), ("x₂", "rows_x2")):
            st.number_input(name, -REACH, REACH, 1.0, 0.1, key=key)
        st.button("Add it", on_click=lambda: place_point(state.rows_x1, state.rows_x2))
    st.button("Remove last point", on_click=_remove_last, disabled=not state.rows_points)
    return state.rows_points
