from auctions.models.bids import BidRevision, Draft, StandingBid
from auctions.models.calendar import Auction, Offer, Round
from auctions.models.contingencies import Advisory, Pause
from auctions.models.cut_over import CutOver, OpeningRight
from auctions.models.limits import (
    Assumptions,
    BalanceReset,
    Capability,
    Quantity,
    Restriction,
    ReturnedRights,
    SharedLimit,
    UpperLimit,
)
from auctions.models.paths import Path, Zone
from auctions.models.results import Award, PastPrice, PathResult

__all__ = [
    "Advisory",
    "Assumptions",
    "Auction",
    "Award",
    "BalanceReset",
    "BidRevision",
    "Capability",
    "CutOver",
    "Draft",
    "Offer",
    "OpeningRight",
    "PastPrice",
    "Path",
    "PathResult",
    "Pause",
    "Quantity",
    "Restriction",
    "ReturnedRights",
    "Round",
    "SharedLimit",
    "StandingBid",
    "UpperLimit",
    "Zone",
]
