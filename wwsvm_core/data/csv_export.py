"""CSV downloads that are safe to open in a spreadsheet."""

import codecs
import re
from collections.abc import Callable
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
# A spreadsheet set to semicolons or tabs starts a new cell there, whatever the quotes around it.
_INNER_FORMULA = re.compile(r"(?<=[;\t\r\n])(?=[ \"]*[=+\-@＝＋－＠])")
# A cell such as -A7, @ann or +44 20 calls nothing. A formula needs =, a function, or a | to a program.
_CALL = re.compile(r"[=＝|]|\w\(")


def safe_csv(frame: pd.DataFrame) -> bytes:
    """UTF-8 with the mark that Excel needs, and no index. Text that would run gets a leading apostrophe."""
    return _csv(frame, _defused)


def joinable_csv(frame: pd.DataFrame) -> bytes:
    """For a user's own columns, whose ids must still match: only a real formula gets the apostrophe.

    Excel's mark is left out where plain ASCII needs none, since other readers take it into the first name.
    """
    content = _csv(frame, lambda value: _defused(value) if _calls(value) else value)
    bare = content.removeprefix(codecs.BOM_UTF8)
    return bare if bare.isascii() else content


def _calls(value: Any) -> bool:
    return isinstance(value, str) and bool(_CALL.search(value))


def _csv(frame: pd.DataFrame, defused: Callable[[Any], Any]) -> bytes:
    safe = frame.copy(deep=False)
    for at, kind in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(at, frame.iloc[:, at].astype(object).map(defused))
    names = [defused(str(name)) for name in frame.columns]
    text: str = safe.to_csv(index=False, header=names, lineterminator="\r\n")
    return text.encode("utf-8-sig", errors="replace")


def _defused(value: Any) -> Any:
    if not isinstance(value, str) or _NUMBER.fullmatch(value):
        return value
    text = _INNER_FORMULA.sub("'", value)
    return f"'{text}" if _FORMULA.match(text) else text
