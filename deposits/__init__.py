"""Participants and their users, deposits, bidding limits and commitments."""
