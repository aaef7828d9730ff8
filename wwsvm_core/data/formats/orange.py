"""Orange's headers, which declare each column's type and role: in two more rows, or as "cD#name"."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wwsvm_core.data.cells import is_number
from wwsvm_core.data.formats.contents import Row

# By the first letter of a type or a flag.
_TYPES = {"c": "numeric", "d": "categorical", "t": "date", "s": None}
_ROLES = {"c": "label", "m": "ignored", "i": "ignored", "w": "ignored"}
_TYPE = re.compile(r"c|continuous|d|discrete|t|time|s|string|text|")
_FLAGS = re.compile(r"(?P<role>c|class|m|meta|i|ignore|w|weight)?(?: ?\S+=\S*)*")
_PREFIXED = re.compile(r"(?=[^#])(?P<before>[cmi]?)(?P<type>[CDTS]?)(?P<after>[cmi]?)#(?P<name>\S.*)")


class Declaration(NamedTuple):
    name: str
    kind: str | None = None
    role: str | None = None


def declared_in_rows(head: Sequence[Row], width: int) -> list[Declaration] | None:
    """If the first three lines are names, types and flags."""
    by_line = {line: [cell.strip() for cell in cells] + [""] * width for line, cells in head[:4]}
    names, types, flags = (by_line.get(line, [""] * width)[:width] for line in (1, 2, 3))
    roles = [_FLAGS.fullmatch(flag) for flag in flags]
    # A list of a column's values, with spaces between them, stands for "discrete".
    typed = all(_TYPE.fullmatch(kind) or " " in kind for kind in types)
    if not (typed and all(roles) and any(kind and _TYPE.fullmatch(kind) for kind in types)):
        return None
    has_numbers = any(is_number(cell) for line, cells in head[:4] if line > 3 for cell in cells)
    if not has_numbers and all(len(cell) < 2 for cell in types + flags):
        return None  # Single letters above more words may well be data.
    return [
        Declaration(
            name,
            "categorical" if " " in kind else None if kind == "text" else _TYPES.get(kind[:1]),
            _ROLES.get(((role and role["role"]) or "")[:1]),
        )
        for name, kind, role in zip(names, types, roles, strict=True)
    ]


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
