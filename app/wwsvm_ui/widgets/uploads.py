"""Uploads that the visitor's session keeps, since Streamlit's uploader empties on a page switch."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from wwsvm_ui.widgets.fields import bound

FORMS = "CSV or other delimited text, Excel, LIBSVM, ARFF or Parquet, also in gzip, bzip2, xz or zip."


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes = field(repr=False)
    digest: str

    @classmethod
    def of(cls, name: str, data: bytes) -> "Upload":
        return cls(name, data, hashlib.sha256(data).hexdigest())


def uploader(name: str, label: str, meaning: str, store: Callable[[Upload], None]) -> None:
    """Hands each file to `store`, and is then empty again."""
    counts = st.session_state.setdefault("upload_counts", {})
    key = f"upload_{name}_{counts.get(name, 0)}"

    def keep() -> None:
        # A run that is cut short makes this be called again, for a file that it has already released.
        if isinstance(file := st.session_state[key], UploadedFile):
            store(Upload.of(file.name, file.getvalue()))
            counts[name] = counts.get(name, 0) + 1
            _release(file.file_id)

    st.file_uploader(label, key=key, help=meaning, on_change=keep)


def kept_file(
    name: str, label: str, meaning: str, kept: Upload | None, store: Callable[[Upload | None], None]
) -> None:
    """An uploader or, while a file is kept, its name with a button that clears it."""
    if kept is None:
        uploader(name, label, meaning, store)
    else:
        shown = bound(f"{name}_file", kept.name, lambda _: store(None))
        st.selectbox(label, [kept.name], index=None, help=f"{meaning} Clear it to upload another.", **shown)


def _release(file_id: str) -> None:
    """Streamlit holds every upload until the visitor leaves, even once its widget has gone."""
    context = get_script_run_ctx()
    if context and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        remove(context.session_id, file_id)
