"""The picker's controls that override the reader's guesses."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import streamlit as st

from wwsvm_core.data.dataset import Dataset
from wwsvm_core.data.formats.contents import Contents, Table
from wwsvm_core.data.profile import Profile
from wwsvm_core.support.errors import InputError
from wwsvm_ui.data.choice import Choice
from wwsvm_ui.widgets.fields import bound

_YES_OR_NO = {"Guess": None, "Yes": True, "No": False}
_DELIMITERS = {
    "Guess": None,
    "Comma": ",",
    "Semicolon": ";",
    "Tab": "tab",
    "Spaces": "space",
    "Bar": "|",
    "Colon": ":",
}
_DECIMALS = {"Guess": None, "Point: 1,234.5": ".", "Comma: 1.234,5": ","}
_ENCODINGS = {
    "Guess": None,
    "UTF-8": "utf-8",
    "UTF-16": "utf-16",
    "Western (Windows-1252)": "cp1252",
    "Western (Mac)": "mac-roman",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Hebrew": "cp1255",
    "Arabic": "cp1256",
    "Japanese": "cp932",
    "Simplified Chinese": "gb18030",
    "Traditional Chinese": "big5",
    "Korean": "cp949",
}


def label_control(choice: Choice, contents: Contents | None, dataset: Dataset | None) -> None:
    if not isinstance(contents, Table):
        st.selectbox("Label", ["first on each line" if contents else "none yet"], disabled=True)
        return

    def store(name: str | None) -> None:
        _set(choice.keywords, "label", name)
        _set_roles(choice, {name: None})

    names = [column.name for column in contents.columns]
    label = dataset.label if dataset else choice.keywords.get("label")
    st.selectbox(
        "Label",
        names,
        index=None,
        placeholder="Choose a column",
        help="The column that holds each row's class.",
        **bound("label", label if label in names else None, store),
    )


def options_panel(choice: Choice, contents: Contents | None, dataset: Dataset | None, own_test: bool) -> None:
    features, labels, testing, file = st.tabs(["Features", "Labels", "Test rows", "File"])
    with features:
        _feature_controls(choice, contents, dataset)
    with labels:
        _label_switches(choice.keywords)
    with testing:
        _test_controls(choice, own_test)
    with file:
        if choice.upload:
            file_controls("file", choice.keywords, contents)
        else:
            st.caption("These options are for a file of your own.")
    st.button("Undo my changes", on_click=choice.forget_options)


def _feature_controls(choice: Choice, contents: Contents | None, dataset: Dataset | None) -> None:
    keywords = choice.keywords
    for name, title, meaning in (
        ("scale", "Scale the numbers", "Standardise them, or bring sparse ones into [−1, 1]."),
        (
            "constant",
            "Add a constant feature",
            "It gives each class an offset, which the paper's model lacks.",
        ),
    ):
        current = getattr(dataset, name) if dataset else keywords.get(name, isinstance(contents, Table))
        st.checkbox(title, help=meaning, **bound(name, current, _setter(keywords, name)))
    if not isinstance(contents, Table):
        return
    label = dataset.label if dataset else keywords.get("label")
    names = [column.name for column in contents.columns if column.name != label]
    roles = dict.fromkeys(dataset.ignored, "ignored") if dataset else {}
    roles |= dict.fromkeys(dataset.categorical if dataset else (), "categorical") | keywords.get("roles", {})

    def natural_role(name: str) -> str:
        table = choice.contents()  # Asked for again, so that the widget's callback does not keep it alive.
        is_numeric = isinstance(table, Table) and Profile(table.find(name), table, ".").kind == "numeric"
        return "numeric" if is_numeric else "categorical"

    def role_control(title: str, role: str, otherwise: Callable[[str], str]) -> None:
        before = [name for name in names if roles.get(name) == role]

        def store(after: list[str]) -> None:
            added = {name: role for name in after if name not in before}
            _set_roles(choice, added | {name: otherwise(name) for name in before if name not in after})

        st.multiselect(title, names, placeholder="None", **bound(role, before, store))

    role_control("Roles: columns left out", "ignored", natural_role)
    role_control("Roles: columns of categories", "categorical", lambda name: "numeric")
    st.caption("Every other column is read as numbers.")


def _label_switches(keywords: dict[str, Any]) -> None:
    _pick(r"A label such as NA or None is a class (na\_is\_class)", _YES_OR_NO, keywords, "na_is_class")
    _pick(r"Red, red and red. are one value (merge\_spellings)", _YES_OR_NO, keywords, "merge_spellings")
    for name, label in (
        ("trim_labels", r"Ignore spaces around labels (trim\_labels)"),
        ("check_label", r"Refuse a label of measurements or names (check\_label)"),
    ):
        st.checkbox(label, **bound(name, keywords.get(name, True), _setter(keywords, name, default=True)))


def _test_controls(choice: Choice, own_test: bool) -> None:
    if choice.test_upload:
        contents = None
        with suppress(InputError):  # The picker shows it.
            contents = choice.test_contents()
        st.caption("How the test file is read:")
        file_controls("test", choice.test_keywords, contents)
    elif own_test:
        st.caption("This sample has its own test rows.")
    else:
        share = bound(
            "holdout", choice.holdout_percent, lambda value: setattr(choice, "holdout_percent", value)
        )
        st.slider("Share of each class to hold out", 0, 50, step=5, format="%d%%", **share)
        seed = bound("seed", choice.seed, lambda value: setattr(choice, "seed", value))
        st.number_input("Seed of the split", 0, 2**31 - 1, **seed)


def file_controls(prefix: str, keywords: dict[str, Any], contents: Contents | None) -> None:
    def store_sheet(sheet: str | None) -> None:
        keywords.clear()  # They were about another sheet's columns.
        _set(keywords, "sheet", sheet or None)

    sheet = bound(f"{prefix}_sheet", keywords.get("sheet"), store_sheet)
    if isinstance(contents, Table) and contents.sheets:
        st.selectbox("Sheet", contents.sheets, index=None, placeholder="The largest table", **sheet)
    elif contents is None:  # A refused workbook lists no sheets, but another of them may be fine.
        st.text_input("Sheet, if it is a workbook", None, placeholder="Its name or position", **sheet)
    left, right = st.columns(2)
    with left:
        header = bound(f"{prefix}_header", keywords.get("header"), _setter(keywords, "header"))
        st.number_input("Header line (0 for none)", 0, 100_000, None, placeholder="Guess", **header)
        _pick("Decimal mark", _DECIMALS, keywords, "decimal", prefix)
    with right:
        _pick("Delimiter", _DELIMITERS, keywords, "delimiter", prefix)
        _pick("Encoding", _ENCODINGS, keywords, "encoding", prefix)


def _pick(
    label: str, choices: Mapping[str, Any], keywords: dict[str, Any], name: str, prefix: str = "pick"
) -> None:
    current = next(shown for shown, value in choices.items() if value == keywords.get(name))
    st.selectbox(
        label,
        list(choices),
        **bound(f"{prefix}_{name}", current, lambda shown: _set(keywords, name, choices[shown])),
    )


def _setter(keywords: dict[str, Any], name: str, default: Any = None) -> Callable[[Any], None]:
    return lambda value: _set(keywords, name, None if value is default else value)


def _set(keywords: dict[str, Any], name: str, value: Any) -> None:
    if value is None:
        keywords.pop(name, None)
    else:
        keywords[name] = value


def _set_roles(choice: Choice, changes: Mapping[Any, str | None]) -> None:
    roles = {name: role for name, role in {**choice.keywords.get("roles", {}), **changes}.items() if role}
    _set(choice.keywords, "roles", roles or None)
