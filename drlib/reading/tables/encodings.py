"""Bytes in any usual encoding, as UTF-8 with plain line ends."""

import codecs
import re

from drlib.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WRONG_TYPES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"SQLite format": "a database",
}
FORMS = "Use CSV, TSV, xlsx, xls, JSON, Parquet or Green Button XML."


def to_utf8(raw: bytes, encoding: str | None = None) -> tuple[bytes, str | None]:
    """The text, and the name of its code page if that had to be inferred."""
    for start, what in _WRONG_TYPES.items():
        if raw.startswith(start):
            raise InputError(f"The file is {what}, not a table. {FORMS}")
    inferred = None
    encoding = encoding or _wide_encoding(raw)
    if encoding is None and not _is_utf8(raw):
        encoding = inferred = _code_page(raw)
    if encoding is not None:
        try:
            raw = raw.decode(encoding, "replace" if inferred else "strict").encode()
        except UnicodeError as error:
            line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"Line {line} is not valid {encoding} text. The file may be cut short, or in "
                "another encoding."
            ) from None
    while raw.startswith(codecs.BOM_UTF8):
        raw = raw[3:]
    if raw[-1:] in (b"\0", b"\x1a"):  # padding, and the end mark of old Windows programs
        raw = raw.rstrip(b"\0\x1a")
    if (at := raw.find(b"\0")) >= 0:
        line = raw.count(b"\n", 0, at) + 1
        raise InputError(f"Line {line} is not text: the file is damaged or not a table. {FORMS}")
    if b"\r" in raw:
        raw = raw.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return raw, inferred


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:2000:2], raw[1:2000:2]
    for high, low, encoding in [(odd, even, "utf-16-le"), (even, odd, "utf-16-be")]:
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None


def _is_utf8(raw: bytes) -> bool:
    try:
        return raw.isascii() or bool(raw.decode())
    except UnicodeDecodeError:
        return False


def _code_page(raw: bytes) -> str:
    """A few accented letters among digits are too little for statistics, so sure signs go first."""
    head = raw[:200_000]
    words = list(dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", head)))[:2000]
    words = [word for word in words if not word.isascii() and not head.endswith(word)]
    sample = b" ".join(words)
    if _is_shift_jis(head):
        return "cp932"
    korean = sample.decode("euc_kr", "replace")
    hangul = len(re.findall("[가-힣]", korean))
    # Turkish "ğı" or "Çı" is valid Korean too, but sits inside a Latin word.
    inside = len(re.findall("[가-힣一-龥][a-z]{2}|[a-z]{2}[가-힣一-龥]", korean))
    if hangul > inside + 10 * korean.count("\ufffd"):
        return "cp949"
    if len(re.findall(rb"[\x80-\xff]{4}", sample)) > 1:  # another script
        from charset_normalizer import from_bytes

        pages = ["cp949", "cp1254", "cp1251", "cp1253", "cp932", "gb18030", "big5"]
        if best := from_bytes(sample, cp_isolation=pages).best():
            return best.encoding
    if _oddities(head, "mac_roman") < _oddities(head, "cp1252"):
        return "mac_roman"
    # The two pages differ only in six letters, which are Icelandic in the Western one.
    return "cp1254" if re.search(rb"[\xd0\xdd\xde\xf0\xfd\xfe]", sample) else "cp1252"


def _is_shift_jis(head: bytes) -> bool:
    """Kana and the common kanji open with bytes that other code pages keep for punctuation."""
    runs = re.findall(rb"(?<![a-z\x80-\xff])(?:[\x81-\x98][\x40-\xfc]){2,}", head)
    text = head[:-2].decode("cp932", "replace")[:-1]
    return any(max(run[1::2]) > 0x7F for run in runs) and "\ufffd" not in text


def _oddities(head: bytes, page: str) -> int:
    """Characters where no writer puts them: a sign within a word, or a capital alone or late."""
    text = head[:20_000].decode(page, "replace").replace("\xa0", " ")
    found = 0
    for before, letter, after in set(re.findall(r"(?s)(?<=(.))([^\0-\x7f])(?=(.))", f" {text} ")):
        if letter.isalpha() and letter not in "µºªƒˆ":
            is_alone = not (before.isalpha() or after.isalpha())
            is_rare = letter in "ŠšŽžŸ"
            found += is_rare or is_alone or (letter.isupper() and before.islower())
        elif letter not in "€£°²³µº’–":
            found += before.isalpha() or after.isalpha()
    return found
