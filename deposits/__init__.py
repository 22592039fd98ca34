"""Participants and their users, deposits, bidding limits and commitments."""

import tra_portal.moved  # noqa: F401 (It keeps released import paths working.)
