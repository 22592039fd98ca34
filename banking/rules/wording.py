"""What the ordinary words of a bank's text show."""

import re

from banking.rules.quotes import squashed

# Any entry may have these, so they say nothing of whose it is.
_COMMON = frozenset(
    """
    AND BANK BATCH BULK CAD CORP CORPORATION CREDIT DEBIT DEP DEPOSIT EFT FOR FROM FUNDS INC INCOMING INV
    INVOICE LIMITED LLC LTD MISC OUT OUTGOING PAY PAYMENT PMT RECEIVED REF THE TRANSFER TFR WIRE
    """.split()  # noqa: SIM905
)
_REVERSING = re.compile(
    r"(?i)\b(?:revers|recall|annul|nsf\b|rtn\b|returned (?:item|cheque|check|wire|deposit|payment))"
)


def telling_words(text: str) -> set[str]:
    """Give the words of a text that could tell one payer from another."""
    return {squashed(word) for word in re.findall(r"[^\W_]{3,}", text)} - _COMMON


def reads_as_a_reversal(text: str) -> bool:
    return bool(_REVERSING.search(text))
