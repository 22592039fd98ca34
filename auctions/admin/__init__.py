"""Bids have no admin: they are sealed."""

from auctions.admin import auctions, paths, rounds

__all__ = ["auctions", "paths", "rounds"]
