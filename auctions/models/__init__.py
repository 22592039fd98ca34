from auctions.models.bids import BidRevision, StandingBid
from auctions.models.calendar import Auction, Offer, Round
from auctions.models.paths import Path, Zone
from auctions.models.results import Award, PathResult

__all__ = ["Auction", "Award", "BidRevision", "Offer", "Path", "PathResult", "Round", "StandingBid", "Zone"]
