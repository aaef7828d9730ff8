"""Showing users' text, and refusals that quote it, literally."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import streamlit as st

from wwsvm_core.data.options import FILE_KEYWORDS
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.wording import Caution, with_option_called

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji, icons and arrows after it has undone the backslashes.
_SHORTHAND = re.compile(r":(?=\S)|@(?=\w)|(?<=www)(?=\.)|<(?=[-=])|-(?=[->])|[>~](?==)", re.IGNORECASE)
_WORD_JOINER = "\u2060"
_CONTROLS = {"label": "the Label menu", "class_weight": "Class weights, under The model on Train or Tune"}


def escape_markdown(text: object) -> str:
    """Text that Streamlit shows as it is wherever it reads Markdown."""
    broken = _SHORTHAND.sub(rf"\g<0>{_WORD_JOINER}", str(text))
    return "  \n".join(line.strip() for line in _PUNCTUATION.sub(r"\\\g<0>", broken).splitlines())


def escape_notes(notes: Sequence[str], file_options: str = "Data options") -> list[str]:
    """With the place of the control that a note names. The page has its `file_options` under that title."""

    def control(keyword: str) -> str:
        panel = file_options if keyword in FILE_KEYWORDS else "Data options"
        return _CONTROLS.get(keyword, f"{keyword}, under {panel}")

    return [escape_markdown(with_option_called(note, control)) for note in notes]


def show_verdict(verdict: str, notes: Sequence[str], *, tested: bool) -> None:
    """Plain text. It is green only if the model was `tested` on rows that it never saw, with no caution."""
    cautions = [note for note in notes if isinstance(note, Caution)]
    banner = st.warning if cautions else st.success if tested else st.info
    banner("\n\n".join(escape_notes([verdict, *cautions], "File options")))
    if remarks := [note for note in notes if not isinstance(note, Caution)]:
        st.markdown("  \n".join(escape_notes(remarks, "File options")))


@contextmanager
def refusals(*, stop: bool = False) -> Iterator[None]:
    """Show an InputError from the block as a message. The page goes on after the block unless `stop`."""
    try:
        yield
    except InputError as error:
        st.error(escape_markdown(error))
        if stop:
            st.stop()
