"""Which columns are numeric, which categorical, which text, and which are left out."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from wwsvm_core.data.cells import is_number
from wwsvm_core.data.guessing.profile import Profile
from wwsvm_core.data.known_names import BACKGROUND_NAMES, COUNTER_WORDS, ID_NAMES
from wwsvm_core.support.wording import Caution, listed, quoted

_ROWS_FOR_NAMED_ID = 5
_ROWS_FOR_ID = 10
_MOST_CATEGORIES = 500
_MOST_SET_ANSWERS = 10
_FREE_TEXT = "free text"
_NAMES = "names or ids, with too many different values to be categories"
# Thai, Lao, Burmese, Khmer, Japanese and Chinese
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]")
_ID = "ids or row numbers, which can give the class away when a file is sorted by it"
_WRAPPED_NUMBER = re.compile(
    r"[\d.,+-]+ ?[^\W\d][\w/²³]{0,7}|[\d.,+-]+ ?°.?|[\[('~<>]+[\d.,+-]+[\])']*|\d+:[\d.-]+"
)
_UNUSABLE = {"date": "dates or times", "empty": "no values", "nested": "lists, records or raw bytes"}


class TextOffer(str):
    """A note that these columns could have the role text. A page offers that as a button."""

    columns: Sequence[str] = ()


def assign_roles(profiles: Sequence[Profile], chosen: Mapping[str, str], notes: list[str]) -> dict[str, str]:
    """Each column's role: the user's where `chosen` has one, else a guess."""
    guessed = [profile for profile in profiles if profile.name not in chosen]
    reasons = {profile.name: _UNUSABLE.get(profile.kind) or id_reason(profile) for profile in guessed}
    has_chosen_feature = any(role != "ignored" for role in chosen.values())
    texts = [] if has_chosen_feature else _lone_texts(guessed, reasons, notes)
    roles, left_out, codes, sentences = {}, defaultdict(list), [], []
    for profile in profiles:
        if profile.name in chosen:
            roles[profile.name] = chosen[profile.name]
        elif profile.name in texts:
            roles[profile.name] = "text"
        elif reason := reasons[profile.name]:
            roles[profile.name] = "ignored"
            left_out[reason].append(profile.name)
        else:
            roles[profile.name] = "numeric" if profile.kind == "numeric" else "categorical"
            _note_mixture(profile, notes)
            if _has_leading_zeros(profile):
                codes.append(profile.name)
            if _repeats_sentences(profile):
                sentences.append(profile.name)
    if codes:
        note = f"Read {listed(codes)} as numbers, though leading zeros suggest codes. Option: roles."
        notes.append(Caution(note))
    for reason, names in left_out.items():
        note = f"Left out {listed(names)}: {reason}."
        if reason == _FREE_TEXT:
            notes.append(_offer_text(note, names))
        elif isinstance(reason, Caution):  # Measurements are lost, which the file's owner meant to use.
            notes.append(Caution(f"{note} Option: roles."))
        else:
            notes.append(f"{note} Option: roles.")
    if sentences:
        notes.append(_offer_text(f"Each whole sentence in {listed(sentences)} is one category.", sentences))
    return roles


def _lone_texts(
    profiles: Sequence[Profile], reasons: Mapping[str, str | None], notes: list[str]
) -> list[str]:
    """The columns to read as text because the file has no other feature: its prose, or else its names."""
    prose = [
        profile.name
        for profile in profiles
        if reasons[profile.name] == _FREE_TEXT or (not reasons[profile.name] and _repeats_sentences(profile))
    ]
    if any(not reason and name not in prose for name, reason in reasons.items()):
        return []
    if prose:
        notes.append(f"Read {listed(prose)} as text, since the file has no other feature. Option: roles.")
        return prose
    names = [name for name, reason in reasons.items() if reason == _NAMES]
    if names:
        note = f"Read {listed(names)} as text, since the file has no other feature."
        notes.append(Caution(f"{note} The texts are short: check that they are not ids. Option: roles."))
    return names


def _offer_text(opening: str, names: Sequence[str]) -> TextOffer:
    note = TextOffer(f"{opening} To learn from the words, choose the role text. Option: roles.")
    note.columns = names
    return note


def is_free_text(profile: Profile) -> bool:
    return id_reason(profile) == _FREE_TEXT


def _is_prose(profile: Profile) -> bool:
    """More than three words a cell. In a script without spaces, a word has about two characters."""
    lengths = [len(text.split()) + len(_UNSPACED.findall(text)) / 2 for text in profile.sample]
    return bool(np.mean(lengths or [0]) > 3)


def _repeats_sentences(profile: Profile) -> bool:
    """Few enough different texts to be categories, but more than the set answers of a questionnaire."""
    if profile.kind != "text" or profile.column.declared == "categorical":
        return False
    rows, values = profile.counts.sum(), len(profile.counts)
    return bool(values > _MOST_SET_ANSWERS or 2 * values > rows) and _is_prose(profile)


def id_reason(profile: Profile) -> str | None:
    """Why the column tells rows apart and does not describe them, if it does."""
    if profile.is_sparse or not (profile.kind == "text" or profile.is_whole):
        return None
    if _is_named_id(profile) or (profile.is_whole and _numbers_rows(profile)):
        return _ID
    if profile.kind != "text":
        return None
    rows, values = profile.counts.sum(), len(profile.counts)
    if (
        values > _MOST_CATEGORIES
        or (values > 50 and 2 * values > rows)
        or values > 0.9 * rows >= 0.9 * _ROWS_FOR_ID
    ):
        if _have_units(profile.sample):
            example = quoted(profile.sample[0])
            return Caution(f"values such as {example}. For numbers, remove what stands beside the digits")
        return _FREE_TEXT if _is_prose(profile) else _NAMES
    return None


def _is_named_id(profile: Profile) -> bool:
    words = profile.name_words
    if not words:
        return False
    name = " ".join(words)
    says_id = name in ID_NAMES or words[-1] in ID_NAMES or words[0] == "id"
    if not (says_id or words[-1] in COUNTER_WORDS or words[0] == "unnamed"):
        return False
    rows, values = profile.counts.sum(), len(profile.counts)
    if says_id:
        return bool(values > 20 or (values == rows >= _ROWS_FOR_NAMED_ID))
    # "Sample code number" is an id and "price index" is not, so these must also come first.
    return bool(rows >= _ROWS_FOR_ID and values > 0.9 * rows and _comes_first(profile))


def _comes_first(profile: Profile) -> bool:
    return profile.column is profile.table.columns[0]


def _numbers_rows(profile: Profile) -> bool:
    head = profile.numbers[:200]
    if len(head) < _ROWS_FOR_ID or not (_comes_first(profile) or len(pd.unique(head)) > 0.85 * len(head)):
        return False
    numbers = profile.numbers[np.isfinite(profile.numbers)]
    rows, values = len(numbers), len(profile.counts)
    if rows < _ROWS_FOR_ID or np.abs(numbers).max() > 1e30:
        return False
    steps = np.diff(numbers)
    if np.mean(steps == 1) > 0.8 or np.mean(steps == -1) > 0.8:
        return bool(values > 0.85 * rows or _comes_first(profile))  # It may start again in each class.
    if values == rows and np.ptp(numbers) < 1.05 * rows:
        return True  # shuffled
    if not _comes_first(profile) or rows < 2 * _ROWS_FOR_ID:
        return False
    if values == rows and (steps > 0).all() and " ".join(profile.name_words) not in BACKGROUND_NAMES:
        return True  # with rows taken out
    if profile.column.named:
        return False
    # Row names under a header, or long serial numbers.
    return bool(values == rows and profile.table.has_header) or bool(
        values > 0.9 * rows and np.median(numbers) > 1e5
    )


def _has_leading_zeros(profile: Profile) -> bool:
    if (
        not profile.is_whole
        or not isinstance(profile.cells, pa.ChunkedArray)
        or profile.cells.type != pa.string()
    ):
        return False
    return bool(pc.any(pc.match_substring_regex(profile.cells.slice(0, 200), r"^0\d{3,}$")).as_py())


def _have_units(texts: Sequence[str]) -> bool:
    return 2 * sum(_WRAPPED_NUMBER.fullmatch(text) is not None for text in texts) > max(10, len(texts))


def _note_mixture(profile: Profile, notes: list[str]) -> None:
    if profile.kind == "text" and profile.column.declared is None:
        if _have_units(profile.sample):
            notes.append(
                Caution(
                    f"The column {quoted(profile.name)} has values such as {quoted(profile.sample[0])}, "
                    "and is read as categories. To use them as numbers, "
                    "remove what stands beside the digits."
                )
            )
            return
        words = [text for text in profile.sample if not is_number(text)]
        if words and 2 * len(words) <= len(profile.sample):
            notes.append(
                Caution(
                    f"The column {quoted(profile.name)} mixes numbers with {listed(words, 3)}, "
                    "and is read as categories. Option: roles."
                )
            )
