"""What the words of a header mean, in English, French, German, Turkish and Korean.

Patterns are matched against `fold`ed text, so they are in lower case and have no accents.
"""

import re
import unicodedata
from functools import lru_cache


def plain(text: str) -> str:
    """Without accents or compatibility forms, and with Hangul left whole."""
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.replace("ı", "i").replace("ø", "o"))
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower-case words with one space between: "StartTime_(UTC)" is "start time utc"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain(text[:200]))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


class Words:
    """`whole` words, and `parts` that may sit inside a compound such as Zählerstand."""

    def __init__(self, whole: str, parts: str = "") -> None:
        bounded = rf"(?<![^\W\d])(?:{'|'.join(whole.split())})(?![^\W\d])"
        alternatives = [bounded] * bool(whole) + parts.split()
        self._pattern = re.compile("|".join(alternatives).replace("_", " ?"))

    def __call__(self, text: str) -> bool:
        return self._pattern.search(fold(text)) is not None

    def is_all_of(self, text: str) -> bool:
        return self._pattern.fullmatch(fold(text)) is not None


TIME = Words(
    "ts dt ds t day jour tag gun hours? heures? stunde saati? mtu epoch unix utc when period "
    "periode interval start end von bis from to debut fin",
    "date time datum zeit tarih zaman horodat 날짜 일시 일자 시간 시각 거래일 기간",
)
START = Words("from von van ab de hb", "start begin debut anfang baslangic 시작 valid_from 부터")
END = Words(
    "end ends ende ending to until bis tot fin he bitis",
    "end_(?:time|date|zeit) (?:interval|period|time|date|hour)_?end 종료 까지",
)
BOOKKEEPING = Words("", "creat updat modif publish insert download export erstellt issued")
YEAR = Words("year yr yyyy annee an jahr yil 년 연도 년도")
MONTH = Words("month mo mm mois monat ay 월")
DAY = Words("day dd jour tag gun 일")
MINUTE = Words("minutes? min dakika 분")
HOUR = Words(
    "h hh hr he hora ora uur hours? heures? stunden? std saat time zeit uhrzeit periods? periode "
    "interval slot sp 시 hourending settlementperiod",
    "시간 시각 viertelstunde",
)
ZONE = Words("tz time_zone zeitzone fuseau offset")

UNIT = Words("units? uom unite einheit birimi? masseinheit", "단위 unit_of_measure")
CURRENCY = Words("currency devise monnaie wahrung para_birimi", "통화")
IDENTIFIER = Words(
    "id ids ptid esiid lclid mpan mprn nmi prm pdl pod ean cups serial identifiant identifier "
    "pnode malo",
    "(?:meter|site|customer|house|household|node|account)_(?:id|no|num|ref) zahlpunkt "
    "zahlernummer messlokation marktlokation tesisat sayac_no abone 고객번호 계기번호 계량기번호",
)
SERIES = Words(
    "meters? sites? households? house homes? buildings? customers? node area zone region location "
    "name compteur zahler sayac channel series 계량기 지역 고객"
)

LOAD = Words(
    "load loads use used usage import imported last yuk guc conso delivered energy energie enerji "
    "power net",
    "consum consomm demand verbrauch bezug netzlast lastgang leistung wirkenergie puissance "
    "soutir tuketim cekis 사용량 수요 전력량 소비 부하 수전",
)
_PRICES = "lmp smp ptf smf mcp rrp", "price prix preis fiyat 가격 단가"
PRICE = Words(f"{_PRICES[0]} rate rates spot tarif tariff", _PRICES[1])
PRICE_PROPER = Words(*_PRICES)  # "Night rate (kWh)" is load, but "Price (kWh)" is a price per kWh
# Real series, but not the one that someone means by "the load" or "the price".
SECONDARY = Words(
    "exports? exported generation generated produced production prod received returned "
    "feed_in to_grid veris losses congestion forecasts? previsions? predicted residual",
    r"\b2\s(?:8|9|29)\s\d\b "  # the OBIS codes of export
    "einspeis erzeug inject uretim prognose residual tahmin 발전 송전 역송 예측",
)
NET = Words("net saldo")
SOLAR = Words("solar pv solaire", "태양광")  # a home's panels, or a home that has them
TOTAL = Words(
    "totals? totale?s? totaux sum summe subtotal sous_total zwischensumme gesamt insgesamt toplam "
    "average avg mean moyenne mittelwert durchschnitt ortalama min max minimum maximum",
    "gesamtsumme 합계 총계 소계 평균 최대 최소",
)
PEAK = Words("max maxi maximum maximale?", "최대")
SUM = Words("total sum summe gesamt toplam", "합계 총계")
VALUE = Words("values? valeur wert messwert deger quantity qty menge reading amount 값")
# Numbers that are neither load nor price. The first kind only when it is the whole name.
LABEL = Words(
    "no nr n row index line weekday day_of_week dow week year month day dst holiday weekend "
    "hour hours minute period settlement_period interval step pas length amount total_amount "
    "eur usd gbp type code unnamed_0 level_0 current lat lon v a 번호 순번 연번"
)
OTHER = Words(
    "k?m?varh? k?m?vah? volts? amps? hz pf gas gaz therms? m3 co2 temp costs? cout montant "
    "betrag tutar status statut etat flag quality qualite version latitude longitude duration "
    "duree dauer",
    "reactiv reaktif blind voltage tension spannung intensit frequen temperat sicaklik humid "
    "kosten carbon emission vraisemblance power_factor standing_charge 무효 전압 전류 온도 기온 "
    "요금 역률",
)
# These rule a column out even when it carries a unit of energy.
NOT_ELECTRICITY = Words("gas gaz erdgas", "reactiv reaktif blind 무효")
REGISTER = Words(
    "register registers index cum odometer counter",
    r"\b[12]\s8\s\d\b "  # the OBIS codes of registers
    "cumul kumul zahlerstand endeks 누적 지침 meter_read",
)
PERSONAL = Words(
    "name nom prenom ad adi soyadi? customer client kunde account compte konto owner holder email "
    "e_mail phone tel street titulaire musteri abone",
    "address adres anschrift kundenn 이름 성명 주소 고객",
)
RATING = Words("peak capacity limit rated", "contract souscri installed anschluss sozlesme 계약")

_MARKS = r"- -- --- – — − ? . .. ... * x #n/a #nv #yok #div/0! #value! #ref! #num! <na> \n"
_ABSENT = "na n/a n.a. nan nat null none nil nd n/d n.d. n/e k.a. n.v. yok missing 없음 결측"
MISSING = frozenset(["", "no data", *_MARKS.split(), *_ABSENT.split()])

_MONTHS = (
    "january janvier januar janner ocak",
    "february fevrier februar subat",
    "march mars marz mrz mart",
    "april avril nisan",
    "may mai mayis",
    "june juin juni haziran",
    "july juillet juli temmuz",
    "august aout agustos",
    "september septembre eylul",
    "october octobre oktober ekim",
    "november novembre kasim",
    "december decembre dezember aralik",
)


def month_number(word: str) -> int | None:
    """The month that a name, or its first three or more letters, stands for."""
    found = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else None


def is_identifier(name: str) -> bool:
    """Whether a column holds meters' names. One called "MPAN 1234" holds that meter's readings."""
    return IDENTIFIER(name) and not re.search(r"(?i)\d|[km]wh?\b", name.replace("_", " "))


def quote(cell: object) -> str:
    """A cell's text, short enough for a message."""
    text = str(cell).strip()
    return repr(text if len(text) <= 48 else text[:47] + "…")
