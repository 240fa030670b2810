"""How much the reader takes on before it refuses."""

from dataclasses import dataclass

from drlib.errors import InputError

MB = 2**20


class TooLarge(InputError):
    """Input past a limit."""


@dataclass(frozen=True)
class Limits:
    size: int  # bytes, also once unpacked
    workbook_size: int  # bytes once unpacked; a workbook takes far more memory than text
    rows: int
    columns: int
    cells: int  # of the table as written, and of the result
    parts: int = 200  # sheets of a workbook, or files of an archive

    def check(self, what: str, amount: float) -> None:
        limit = getattr(self, what)
        if amount <= limit:
            return
        if what.endswith("size"):
            past = f"is larger than the limit of {limit / MB:,.0f} MB, packed or unpacked"
        else:
            noun = "sheets or files" if what == "parts" else what
            past = f"has more than the limit of {limit:,} {noun}"
        cure = "Save it as CSV, or split it" if what == "workbook_size" else "Split it"
        raise TooLarge(f"The file {past}. {cure} by period or by meter.")


FILES = Limits(2048 * MB, 600 * MB, rows=50_000_000, columns=20_000, cells=250_000_000)
UPLOADS = Limits(200 * MB, 100 * MB, rows=6_000_000, columns=2_000, cells=20_000_000)
