"""Print θ as "theta" where the output has no such letter, as in a file or a pipe on Windows."""

import codecs
import io
import unicodedata

HANDLER = "drlib-spell-out"
SIGNS = {
    **{"−": "-", "–": "-", "—": "--", "′": "'", "’": "'", "“": '"', "”": '"', "×": "x", "·": "*"},
    **{"≤": "<=", "≥": ">=", "±": "+/-", "∞": "infinity", "°": "deg ", "→": "->"},
    **{"²": "^2", "³": "^3", "⁴": "^4", "⁵": "^5", "⁶": "^6"},
    **{"₩": "KRW ", "€": "EUR ", "£": "GBP ", "¢": "c", "…": "..."},
}


def spell_out_on(*streams: object) -> None:
    """Each stream keeps its encoding, which is the one that its reader expects."""
    codecs.register_error(HANDLER, _replacement)
    for stream in streams:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=HANDLER)


def _replacement(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


def _spelt(letter: str) -> str:
    if letter in SIGNS:
        return SIGNS[letter]
    bare = unicodedata.normalize("NFKD", letter)[0]  # without its accent
    name = unicodedata.name(bare, "")
    if name.startswith("GREEK") and " LETTER " in name:
        word = name.split()[-1].lower().replace("lamda", "lambda")
        return word.title() if letter.isupper() else word
    return bare if bare.isascii() and not bare.isdigit() else "?"  # ½ is not 1
