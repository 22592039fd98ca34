"""The zones that a new market starts with, and how a name in a data file is matched to a zone."""

import re
from collections.abc import Iterable, Mapping

HOME = "ON"  # Ontario, which is at one end of every path.

# By code: its name, then its aliases. The last is the one pricing location whose prices settle it; IESO publishes
# others on the same ties, which sometimes differ.
DEFAULT_ZONES = {
    "MAN": ("Manitoba", "MBSI", "MB.WHITESHELL_MBSI"),
    "MANSK": ("Manitoba SK", "MBSK", "PQSK", "MB.SEVENSISTERS_MBSK"),
    "MICH": ("Michigan", "MISI", "MI.LUDINGTON_MISI"),
    "MIN": ("Minnesota", "MNSI", "MN.INTFALLS_MNSI"),
    "NY": ("New York", "NYSI", "NY.ROSETON_NYSI"),
    "PQAT": ("Quebec AT", "PQ.OUTAOUAIS_PQAT"),
    "PQBE": ("Quebec B5D.B31L", "PQ.B5D.B31L", "PQ.BEAUHARNOIS_PQBE"),
    "PQDA": ("Quebec D5A", "PQ.D5A", "PQ.MACLAREN_PQDA"),
    "PQDZ": ("Quebec D4Z", "PQ.D4Z", "PQ.RAPIDDESISLE_PQDZ"),
    "PQHA": ("Quebec H9A", "PQ.H9A", "PQ.MASSON_PQHA"),
    "PQHZ": ("Quebec H4Z", "PQ.H4Z", "PQ.KIPAWA_PQHZ"),
    "PQPC": ("Quebec P33C", "PQ.P33C", "PQ.PAUGAN_PQPC"),
    "PQQC": ("Quebec Q4C", "PQ.Q4C", "PQ.QUYON_PQQC"),
    "PQXY": ("Quebec X2Y", "PQ.X2Y", "PQ.BRYSON_PQXY"),
}


class ZoneNames:
    """A look-up from any of a zone's names to its code.

    Case, spacing and punctuation do not matter: "NEW-YORK" is "New York", and "PQ.AT" is "PQAT".
    """

    def __init__(self, names_by_code: Mapping[str, Iterable[str]]) -> None:
        self._codes = {_matching_key(name): code for code, names in names_by_code.items() for name in (code, *names)}

    def code_of(self, name: str) -> str | None:
        """Give the code of the zone that a name means, or None."""
        return self._codes.get(_matching_key(name))


def _matching_key(name: str) -> str:
    """Reduce a name to its letters and digits, in lower case and without any ":LMP" at its end."""
    return re.sub(r":lmp$|[\W_]", "", name.strip().casefold().replace("é", "e"))


def path_name(text: str) -> str:
    """Give the portal's spelling of a path that was typed in any case and with any dash."""
    return "-".join(part.strip() for part in re.split(r"[-\u2010-\u2015\u2212]", text.upper()))
