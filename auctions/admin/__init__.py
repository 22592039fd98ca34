"""Bids have no admin: they are sealed."""

from auctions.admin import auctions, contingencies, limits, past_prices, paths, rounds

__all__ = ["auctions", "contingencies", "limits", "past_prices", "paths", "rounds"]
