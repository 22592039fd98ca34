"""The operator's pages for auctions. Bids have none: they are sealed."""

from auctions.admin import auctions, contingencies, limits, past_prices, paths, rounds

__all__ = ["auctions", "contingencies", "limits", "past_prices", "paths", "rounds"]
