"""Zones and paths, the auction calendar, bids and clearing."""

import tra_portal.moved  # noqa: F401 (It keeps released import paths working.)
