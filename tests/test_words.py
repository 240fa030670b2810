import pytest

from drlib import words


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (words.number(0.012345), "0.0123"),
        (words.number(-12345.6), "−12,346"),
        (words.number(9.996), "10.0"),
        (words.number(float("nan")), "n/a"),
        (words.percent(-0.001, signed=True), "0%"),
        (words.percent(0.126, signed=True), "+13%"),
        (words.money(-0.0421, "EUR"), "−€0.042"),
        (words.money(12.3, "CHF"), "CHF 12.30"),
        (words.money(2.5e6, "USD"), "$2.50 million"),
        (words.energy(61e6), "61.0 GWh"),
        (words.count(1, "day"), "1 day"),
    ],
)
def test_wording(text, expected):
    assert text == expected
