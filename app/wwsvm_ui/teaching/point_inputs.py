"""The controls for the points of the Row by row page."""

import streamlit as st

from wwsvm_core.walkthrough.point_sets import CLASS_NAMES, POINT_SETS, REACH
from wwsvm_ui.teaching.rows_state import RowsState
from wwsvm_ui.widgets.fields import Binding, attribute, button, menu, symbol_field


def point_inputs(rows: RowsState) -> None:
    points = Binding("rows_points", rows.points, rows.set_points)
    menu("Points", points, POINT_SETS, width=270, look="bare", placeholder="Your own points")
    classes = {f"A click adds a {name}": name for name in CLASS_NAMES}
    menu("Class of new points", attribute(rows, "new_class"), classes, width=210, look="bare")
    with st.popover("Type a point"):
        st.caption(f"Each between −{REACH:g} and {REACH:g}.")
        symbol_field("x₁", attribute(rows, "x1"), width=160)
        symbol_field("x₂", attribute(rows, "x2"), width=160)
        button("Add it", rows.add_typed)
    button("Undo", rows.undo, hint="Take back the last change to the points")
    button("Clear", lambda: rows.set_points(()), hint="Remove every point, to place your own")
