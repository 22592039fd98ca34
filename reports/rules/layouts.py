"""The facts and tables that each kind of report has."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from auctions.rules.timeline import MAX_ROUNDS

Content = dict[str, Any]  # {"facts": {key: value}, "tables": {name: [{key: value}]}}, with money as decimal strings.


class Field(NamedTuple):
    """One fact or column of a report: its key in JSON, its heading, its type, and any element name in XML."""

    key: str
    heading: str
    type: Literal["text", "whole", "money", "date"] = "text"
    element: str = ""


class TableLayout(NamedTuple):
    """One table of a report: its title, its columns, and whether a page shows it folded away."""

    title: str
    fields: Sequence[Field]
    is_folded: bool = False


FACTS = (
    Field("participant", "Participant"),
    Field("auction", "Auction"),
    Field("round", "Round", "whole"),
    Field("status", "Status"),
    Field("month", "Month"),
    Field("opens_date", "First window opens", "date"),
    Field("close_date", "Closed", "date"),
    Field("valid_from", "Rights valid from", "date"),
    Field("valid_to", "Rights valid to", "date"),
    Field("from_date", "From", "date"),
    Field("to_date", "To", "date"),
    Field("confidence_percent", "Confidence level (%)"),
    Field("assumptions", "Assumptions"),
    Field("total", "Awards in all", "money"),
)

_PATH = Field("path", "Path", element="PathName")
_PRICE = Field("price", "Price per MW", "money")
_OFFERED = [Field(f"round_{n}_mw", f"Round {n}", "whole", f"TROfferedRound{n}") for n in range(1, MAX_ROUNDS + 1)]

TABLES: Mapping[str, Mapping[str, TableLayout]] = {
    "pre_auction": {
        "paths": TableLayout(
            "MW by path",
            [
                _PATH,
                Field("atc_mw", "Expected ATC", "whole", "ExpectedATC"),
                Field("upper_limit_mw", "Upper limit", "whole", "FinancialUpperLimit"),
                Field("base_mw", "Base", "whole", "BaseQuantity"),
                Field("available_mw", "Available", "whole", "TotalTRAvailable"),
                Field("sold_mw", "Outstanding", "whole", "TotalTRSold"),
                Field("offered_mw", "Offered", "whole", "TROffered"),
                *_OFFERED,
                Field("outage_ids", "Outages", element="OutageIds"),
                Field("notes", "Notes", element="Notes"),
            ],
        ),
        "outages": TableLayout(
            "Outages and constraints",
            [
                Field("id", "Id"),
                _PATH,
                Field("kind", "Kind"),
                Field("starts_at", "From"),
                Field("ends_at", "Until"),
                Field("available_mw", "ATC left", "whole"),
                Field("reason", "Reason"),
            ],
        ),
        "shared_limits": TableLayout(
            "Limits on several paths",
            [Field("name", "Name"), Field("formula", "Weighted paths"), Field("limit_mw", "At most (MW)", "whole")],
        ),
        "clearing_prices": TableLayout(
            "Clearing prices, 18 months",
            [
                Field("auction", "Auction"),
                Field("round", "Round", "whole"),
                _PATH,
                Field("sold_mw", "Sold MW", "whole"),
                _PRICE,
            ],
            is_folded=True,
        ),
    },
    "post_auction": {
        "paths": TableLayout(
            "Results",
            [
                _PATH._replace(element=""),
                Field("injection_zone", "From", element="InjectionZone"),
                Field("withdrawal_zone", "To", element="WithdrawalZone"),
                Field("offered_mw", "Offered MW", "whole"),
                Field("sold_mw", "Sold MW", "whole", "EnergyMW"),
                _PRICE._replace(element="MCP"),
                Field("valid_from", "Valid from", "date"),
                Field("valid_to", "Valid to", "date"),
            ],
        )
    },
    "monthly_financial": {
        "paths": TableLayout(
            "By path",
            [
                _PATH,
                Field("rents", "Rents", "money", "MonthlyCongestionRents"),
                Field("payouts", "Payouts", "money", "MonthlyTRPayouts"),
                Field("adjustments", "Adjustments", "money", "ManualAdjustments"),
                Field("cumulative_rents", "Cumulative rents", "money", "CumulativeCongestionRents"),
                Field("cumulative_payouts", "Cumulative payouts", "money", "CumulativeTRPayouts"),
                Field("cumulative_adjustments", "Cumulative adjustments", "money", "CumulativeManualAdjustments"),
                Field("net_balance", "Net balance", "money", "CumulativeNetBalance"),
                Field("dead_band", "Dead-band", element="Deadband"),
                Field("notes", "Notes", element="Notes"),
            ],
        )
    },
    "bidder_notification": {
        "awards": TableLayout(
            "Awards",
            [
                _PATH,
                Field("mw", "MW won", "whole"),
                _PRICE,
                Field("amount", "Amount", "money"),
                Field("explanation", "Why"),
            ],
        ),
        "bids": TableLayout(
            "Your bids",
            [
                _PATH,
                _PRICE,
                Field("quantity", "MW in all", "whole"),
                Field("received_at", "Received"),
                Field("receipt", "Receipt"),
            ],
        ),
    },
    "bid_history": {
        "bids": TableLayout(
            "Bids",
            [
                Field("round", "Round"),
                _PATH,
                Field("kind", "What"),
                _PRICE,
                Field("quantity", "MW in all", "whole"),
                Field("received_at", "Received"),
                Field("stood", "Stood at the close"),
                Field("receipt", "Receipt"),
            ],
        )
    },
}
