"""A file as lines of plain text."""

import gzip
import re
import unicodedata
import zlib
from itertools import pairwise
from pathlib import Path

from ehlib.logs.table.encoding import PROBE, decode

_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u061c]")  # marks of byte order, word breaks and writing direction
_QUOTED_FIELD = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*+"(?![^\s,;|])')


def read_lines(path: Path, names: list[str]) -> list[str]:
    """The lines of a text file in any common encoding, gzipped or not. It should have columns of these `names`."""
    text = decode(_read_bytes(path), names).rstrip("\x1a\0")
    if "\0" in text or re.search(r"[\x01-\x08]|^%PDF", text[:PROBE]):
        raise ValueError(
            "this is a workbook, an archive or another binary file; save the table as CSV, or pass a pandas Series"
        )
    text = plain(text).replace('="', '"')  # ="06:00" keeps a spreadsheet from converting a field
    for ending in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(ending, "\n")
    return text.rstrip("\n").split("\n")


def plain(text: str) -> str:
    """Text without typography: no invisible marks, no special spaces, and a hyphen for each minus sign."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", _INVISIBLE.sub("", text)).replace("−", "-")


def is_comment(row: str) -> bool:
    """Whether a row is a comment. A spreadsheet's #N/A is not, nor is the name of a column of row numbers."""
    return row.lstrip().startswith(("#", "%", "//")) and not re.match(r"\s*#(N/A|NV|[A-Z/0]+[!?]|#+$|[,;\t])", row)


def join_quotations(text: list[str]) -> tuple[list[str], dict[int, list[str]]]:
    """Put each row that has a line break between quotes on its first line, and leave its other lines blank.

    Also returns the lines that were joined, by the number of the first.
    """
    text, joined = text.copy(), {}
    unbalanced = [i for i, row in enumerate(text) if '"' in row and row.count('"') % 2]
    for opens, closes in pairwise(unbalanced):
        pieces = text[opens : closes + 1]
        row = " ".join(pieces)
        is_free = bool(pieces[0]) and not is_comment(row)  # a blank one has just closed another quotation
        if is_free and '"' not in _QUOTED_FIELD.sub("", row):
            text[opens : closes + 1] = [row] + [""] * (closes - opens)
            joined[opens + 1] = pieces
    return text, joined


def _read_bytes(path: Path) -> bytes:
    try:
        data = path.read_bytes()
        return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise ValueError("this gzip file is damaged or incomplete") from None
    except OSError as error:
        raise ValueError("this is a directory, not a file" if path.is_dir() else str(error.strerror).lower()) from None
