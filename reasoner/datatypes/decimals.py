"""Exact numbers as decimals."""

from decimal import Context, Decimal
from fractions import Fraction

SIGNIFICANT_DIGITS = 34


def spell_decimal(number: int | Fraction) -> str | None:
    """None for a fraction whose digits never end."""
    places = number.denominator.bit_length()
    scaled, remainder = divmod(abs(number.numerator) * 10**places, number.denominator)
    if remainder:
        return None
    digits = format(Decimal(scaled), "f").zfill(places + 1)
    return "-" * (number < 0) + f"{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")


def as_decimal(number: Fraction) -> Fraction:
    """A quotient must stay an xsd:decimal, so one whose digits never end is rounded."""
    if pow(10, number.denominator.bit_length(), number.denominator) == 0:
        return number
    return Fraction(Context(prec=SIGNIFICANT_DIGITS).divide(number.numerator, number.denominator))
