"""Units, as people write them in headers, titles and unit columns."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from drlib.reading import vocabulary as words

PREFIXES = {"": 1e-3, "k": 1.0, "m": 1e3, "g": 1e6, "t": 1e9}
LOAD_UNITS = ("kWh", "kW", "Wh", "W", "MWh", "MW", "GWh", "GW")
_CODES = (
    "EUR USD GBP KRW TRY AUD NZD CAD CHF DKK NOK SEK ISK PLN CZK HUF RON BGN RSD UAH RUB JPY CNY "
    "INR BRL MXN ZAR SGD HKD TWD PHP MYR THB IDR VND ILS AED SAR CLP COP ARS PEN NGN KES EGP PKR"
)
_CURRENCIES = {code.lower(): code for code in _CODES.split()} | {
    **dict.fromkeys(["€", "euro", "euros"], "EUR"),
    **dict.fromkeys(["$", "us$", "dollar", "dollars"], "USD"),
    **dict.fromkeys(["£", "pound", "pounds"], "GBP"),
    **dict.fromkeys(["₩", "원", "won"], "KRW"),
    **dict.fromkeys(["₺", "tl", "lira"], "TRY"),
    **{"a$": "AUD", "au$": "AUD", "nz$": "NZD", "c$": "CAD", "r$": "BRL", "zł": "PLN"},
}
# Hundredths, each with the currency that it implies, if any.
_CENTS = {
    **dict.fromkeys(["c", "¢", "cent", "cents", "snt", "ore", "centime", "centimes"]),
    **dict.fromkeys(["ct", "cts", "eurocent", "eurocents", "eurct", "ceur"], "EUR"),
    **dict.fromkeys(["p", "pence", "gbx"], "GBP"),
    **dict.fromkeys(["kurus", "krs"], "TRY"),
    **dict.fromkeys(["rp", "rappen"], "CHF"),
}
_TOKEN = re.compile(r"(?<![a-z])(?:us|au?|nz|r|c)\$|[€$£₩₺¢원]|[a-zł]+")
_PER = re.compile(r"(?:/|(?<![a-z])(?:per|par|pro|je)(?![a-z]))\s*([kmg]?)w ?h[re]?(?![a-z])")
_ENERGY = re.compile(r"(?:(?<![a-z])([kmgt]?)w[ ·.*-]?(h?)r?s?|([kmg])w(h))(?![a-z])")
_SPELT = {
    r"kilo ?(?=w)": "k",
    r"mega ?(?=w)": "m",
    r"giga ?(?=w)": "g",
    r"watt?s?[ -]?(?:hours?|heures?|stunden?|saat)": "wh",
    r"watts?(?![a-z])": "w",
    r"(?<![a-z\d])([kmg])[ .-](?=wh?(?![a-z]))": r"\1",
}
# "in 1000 kWh" is a unit of its own, which the user is asked to convert or to name.
_MULTIPLIED = re.compile(
    r"(?:[(\[]|\b(?:in|en) )\s*(?:1[,. ]?0+|0[.,]0*1|'?000s?)\s*[kmg]?w|[x×*] ?10+\b(?! ?min)"
    r"|wh? ?/ ?10+\b(?! ?m)|\b(?:thousands?|millions?|tsd|mio|milliers?)\b|(?:\b천|백만) ?[kmg]w"
)


@dataclass(frozen=True)
class Unit:
    name: str
    kind: str  # "load" or "price"
    scale: float  # to kWh, kW or a price per kWh
    is_power: bool = False
    currency: str | None = None

    def in_currency(self, currency: str | None) -> "Unit":
        """This unit, with `currency` if it names none."""
        if self.kind != "price" or self.currency or not currency:
            return self
        name = f"{currency}{' ' * self.name.startswith('c')}{self.name.replace('per ', '/')}"
        return replace(self, name=name, currency=currency)


def price_units(currency: str | None) -> tuple[str, ...]:
    """The units to offer for a price."""
    codes = [currency] if currency else ["EUR", "USD", "GBP", "KRW", "TRY", "AUD"]
    forms = ("{}/MWh", "{}/kWh", "{} cents/kWh")
    return tuple(form.format(code) for code in codes for form in forms[: 3 - (code == "KRW")])


def find_currency(text: str) -> str | None:
    """The one currency that a text names."""
    found = {_CURRENCIES[token] for token in _TOKEN.findall(_tidy(text)) if token in _CURRENCIES}
    found = found - {"USD"} if len(found) > 1 and "usd" not in text.lower() else found  # "AUD $"
    return found.pop() if len(found) == 1 else None


@lru_cache(maxsize=4096)
def parse_unit(text: str, is_price: bool = False) -> Unit | None:
    """The unit named in a header such as "load_mw" or "Price (EUR/MWh)".

    With `is_price`, a bare energy unit is what the price is per, as in "price_mwh".
    """
    text = _tidy(text)
    if _MULTIPLIED.search(text):
        return None
    per = _PER.search(text)
    if per and not _is_quantity(text[: per.start()]):
        return _price(text[: per.start()], per[1], text[per.end() :], is_price)
    matches = list(_ENERGY.finditer(text))
    # "W" alone may be a wing or a street, and "5 kW" a rating, so any other unit wins.
    matches = [m for m in matches if m[0] != "w"] or matches
    matches = [m for m in matches if not re.search(r"(?<![a-z\d])\d+$", text[: m.start()])]
    matches = [m for m in matches if not re.match(r"\d", text[m.end() :]) or m[0] != "w"]
    if len(matches) > 1:
        matches = [m for m in matches if text[: m.start()].rstrip()[-1:] in ("(", "[")] or matches
    if len({m[0] for m in matches}) != 1:
        return None
    match = matches[-1]
    before, after = text[: match.start()], text[match.end() :]
    prefix, is_energy = match[1] or match[3] or "", bool(match[2] or match[4])
    last = "".join(_TOKEN.findall(before)[-1:])
    if is_energy and (is_price or last in _CURRENCIES or (last in _CENTS and len(last) > 1)):
        return _price(before, prefix, after, True)
    if before.rstrip().endswith("/") and (last in _CURRENCIES or is_price):
        return None  # a capacity price
    if re.match(r"\s*/\s*(m2|m\b|kw|k\b)", after) or is_price:
        return None
    if re.match(r"\s*/\s*h(?![a-z])", after):
        if not is_energy:
            return None  # "kW/h" is a slip for either unit
        is_energy = False
    name = f"{prefix if prefix == 'k' else prefix.upper()}W{'h' * is_energy}"
    return Unit(name, "load", PREFIXES[prefix], is_power=not is_energy)


def unit_in_title(text: str) -> Unit | None:
    """A unit in running text, where "12 kWh" is an amount and a lone "W" may be an initial."""
    unit, text = parse_unit(text), _tidy(text).strip()
    if unit is None or re.search(r"\d\s*[kmg]?wh?(?![a-z])", text):
        return None
    marked = re.search(r"^w$|[(\[]w[)\]]|(?:\b(?:in|en|unite?|einheit|birim)|단위)\W+w$", text)
    return unit if unit.name != "W" or marked else None


def _is_quantity(text: str) -> bool:
    """Whether a slash after this is an engineer's "in", as in "Energy / kWh"."""
    last = "".join(_TOKEN.findall(text)[-1:])
    is_named = any(word(last) for word in (words.LOAD, words.TIME, words.VALUE))
    return is_named and last != "t" and not words.PRICE(text) and not words.OTHER(text)


def _tidy(text: str) -> str:
    text = words.plain(text[:200])
    text = re.sub(
        r"(?<=[a-z]{2})(?=[KMG]W|EUR|USD|GBP|Per|Eur)|(?<=Per)(?=[KkMG])|(?<=[A-Z]{3})(?=[Pp]er)",
        " ",
        text,
    )
    text = re.sub(r"(?<=[a-z]{2})(?=kW)", " ", text).lower().replace("_", " ")
    for pattern, short in _SPELT.items():
        text = re.sub(pattern, short, text)
    return text


def _price(before: str, prefix: str, after: str, is_price: bool) -> Unit | None:
    # The money is named right before the slash, in one or two words: "EUR", "c€", "ct EUR".
    near = _TOKEN.findall(re.split(r"[(\[]", before)[-1])[-2:]
    is_money = bool(near) and (near[-1] in _CURRENCIES or near[-1] in _CENTS)
    if not (is_money or is_price or not near):
        return None  # such as gCO2/kWh
    cents = [word for word in near if word in _CENTS and is_money]
    if cents and near[-1] not in _CENTS and len(cents[0]) == 1 and f"{cents[0]} " in before:
        cents = []  # "Zone C EUR/MWh"
    currency = _CURRENCIES.get(near[-1]) if near and near[-1] != "$" else None
    currency = (
        currency or find_currency(f"{before} {after}") or (_CENTS[cents[0]] if cents else None)
    )
    energy = f"{prefix if prefix == 'k' else prefix.upper()}Wh"
    scale = (0.01 if cents else 1) / PREFIXES[prefix]
    unit = Unit(f"cents/{energy}" if cents else f"per {energy}", "price", scale)
    return unit.in_currency(currency)
