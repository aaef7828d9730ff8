"""The top of every page."""

from pathlib import Path

import streamlit as st

_STYLE = f"<style>{Path(__file__).with_suffix('.css').read_text('utf-8')}</style>"


def page_style() -> None:
    st.html(_STYLE)


def page_header(title: str, intro: str, notebook: str) -> None:
    """`intro` is two or three sentences of Markdown; `notebook` names the lesson's file in docs/notebooks."""
    with st.container(
        key="page_header", horizontal=True, wrap=False, vertical_alignment="center", gap="medium"
    ):
        st.title(title, anchor=False, width="content")
        st.container().markdown(f"{intro} :gray[Lesson: docs/notebooks/{notebook}]")
