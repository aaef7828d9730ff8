"""Long names, made short enough for a tick, a legend or a table's cell."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from os.path import commonprefix

_LEAST_ROOM = 8  # Under this, a start, an ellipsis and a difference say too little.


def short_names(names: Iterable[object], longest: int = 24) -> list[str]:
    """Each name as plain text of at most `longest` letters. Names that differ stay different.

    A name loses its end, unless that is what tells it from another. Then it loses part of what they share.
    """
    texts = [str(name) for name in names]
    short = _kept_apart(list(dict.fromkeys(texts)), longest)
    uses, taken = Counter(short.values()), set(short.values())
    number = 0
    for text, shown in short.items():
        if uses[shown] > 1 and shown != text:  # No one part tells these apart, so a number must.
            while short[text] in taken:
                number += 1
                short[text] = _cut(text, longest - len(f" #{number}")) + f" #{number}"
            taken.add(short[text])
    return [short[text] for text in texts]


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def _kept_apart(texts: list[str], longest: int) -> dict[str, str]:
    short = {text: _cut(text, longest) for text in texts}
    if longest < _LEAST_ROOM:
        return short
    alike = defaultdict(list)
    for text in texts:
        alike[short[text]].append(text)
    for group in alike.values():
        if len(group) > 1:
            head = group[0][: longest // 3].rstrip() + "…"
            room = longest - len(head)
            start = _word_start(commonprefix(group), room // 2)  # noqa: RUF071 (names, not paths)
            ends = _kept_apart([text[start:] for text in group], room)
            short |= {text: head + ends[text[start:]] for text in group if len(text) > longest}
    return short


def _word_start(shared: str, reach: int) -> int:
    """Where the earliest word within `reach` letters of the end begins, to give a difference some context."""
    earliest = max(0, len(shared) - reach)
    gap = re.search(r"[\W_]+", shared[max(0, earliest - 1) :])
    return max(0, earliest - 1) + gap.end() if gap else earliest
