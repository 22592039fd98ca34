"""What a bank account must look like, and whether a statement is for one."""

import re
from collections.abc import Iterator, Mapping

from tra_portal.rules.refusals import Problem

_CODES = ("institution", "transit", "bic", "account_number", "country")
_SHAPES = {
    "institution": (r"(?:[0-9]{3})?", "An institution number has 3 digits."),
    "transit": (r"(?:[0-9]{5})?", "A transit number has 5 digits."),
    "bic": (
        r"(?:[A-Z]{6}[A-Z2-9][A-NP-Z0-9](?:[A-Z0-9]{3})?)?",
        "A BIC has 8 or 11 letters and digits, as in ROYCCAT2.",
    ),
    "account_number": (r"[A-Z0-9]{4,34}", "An account number has 4 to 34 letters and digits."),
    "country": (r"[A-Z]{2}", "Give the country's two letters, as in CA or US."),
}


def tidied(fields: Mapping[str, str]) -> dict[str, str]:
    """Give fields with their spaces evened out, and codes and numbers in capitals without spaces or hyphens."""
    return {
        name: re.sub(r"[\s-]", "", text).upper() if name in _CODES else " ".join(text.split())
        for name, text in fields.items()
    }


def field_problems(fields: Mapping[str, str]) -> Iterator[Problem]:
    """Yield each fault in the tidied fields of an address, a bank account, or both."""
    for name, text in fields.items():
        if not text.isprintable():
            yield Problem("invalid", "This holds a character that cannot be printed. Type it again.", name)
        elif name in _SHAPES and not re.fullmatch(_SHAPES[name][0], text):
            yield Problem("invalid", _SHAPES[name][1], name)
    if "account_number" not in fields:
        return
    has_both = bool(fields.get("institution") and fields.get("transit"))
    if not has_both and (fields.get("institution") or fields.get("transit") or not fields.get("bic")):
        detail = "Give the institution and transit numbers of a bank in Canada, or the BIC of any other."
        yield Problem("required", detail, "transit" if fields.get("institution") else "institution")
    number = fields["account_number"]
    if is_iban(number) and int("".join(str(int(char, 36)) for char in number[4:] + number[:4])) % 97 != 1:
        yield Problem("invalid", "This IBAN's check digits do not fit. Look for a slip.", "account_number")


def is_iban(account_number: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}", account_number))


def is_same_account(stated: str, *, institution: str, transit: str, account_number: str) -> bool:
    """Say whether a statement's account is this one. Banks pad it, mask it, or put their own numbers before it."""
    if masked := re.fullmatch(r"(?i)[*x•\s-]{2,}([0-9]{4,})", stated):
        return account_number.endswith(masked[1])
    plain = re.sub(r"[^A-Z0-9]", "", stated.upper())
    prefixes = ("", transit, institution + transit, transit + institution, f"{transit}0{institution}")
    return any(re.fullmatch(f"0*{prefix.lstrip('0')}0*{account_number.lstrip('0')}", plain) for prefix in prefixes)
