"""Controls that keep their values."""

from collections.abc import Callable
from typing import Any, Literal

import streamlit as st


def remembered(key: str, default: object) -> dict[str, Any]:
    """The keywords of a widget whose value survives a visit to another page."""
    st.session_state.setdefault(key, default)
    return {"key": key, "persist_state": "session"}


def symbol_field(
    symbol: str,
    key: str,
    default: str = "",
    width: int | Literal["stretch"] = "stretch",
    on_change: Callable[[], None] | None = None,
) -> str:
    """Shows `symbol = [text]`, which saves a line on a projector."""
    row = f"wide_field_{key}" if width == "stretch" else None  # header.css gives it a line on a phone.
    with st.container(
        key=row, horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall", width=width
    ):
        st.markdown(f"**{symbol}** =", width="content")
        return st.text_input(
            symbol, on_change=on_change, label_visibility="collapsed", **remembered(key, default)
        )


def bound(name: str, value: Any, store: Callable[[Any], object]) -> dict[str, Any]:
    """Keywords for a widget that shows `value`, and hands a change to `store`."""
    # A widget in a closed popover or tab misses a value set from here, and later sends back its old one as
    # if the visitor had chosen it. So a value that did not come from the widget gets a new widget.
    versions = st.session_state.setdefault("widget_versions", {})
    key = f"bound_{name}_{versions.get(name)}"
    if key not in st.session_state or st.session_state[key] != value:
        versions[name] = versions.get(name, 0) + 1
        key = f"bound_{name}_{versions[name]}"
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: store(st.session_state[key])}
