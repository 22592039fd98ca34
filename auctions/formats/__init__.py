"""Readers and writers of the auctions' files: bids, books to clear, limits, past prices and proofs."""
