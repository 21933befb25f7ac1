"""From bytes to text, in whatever encoding a file was saved."""

import codecs
import re

from swelllib._vocabulary import InputError, is_one_of, label_kind
from swelllib.reading._grid import Remarks
from swelllib.reading._headers import LONGEST, is_known, stem

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [*(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 932, 949)), "gb18030"]
_OF_THE_SPELLINGS = ["cp1252", "cp1254", "cp1253", "gb18030", "cp950", "cp850", "cp857", "mac_roman"]
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")


def decode(content: bytes, remarks: Remarks) -> str:
    """The text of a file, with plain line ends."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    start = content[:2000]
    if not encoding and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        guess = encoding or _likely_encoding(content)
        text = content.decode(guess, errors="replace")
        remarks.note(f"The text was read as {guess}. If letters look wrong, save the file as UTF-8.")
    text = _INVISIBLE.sub("", text.rstrip("\0")).replace("\r\n", "\n").replace("\r", "\n")
    if re.search("[\0-\x08]", text[:10_000]) or re.match(r"\s*(%pdf-|<\?xml|<html|<!doc)", text, re.I):
        raise InputError("it holds binary data or markup, not a table. Save it as CSV, xlsx, xls or ods.")
    return text


def _likely_encoding(content: bytes) -> str:
    as_utf8 = content[:1_000_000].decode("utf-8", errors="replace")
    if as_utf8.count("\ufffd") < len(re.findall("[^\0-\x7f\ufffd]", as_utf8)):
        return "utf-8"  # with a stray byte
    # Turkish has ğ, ı and ş where Western Europe has Icelandic letters, and is otherwise the same.
    turkish = ["cp1254"] if re.search(rb"[\xd0\xdd\xde\xf0\xfd\xfe]", content[:20_000]) else []
    known = {
        page: _known_words(content[:20_000].decode(page, "replace")) for page in turkish + _OF_THE_SPELLINGS
    }
    if any(known.values()):
        return max(known, key=known.__getitem__)
    if re.search(rb"[\x80-\xff]{4}", content):  # statistics need words, and not just a few accents
        from charset_normalizer import from_bytes

        if best := from_bytes(content[:1_000_000].rpartition(b"\n")[0], cp_isolation=_CODE_PAGES).best():
            return best.encoding
    return "cp1252"


def _known_words(text: str) -> int:
    """How many of the cells with accents or characters are words that the reader knows."""
    names = {stem(cell) for cell in set(re.split(r'[,;|\t"\r\n]|  ', text)) if len(cell) < LONGEST}
    foreign = (name for name in names if any(letter.isalpha() and not letter.isascii() for letter in name))
    return sum(
        bool(is_known(name) or label_kind(name) or is_one_of(name, "total", "statistic")) for name in foreign
    )
