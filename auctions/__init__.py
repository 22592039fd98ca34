"""Zones and paths, the auction calendar, bids and clearing."""
