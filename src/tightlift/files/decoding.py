"""From a text file's bytes to its text."""

from __future__ import annotations

import codecs
import re

from charset_normalizer import from_bytes

from tightlift.errors import TightliftError

# The mark of UTF-32 starts with that of UTF-16, so it is tried first.
MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
WORDS_TO_GUESS_FROM = 2000


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or _marked(data)
    try:
        return data.decode(encoding or "utf-8").removeprefix("\ufeff")
    except LookupError:
        raise TightliftError(f"There is no encoding '{encoding}'. Some are utf-8, utf-16 and cp1252.") from None
    except UnicodeDecodeError as error:
        if encoding or _is_mostly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise TightliftError(
                f"Line {line} has a byte that is not {encoding or 'UTF-8'} (0x{data[error.start]:02X}). "
                "Type that cell again and save the file as UTF-8, or give the file's encoding with --encoding."
            ) from None
    guess = _code_page(data)
    notes.append(f"The file is not UTF-8, and was read as {guess}. If a label looks wrong, give --encoding.")
    return decode(data, guess, notes)


def _marked(data: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark shows itself by the zero beside each Latin letter or digit.
    start = data[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4 > start[1 - offset :: 2].count(0):
            return encoding
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """Any code page would then spell the same label in two ways."""
    cells = _cells_beyond_ascii(data)
    return sum("\ufffd" not in cell.decode("utf-8", "replace") for cell in cells) > len(cells) / 4


def _cells_beyond_ascii(data: bytes) -> list[bytes]:
    return [cell for cell in re.split(rb"[,;\t\r\n]", data) if not cell.isascii()]


def _code_page(data: bytes) -> str:
    """Western text has an accent here and there, and other scripts have whole words of high bytes."""
    runs = re.findall(rb"[\x80-\xff]+", data)
    if sum(len(run) for run in runs if len(run) > 2) < sum(map(len, runs)) / 3:
        return "cp1252"
    words = list(dict.fromkeys(_cells_beyond_ascii(data)))
    best = from_bytes(b" ".join(words[:WORDS_TO_GUESS_FROM]), cp_isolation=CODE_PAGES).best()
    return best.encoding if best else "cp1252"
