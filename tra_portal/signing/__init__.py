"""The keys that sign receipts and seals. The signatures' format is in `rules.signatures`."""
