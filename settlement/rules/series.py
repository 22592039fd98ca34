"""The kinds of hourly market data."""

from enum import StrEnum


class Series(StrEnum):
    """A kind of hourly value that a file may give for a zone."""

    CONGESTION = "congestion_price"
    LMP = "lmp"
    IMPORT = "import_mw"
    EXPORT = "export_mw"
    FLOW = "flow_mw"
    IMPORT_LIMIT = "import_limit_mw"
    EXPORT_LIMIT = "export_limit_mw"
    ONTARIO = "ontario_price"  # Ontario's own price, which is kept under its code and settles no right.

    @property
    def label(self) -> str:
        """Its name for people, as in "import limit (MW)"."""
        return self.replace("_mw", " (MW)").replace("_", " ").replace("lmp", "LMP").replace("ontario", "Ontario")
