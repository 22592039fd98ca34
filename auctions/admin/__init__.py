"""Bids have no admin: they are sealed."""

from auctions.admin import auctions, contingencies, limits, paths, rounds

__all__ = ["auctions", "contingencies", "limits", "paths", "rounds"]
