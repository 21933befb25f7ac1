"""Text files: their encoding, and then the delimiter or columns aligned with spaces."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from swelllib._vocabulary import InputError, is_one_of, label_kind
from swelllib.reading._cells import is_number
from swelllib.reading._grid import MARGIN, Grid, Remarks, check_size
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
# A cell of aligned text ends at two spaces or, failing that, at one. Its bracketed unit stays with it.
_WIDE = re.compile(r"\S+(?: \S+)*")
_NARROW = re.compile(r'"[^"]*"|\S+(?: [\[(][^\])]*[\])]| %)?')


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


def read_text(text: str, remarks: Remarks) -> Grid:
    """The cells of delimited or aligned text."""
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _delimiter(text[:200_000].split("\n")[:MARGIN])
    check_size(cells=text.count(delimiter) if delimiter else 0)
    rows = _delimited(text, delimiter) if delimiter else _aligned(text)
    return Grid({number: row for number, row in rows if any(row)}, delimiter, remarks=remarks)


def _delimiter(lines: list[str]) -> str:
    """The delimiter that yields a header and the most numbers; empty for aligned text."""

    def score(delimiter: str) -> int:
        rows = [row for line in lines if len(row := _parts(line[:100_000], delimiter)) > 1]
        numbers = [sum(is_number(cell.strip()) for cell in row) for row in rows]
        has_header = any(count < len(row) / 2 for count, row in zip(numbers, rows, strict=True))
        is_table = has_header or sum(is_known(stem(row[0])) for row in rows) > 1  # it may run across
        return sum(numbers) + (len(rows) > len(lines) / 2) if is_table else 0

    best = max(["\t", ";", ",", "|", ""], key=score)
    return best if score(best) else ""


def _parts(line: str, delimiter: str) -> list[str]:
    if not delimiter:
        return re.split(" {2,}", line)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _delimited(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text + "\n"), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, row in enumerate(reader, 1):
            # An unclosed quotation mark would swallow the rows below it.
            if reader.line_num > number and any(
                part.count(delimiter) >= max(len(row) - 1, 2) or (cell.endswith("\n") and len(row) < 3)
                for cell in row
                for part in cell.split("\n")[1:]
            ):
                raise InputError(f"row {number} opens a quotation mark that it does not close.")
            yield number, [cell.strip() for cell in row]
    except csv.Error:
        raise InputError(f"row {number + 1} has an unclosed quotation mark or an enormous cell.") from None


def _aligned(text: str) -> Iterator[tuple[int, list[str]]]:
    lines = text.replace("\xa0", " ").expandtabs().split("\n")
    sample = [line for line in lines[:MARGIN] if line.strip()]
    check_size(columns=max((len(_NARROW.findall(line)) for line in sample), default=0))
    width = _width(sample)
    wide = [cells for line in sample if len(cells := list(_WIDE.finditer(line))) == width]
    full = wide or [cells for line in sample if len(cells := list(_NARROW.finditer(line))) == width]
    spans = [
        (min(c.start() for c in column), max(c.end() for c in column)) for column in zip(*full, strict=True)
    ]

    def counted(cells: list[re.Match[str]]) -> list[str] | None:
        return [cell[0].strip('"') for cell in cells] if len(cells) == width else None

    def placed(cells: list[re.Match[str]]) -> list[str] | None:
        """A row with gaps: each cell belongs to the one column that it stands under."""
        under = [[at for at, (a, b) in enumerate(spans) if a < c.end() and c.start() < b] for c in cells]
        texts = {at[0]: cell[0] for at, cell in zip(under, cells, strict=True) if len(at) == 1}
        return [texts.get(at, "") for at in range(width)] if len(texts) == len(cells) else None

    for number, line in enumerate(lines, 1):
        cells, words = list(_WIDE.finditer(line)), list(_NARROW.finditer(line))
        # Place before counting words, or "BH 2" would make up for a gap and shift the row.
        row = counted(cells) or (placed(cells) if wide else None) or counted(words) or placed(cells)
        if not row and _share_of_numbers(line) > 0.5:
            raise InputError(
                f"row {number} does not line up with the headers. Head each column; write - in gaps."
            )
        yield number, row or [line.strip()]


def _share_of_numbers(line: str) -> float:
    return sum(map(is_number, line.split())) / len(line.split())


def _width(lines: list[str]) -> int:
    """The number of columns: the header's if two spaces part the cells throughout, or else the most usual."""
    rows = [_WIDE.findall(line) for line in lines]
    results = {at: row for at, row in enumerate(rows) if any(map(is_number, row))}
    crowded = {
        at
        for at, row in results.items()
        if len(row) < 2 or any(sum(map(is_number, cell.split())) > 1 for cell in row)
    }
    for at in sorted(set(range(len(rows))) - set(results), key=lambda at: len(rows[at])):
        below = [number for number in results if number > at]
        if len(below) > len(results) / 2 and all(
            n not in crowded and len(rows[n]) <= len(rows[at]) for n in below
        ):
            return len(rows[at])
    shapes = [
        (_share_of_numbers(line), {len(row), len(_NARROW.findall(line))})
        for line, row in zip(lines, rows, strict=True)
    ]
    headed = {width for share, widths in shapes if share < 1 for width in widths}
    votes = Counter(width for share, widths in shapes if share for width in widths & headed)
    return max(votes, key=lambda width: (votes[width] * (1 if width > 1 else 0.75), -width), default=1)
