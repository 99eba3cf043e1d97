"""A file's encoding: the one that it marks, or else UTF-8, or else one of the code pages that loggers still write.

A log has only a few words outside ASCII, so charset-normalizer often finds several code pages plausible. The right one
spells the column that the user asks for, or else names of time. Failing that, Western text is Windows-1252.
"""

import codecs
import re

from ehlib.logs.table.names import fold, role

PROBE = 4096  # bytes that suffice to tell what kind of file it is
SAMPLE_LINES = 50  # with bytes outside ASCII, that suffice to tell the code page
WESTERN = "cp1252"
LATIN = [WESTERN, "cp1250", "cp1254", "cp1257"]
OTHER_SCRIPTS = ["cp932", "gbk", "cp950", "cp949", "euc_jp", "cp1251", "cp1253", "cp1255", "cp1256", "cp874", "koi8_r"]
# Another script, read as Windows-1252, has runs of accented letters, or signs that no column's name would have.
_GARBLED = re.compile("[^\0-\x7f]{3}|[ƒ†‡ˆ‹›˜¤¦¨¬¯¸\ufffd]")


def decode(data: bytes, names: list[str]) -> str:
    """The text of a file in which the user expects columns with these `names`."""
    try:
        return data.decode(_unicode_encoding(data))
    except UnicodeDecodeError:
        return data.decode(_code_page(data, names), errors="replace")


def _unicode_encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if data[:PROBE].count(0) > len(data[:PROBE]) / 3:  # in UTF-16, about every other byte is zero
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8"


def _code_page(data: bytes, names: list[str]) -> str:
    from charset_normalizer import from_bytes

    lines = [line for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:SAMPLE_LINES])
    is_latin = not _GARBLED.search(sample.decode(WESTERN, errors="replace"))
    plausible = [match.encoding for match in from_bytes(sample, cp_isolation=LATIN + OTHER_SCRIPTS)]
    if is_latin:
        plausible.insert(0, WESTERN)
    else:
        plausible.sort(key=LATIN.__contains__)

    def merit(code_page: str) -> tuple[int, bool, int]:
        text = sample.decode(code_page, errors="replace")
        spelt_names = sum(fold(name) in fold(text) for name in names if not name.isascii())
        words = set(re.findall(r"[^\W\d_]+", text))
        endings = {word[-2:] for word in words}  # Chinese and Japanese put no space before "time"
        names_of_time = sum(role(word) == "time" for word in words | endings if not word.isascii())
        return spelt_names, "\ufffd" not in text, names_of_time

    return max([*plausible, *LATIN, *OTHER_SCRIPTS], key=merit)  # a tie goes to the first
