"""Downloads that are made only when they are asked for."""

from collections.abc import Callable

import streamlit as st


def download_button(label: str, file_name: str, make: Callable[[], bytes | str]) -> None:
    kind = "text/csv" if file_name.endswith(".csv") else "application/octet-stream"
    st.download_button(label, make, file_name, kind, on_click="ignore", icon=":material/download:")
