"""The top of every page."""

from collections.abc import Mapping
from pathlib import Path

import streamlit as st

_STYLE = Path(__file__).with_suffix(".css").read_text("utf-8")


def page_style(groups: Mapping[str, str]) -> None:
    """`groups` gives the path of the page before which each group's name stands in the navigation."""
    names = (
        f'[data-testid$="NavLinkContainer"]:has([href$="/{path}"])::before {{ content: "{name}"; }}'
        for name, path in groups.items()
    )
    st.html(f"<style>{_STYLE}{''.join(names)}</style>")


def lesson_address(name: str) -> str:
    return f"./lessons?lesson={name}"


def page_header(title: str, intro: str, notebook: str) -> None:
    """`intro` is two or three sentences of Markdown; `notebook` names the lesson's file in docs/notebooks."""
    number, address = notebook.partition("_")[0], lesson_address(Path(notebook).stem)
    # A link in Markdown would open another tab, and so another visit.
    link = f'<a href="{address}" target="_self">Read&nbsp;lesson&nbsp;{number}.</a>'
    with st.container(
        key="page_header", horizontal=True, wrap=False, vertical_alignment="center", gap="medium"
    ):
        st.title(title, anchor=False, width="content")
        st.container().markdown(f"{intro} {link}", unsafe_allow_html=True)
