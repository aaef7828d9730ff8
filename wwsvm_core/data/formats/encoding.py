"""Bring any text file to UTF-8 with plain line ends, which is all that the parsers know."""

import codecs
import re

from wwsvm_core.support.errors import InputError
from wwsvm_core.support.wording import quoted

# UTF-32's little-endian mark starts like UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_SCRIPTS = ["cp1252", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 65_536


def to_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    encoding = encoding or _wide_encoding(data)
    if encoding:
        data = _recode(data, encoding)
    sample = data[:_SAMPLE].rstrip(b"\0")
    if len(_CONTROL.findall(sample)) > 2 + len(sample) // 25:
        raise InputError(
            "The file is not text, a workbook or Parquet. Save the data as CSV, Excel, "
            "ARFF, Parquet or LIBSVM."
        )
    if not data.isascii():
        data = _guess_and_recode(data.replace(codecs.BOM_UTF8, b""), notes)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a\0")  # DOS's end-of-file mark, and padding


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by the zero byte beside every digit and delimiter.
    sample = data[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 6 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except LookupError as error:
        raise InputError(f'There is no encoding {quoted(encoding)}. Try "utf-8" or "cp1252".') from error
    except ValueError as error:
        raise InputError(
            f"The file is not valid {encoding} at byte {getattr(error, 'start', 0):,}. "
            "Save it again as UTF-8, or set the encoding option."
        ) from error


def _guess_and_recode(data: bytes, notes: list[str]) -> bytes:
    try:
        data.decode()
    except UnicodeDecodeError as error:
        start = data.rfind(b"\n", 0, error.start) + 1
    else:
        return data
    sample = data[start : start + _SAMPLE]
    sample = sample[: sample.rfind(b"\n") + 1] or sample
    encoding = _legacy_encoding(sample)
    if encoding != "cp1252":
        notes.append(f"The text is not UTF-8, and was read as {encoding}. Option: encoding.")
        return _recode(data, encoding)
    notes.append("The text is not UTF-8, and was read as Windows-1252. Option: encoding.")
    # Line by line, since a file that was added to on another system holds both.
    return b"".join(line if line.isascii() else _western_line(line) for line in data.splitlines(True))


def _western_line(line: bytes) -> bytes:
    try:
        return line.decode().encode()
    except UnicodeDecodeError:
        pass
    try:
        return line.decode("cp1252").encode()
    except UnicodeDecodeError:  # Five bytes are unassigned, and must still stay apart.
        return line.decode("latin-1").encode()


def _legacy_encoding(sample: bytes) -> str:
    # Detectors misjudge a few accents among ASCII. Only other scripts give long runs of high bytes.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(run for run in runs if run > 2) < sum(runs) / 2:
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\s,;\"]*[\x80-\xff][^\s,;\"]*+", sample[:8192]))
    best = from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "cp1252"
