"""Orange's headers, which declare each column's type and role: in two more rows, or as "cD#name"."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wwsvm_core.data.cells import is_number, tidy
from wwsvm_core.data.formats.contents import Row

# By the first letter of a type or a flag.
_TYPES = {"c": "numeric", "d": "categorical", "t": "date", "s": None}
_ROLES = {"c": "label", "m": "ignored", "i": "ignored", "w": "ignored"}
_TYPE = re.compile(r"c|continuous|d|discrete|t|time|s|string|text")
_FLAGS = re.compile(r"(?:c|class|m|meta|i|ignore|w|weight)?(?:(?:^| )[^\s=]+=\S*)*")
_PREFIXED = re.compile(r"(?=[^#])(?P<before>[cmi]?)(?P<type>[CDTS]?)(?P<after>[cmi]?)#(?P<name>\S.*)")
_TOP_ROWS = 12


class Declaration(NamedTuple):
    name: str
    kind: str | None = None
    role: str | None = None


def declared_in_rows(rows: Sequence[Row], width: int) -> tuple[list[Declaration], int] | None:
    """If a row of types stands near the top: the declarations, and the line of their flags.

    `rows` has no blank row, so the flags may be absent.
    """
    top = [([tidy(cell) for cell in cells] + [""] * width)[:width] for _, cells in rows[:_TOP_ROWS]]
    at = next((at for at in range(1, len(top) - 1) if _are_types(top[at])), None)
    # A full row further up is the header, and these are its data.
    if at is None or width == 1 or any(map(all, top[: at - 1])):
        return None
    names, types, below = top[at - 1 : at + 2]
    has_flags = all(map(_FLAGS.fullmatch, below))
    flags = below if has_flags else [""] * width
    # Without a flag that is a word, only a type for each column and numbers under a "c" tell these from data.
    over_numbers = all(types) and any(
        kind in ("c", "continuous") and is_number(cell)
        for cells in top[at + 1 :]
        for kind, cell in zip(types, cells, strict=True)
    )
    if any(map(is_number, names)) or not (over_numbers or any(len(flag) > 1 for flag in flags)):
        return None
    declarations = [_declaration(*parts) for parts in zip(names, types, flags, strict=True)]
    return declarations, rows[at + 1][0] if has_flags else min(rows[at][0] + 1, rows[at + 1][0] - 1)


def _are_types(cells: list[str]) -> bool:
    """A list of a column's values, with spaces between them, stands for "discrete"."""
    words = [cell for cell in cells if cell and " " not in cell]
    return bool(words) and all(map(_TYPE.fullmatch, words))


def _declaration(name: str, kind: str, flags: str) -> Declaration:
    role = next((_ROLES[flag[0]] for flag in flags.split() if "=" not in flag), None)
    if " " in kind:
        return Declaration(name, "categorical", role)
    return Declaration(name, None if kind == "text" else _TYPES.get(kind[:1]), role)


def declared_in_names(names: Sequence[str]) -> list[Declaration]:
    """One name such as "C#skills" is only a name. It takes two, or a type together with a role."""
    prefixed = [_PREFIXED.fullmatch(name) for name in names]
    if sum(len(parts[0].partition("#")[0]) for parts in prefixed if parts) < 2:
        return [Declaration(name) for name in names]
    return [
        Declaration(
            parts["name"], _TYPES.get(parts["type"].lower()), _ROLES.get(parts["before"] or parts["after"])
        )
        if parts
        else Declaration(name)
        for name, parts in zip(names, prefixed, strict=True)
    ]
