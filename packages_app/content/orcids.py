"""ORCID iDs."""

import re

ORCID = "https://orcid.org/"
_ID = re.compile(r"(?:(?:https?://)?(?:www\.)?orcid\.org/|orcid:\s*)?((?:[0-9]{4}[- ]?){3}[0-9]{3}[0-9X])/?", re.I)


def read_orcid(text: str) -> str:
    """As `0000-0002-1825-0097`, from that or from its address. Raises `ValueError` with a sentence for its author."""
    if not (match := _ID.fullmatch(text.strip())):
        raise ValueError("An ORCID iD has 16 digits, as in 0000-0002-1825-0097. The last may be an X.")
    digits = re.sub("[- ]", "", match[1]).upper()
    # ISO 7064, MOD 11-2.
    total = 0
    for digit in digits[:-1]:
        total = (total + int(digit)) * 2
    if "0123456789X"[(12 - total % 11) % 11] != digits[-1]:
        raise ValueError("The last digit of this ORCID iD doesn't fit the others. Check it for a slip.")
    return "-".join(digits[start : start + 4] for start in range(0, 16, 4))


def orcids_in(text: str) -> list[str]:
    return re.findall(r"(?:[0-9]{4}-){3}[0-9]{3}[0-9X]", text)
